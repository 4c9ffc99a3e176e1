import type { Config } from '../../../git/config.js';
import { TAGS } from '../../../git/refs.js';
import { defaultRemote, listRemotes, type Remote } from '../../../git/remotes.js';
import { unique } from '../../../model/collections.js';
import { operandsOf } from '../../../model/tags/ref-changes.js';

/**
 * The remote that a command in a reflog, such as `pull -q origin main`, fetched its tags from.
 * Undefined wherever there is doubt, or the tags may have been stored under other names.
 */
export function fetchedRemote(
  config: Config,
  command: string,
): { name: string; isNamed: boolean } | undefined {
  const words = command.split(' ');
  const [first, ...refspecs] = operandsOf(command) as [string?, ...string[]];
  const remotes = listRemotes(config);
  const fetchesSeveral =
    words.some((word) => /^(--all|--multiple|-m)$/.test(word)) ||
    (first === undefined && config.boolean('fetch.all', false));
  if (fetchesSeveral && remotes.length > 1) return undefined;

  // With no remote named, Git takes that of the current branch, which may have been any branch.
  const ofBranches = config
    .subsections('branch')
    .map((name) => config.get(`branch.${name}.remote`));
  const usual = unique([defaultRemote(config, null)?.name, ...ofBranches]).filter(
    (name) => name !== undefined && name !== '.',
  );
  const name = first ?? (usual.length === 1 ? usual[0] : undefined);
  const remote = remotes.find((known) => known.name === name || known.url === name);
  if (!remote || [...refspecs, ...remote.refspecs].some(renamesTags)) return undefined;
  // A branch that is gone by now may have had another remote. Only tracking refs rule that out.
  const isRuledOut = (other: Remote): boolean => other === remote || other.tagFolder !== undefined;
  const isNamed = first !== undefined;
  return isNamed || remotes.every(isRuledOut) ? { name: remote.name, isNamed } : undefined;
}

function renamesTags(refspec: string): boolean {
  const [from, to = ''] = refspec.replace(/^\+/, '').split(':');
  return from !== to && (to.startsWith(TAGS) || to.startsWith('tags/'));
}
