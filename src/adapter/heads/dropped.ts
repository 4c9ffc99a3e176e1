// The commits of a branch that were removed from a remote by force.
import { unique } from '../../model/collections.js';
import {
  CLOCK_SKEW_SECONDS,
  hasRebased,
  pickedTitles,
  valuesBefore,
  type RemoteMove,
} from '../../model/heads/branch-logs.js';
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
  /** Its moves that may have dropped commits: those that someone else made, and my pushes. */
  forced: readonly RemoteMove[];
  own: readonly RemoteMove[];
  /** Commits whose ancestors don't count as dropped. */
  keptBy: readonly string[];
}

/** `(::mine and ::former values) - ::tip`, with the copies; null if there are none. */
export async function findDropped(
  session: Session,
  question: DropQuestion,
): Promise<Dropped | null> {
  const { backend } = session;
  const { mine, branchLog, tip, forced, own, keptBy } = question;
  const formerTips = valuesBefore([...forced, ...own]);
  if (formerTips.length === 0) return null;
  // As exclusions, former values cost no walk, however old they are.
  const [ours, neverThere, isUnknown] = await Promise.all([
    rangeOf(backend, [mine], [tip]),
    rangeOf(backend, [mine], unique([tip, ...formerTips])),
    isCutOff(session, tip, formerTips),
  ]);
  if (isUnknown) return null;
  const copies = await findCopies(session, branchLog, forced, {
    own: neverThere,
    dropped: () => rangeOf(backend, valuesBefore(forced), [tip, ...keptBy]),
    theirs: () => rangeOf(backend, [tip], [mine]),
  });
  let ids = [...ours.keys()].filter((id) => !neverThere.has(id) || copies.has(id));
  if (ids.length > 0 && keptBy.length > 0) {
    const unkept = await rangeOf(backend, [mine], [tip, ...keptBy]);
    ids = ids.filter((id) => unkept.has(id));
  }
  if (ids.length === 0) return null;
  ids = withoutKept({ ids, copies, ours }, tip, await keptAfter(session, forced));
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
  forced: readonly RemoteMove[],
  ranges: CopyRanges,
): Promise<Map<string, string[]>> {
  if (forced.length === 0 || !hasRebased(branchLog)) return new Map();
  const own = await readChanges(session, branchLog, ranges.own);
  // Work begun since is no copy, which spares the walk of a history that a purge has replaced.
  const latest = Math.max(...forced.map(({ time }) => time)) + CLOCK_SKEW_SECONDS;
  if (own.every(({ authored }) => authored > latest)) return new Map();
  const dropped = await readChanges(session, branchLog, await ranges.dropped());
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
