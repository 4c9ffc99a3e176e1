import { RetiredCommits } from '../../adapter/retired/retired-commits.js';
import type { Session } from '../../adapter/session.js';
import { BRANCHES, isTagBranch, REMOTE_BRANCHES, TAGS } from '../../git/refs.js';
import { defaultRemote } from '../../git/remotes.js';
import type { Hint } from '../../model/errors.js';
import { waysOut } from './ways-out.js';

/** A ref that holds retired commits. */
export interface RetiredHolder {
  /** Its short name, or `HEAD`. */
  ref: string;
  commits: string[];
  /** Its way out. */
  hints: Hint[];
}

/** Looks at refs that are given in full or as `HEAD`; by default, at every branch and tag. */
export async function retiredHolders(
  session: Session,
  among: readonly string[] = branchesAndTags(session),
): Promise<RetiredHolder[]> {
  const { config, refs } = session;
  const tipOf = (ref: string): string => (ref === 'HEAD' ? refs.head.id : refs.commitOf(ref)) ?? '';
  const retired = await RetiredCommits.read(session);
  const held = await retired?.heldBy(among.map(tipOf).filter(Boolean));
  if (!retired || !held?.size) return [];
  const hintsFor = await waysOut(session, retired, defaultRemote(config, refs.head.branch));
  const holders: RetiredHolder[] = [];
  for (const ref of among) {
    const commits = held.get(tipOf(ref));
    if (commits) holders.push({ ref: refs.shorten(ref), commits, hints: await hintsFor(ref) });
  }
  return holders;
}

/** The current branch comes first, so that the first hint is about it. */
function branchesAndTags({ refs }: Session): string[] {
  const current = refs.head.branch === null ? 'HEAD' : BRANCHES + refs.head.branch;
  const others = [BRANCHES, REMOTE_BRANCHES, TAGS]
    .flatMap((prefix) => [...refs.under(prefix).keys()].map((name) => prefix + name))
    .filter(
      (ref) => ref !== current && !isTagBranch(ref) && !/^refs\/remotes\/.*\/HEAD$/.test(ref),
    );
  return [current, ...others];
}
