import { defaultRemote, listRemotes, type Remote } from '../../git/remotes.js';
import type { Session } from '../session.js';
import { pushesWhereItFetches } from './remotes.js';

export interface Pull {
  /** The remote pulled from, else the default one. */
  remote: Remote | undefined;
  /** All tags that it has, if the pull shows them. */
  tags: ReadonlySet<string> | undefined;
}

/**
 * Without `--prune`, a fetch leaves the tracking ref of a removed tag alone. But a fetch by the
 * remote's own refspecs lists each of its tags in `FETCH_HEAD`, so one that is not there is gone.
 * `action` is `GIT_REFLOG_ACTION`, which for a pull is its command line.
 */
export function readPull(session: Session, action: string): Pull {
  const { backend, config, refs } = session;
  const [command, ...operands] = action.split(' ').filter((word) => !/^(-|\(\w+\)$)/.test(word));
  const named = listRemotes(config).find(({ name }) => name === operands[0]);
  const remote = named ?? defaultRemote(config, refs.head.branch);
  const fetchedAllTags =
    command === 'pull' &&
    operands.length === (named ? 1 : 0) &&
    remote?.tagFolder !== undefined &&
    !remote.refspecs.some((refspec) => refspec.startsWith('^')) &&
    pushesWhereItFetches(session, remote);
  const fetched = fetchedAllTags
    ? (backend.files.readText(`${backend.layout.gitDir}/FETCH_HEAD`) ?? '')
    : '';
  // After `pull --all` the file has several remotes. Ours is that of the branch to merge.
  const url = /\t\tbranch '[^ ]+' of ([^\n]*)/.exec(fetched)?.[1];
  if (url === undefined) return { remote, tags: undefined };
  const ending = `' of ${url}`;
  const lines = fetched
    .split("\ttag '")
    .slice(1)
    .map((rest) => rest.slice(0, rest.indexOf('\n')));
  const ours = lines.filter((line) => line.endsWith(ending));
  return { remote, tags: new Set(ours.map((line) => line.slice(0, -ending.length))) };
}
