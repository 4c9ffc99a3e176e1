// The commits of a branch that were removed from a remote by force.
import { unique } from '../../model/collections.js';
import { hasRebased, pickedTitles } from '../../model/heads/branch-logs.js';
import {
  confirmedCopies,
  lossOf,
  originalsOf,
  suspectedCopies,
  withoutKept,
  type Dropped,
  type Loss,
} from '../../model/heads/dropped.js';
import type { CommitRange } from '../../model/heads/heads.js';
import type { ReflogEntry } from '../../model/reflog.js';
import { rangeOf } from '../ancestry.js';
import type { Session } from '../session.js';
import { patchesFor, readChanges } from './changes.js';
import { keptAfter } from './kept.js';
import { isCutOff } from './logs.js';

export interface DropQuestion {
  mine: string;
  /** The reflog of the branch that is at `mine`. */
  branchLog: readonly ReflogEntry[];
  /** The remote's branch as it is now. */
  tip: string;
  /** Its former values that someone else replaced, and those that I replaced. */
  forcedTips: readonly string[];
  ownTips: readonly string[];
  /** Its `lastForcePush`. */
  forcePush: string;
  /** Commits whose ancestors don't count as dropped. */
  keptBy: readonly string[];
}

/** `(::mine and ::former values) - ::tip`, with the copies; null if there are none. */
export async function findDropped(
  session: Session,
  question: DropQuestion,
): Promise<Dropped | null> {
  const { backend } = session;
  const { mine, branchLog, tip, forcedTips, ownTips, keptBy } = question;
  const formerTips = [...forcedTips, ...ownTips];
  if (formerTips.length === 0) return null;
  // As exclusions, former values cost no walk, however old they are.
  const [ours, neverThere, isUnknown] = await Promise.all([
    rangeOf(backend, [mine], [tip]),
    rangeOf(backend, [mine], unique([tip, ...formerTips])),
    isCutOff(session, tip, formerTips),
  ]);
  if (isUnknown) return null;
  const copies = await findCopies(session, branchLog, {
    own: neverThere,
    dropped: () => rangeOf(backend, forcedTips, [tip, ...keptBy]),
    theirs: () => rangeOf(backend, [tip], [mine]),
  });
  let ids = [...ours.keys()].filter((id) => !neverThere.has(id) || copies.has(id));
  if (ids.length > 0 && keptBy.length > 0) {
    const unkept = await rangeOf(backend, [mine], [tip, ...keptBy]);
    ids = ids.filter((id) => unkept.has(id));
  }
  if (ids.length === 0) return null;
  ids = withoutKept({ ids, copies, ours }, tip, await keptAfter(session, question.forcePush));
  return ids.length === 0 ? null : { ids, copies, ours };
}

/** The two that take a walk are asked for only if there can be copies. */
interface CopyRanges {
  own: CommitRange;
  dropped: () => Promise<CommitRange>;
  theirs?: () => Promise<CommitRange>;
}

/** Among my `own` commits, those that a rebase has copied from dropped ones, with their originals. */
export async function findCopies(
  session: Session,
  branchLog: readonly ReflogEntry[],
  ranges: CopyRanges,
): Promise<Map<string, string[]>> {
  if (ranges.own.size === 0 || !hasRebased(branchLog)) return new Map();
  const droppedRange = await ranges.dropped();
  if (droppedRange.size === 0) return new Map();
  const [own, dropped] = await Promise.all(
    [ranges.own, droppedRange].map((range) => readChanges(session, branchLog, range)),
  );
  const suspects = suspectedCopies(own, dropped, pickedTitles(branchLog));
  if (suspects.length === 0) return new Map();
  const theirs = await readChanges(session, branchLog, (await ranges.theirs?.()) ?? new Map());
  const compared = suspects.flatMap(({ commit, originals }) => [commit, ...originals]);
  const patches = await patchesFor(session, compared, [...theirs, ...compared]);
  return patches ? confirmedCopies(suspects, theirs, patches) : new Map();
}

/** Which of the dropped commits `tip` has lost, and not only rebased. */
export async function findLoss(
  session: Session,
  branchLog: readonly ReflogEntry[],
  { ids, copies, ours }: Dropped,
  tip: string,
): Promise<Loss> {
  // Since the oldest, and not since my tip, which may have merged what the force-push added.
  const since = await rangeOf(session.backend, [tip], originalsOf(ids, copies).slice(-1));
  const [dropped, added] = await Promise.all([
    readChanges(session, branchLog, ours, ids),
    readChanges(session, branchLog, since),
  ]);
  return lossOf(dropped, added, await patchesFor(session, dropped, added));
}
