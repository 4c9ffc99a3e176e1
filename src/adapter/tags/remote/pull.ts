// What a pull leaves behind about tags. None of it is a fact: it is a reason to ask the remote.
import { TAGS } from '../../../git/refs.js';
import { defaultRemote, listRemotes, type Remote } from '../../../git/remotes.js';
import { freshTag } from '../../../model/tags/ref-history.js';
import { isSameTag } from '../../../model/tags/ref-steps.js';
import type { Session } from '../../session.js';
import { Offers } from '../journal/offers.js';
import { trackingPrefix } from './remotes.js';
import type { TagSources } from '../sources.js';

export interface Pull {
  /** The remote pulled from, else the default one. */
  remote: Remote | undefined;
  /** The merge or rebase is part of a pull from that remote. */
  isPull: boolean;
  /** The tags that `FETCH_HEAD` names, if it should name them all. */
  tags: ReadonlySet<string> | undefined;
}

/**
 * Without `--prune`, a fetch leaves the tracking ref of a removed tag alone. But a fetch by the
 * remote's own refspecs names each of its tags in `FETCH_HEAD`.
 * `action` is `GIT_REFLOG_ACTION`, which for a pull is its command line.
 */
export function readPull({ backend, config, refs }: Session, action: string): Pull {
  const [command, ...operands] = action.split(' ').filter((word) => !/^(-|\(\w+\)$)/.test(word));
  const named = listRemotes(config).find(({ name }) => name === operands[0]);
  const remote = named ?? defaultRemote(config, refs.head.branch);
  const isLocal = config.get(`branch.${refs.head.branch}.remote`) === '.';
  const isPull = command === 'pull' && (named !== undefined || (operands.length === 0 && !isLocal));
  const fetchedAllTags =
    isPull &&
    operands.length <= 1 &&
    remote?.tagFolder !== undefined &&
    !remote.refspecs.some((refspec) => refspec.startsWith('^'));
  const fetched = fetchedAllTags
    ? (backend.files.readText(`${backend.layout.gitDir}/FETCH_HEAD`) ?? '')
    : '';
  // After `pull --all` the file has several remotes. Ours is that of the branch to merge.
  const url = /\t\tbranch '[^ ]+' of ([^\n]*)/.exec(fetched)?.[1];
  if (url === undefined) return { remote, isPull, tags: undefined };
  const ending = `' of ${url}`;
  const lines = fetched
    .split("\ttag '")
    .slice(1)
    .map((rest) => rest.slice(0, rest.indexOf('\n')));
  const ours = lines.filter((line) => line.endsWith(ending));
  return { remote, isPull, tags: new Set(ours.map((line) => line.slice(0, -ending.length))) };
}

/** The tags of which the journal may be wrong, so that the remote is worth asking. */
export function namesInDoubt(sources: TagSources, pull: Pull): string[] {
  const { session, remote, parts } = sources;
  if (!remote || !parts.journal) return [];
  const prefix = trackingPrefix(remote.configured);
  const tracked = prefix === undefined ? undefined : session.refs.under(prefix);
  const seemsGone = (name: string): boolean =>
    tracked?.has(name) === false || pull.tags?.has(name) === false;
  // Set by hand to just what the remote had: if that still has it, the tag is no longer fresh.
  const seemsCopied = (name: string): boolean => {
    const here = pull.isPull ? sources.localSteps(name) : [];
    if (!here.at(-1)?.byHand) return false;
    const there = sources.remoteSteps(name);
    const fresh = freshTag(here, there);
    return !!fresh && there.length > 0 && isSameTag(fresh.step, there[there.length - 1]);
  };
  // With no tracking ref and no tag branch, only the remote can say that a push went through.
  const awaited = pull.isPull && !tracked && !parts.record ? new Offers(session.backend).all() : [];
  // A fetch has brought it, and its reflog leaves open from where.
  const isUnplaced = (name: string): boolean =>
    pull.isPull &&
    !tracked &&
    sources.localSteps(name).at(-1)?.how === 'fetch' &&
    sources.remoteValue(name) === undefined;
  const held = tracked && !parts.record ? [] : [...session.refs.under(TAGS).keys()];
  return [
    ...parts.journal
      .presentNames(remote.key)
      .filter((name) => seemsGone(name) || seemsCopied(name)),
    ...held.filter(isUnplaced),
    ...held
      .filter((name) => sources.mayBeOvertaken(name))
      .map((name) => `${name} ${sources.recorded(name).length}`),
    ...awaited.filter(({ to }) => to === remote.key).map(({ name, since }) => `${name} ${since}`),
  ];
}
