// The commits of a branch that were removed from a remote by force.
import { unique } from '../../model/collections.js';
import { CLOCK_SKEW_SECONDS } from '../../model/graph/clock-skew.js';
import {
  hasRebased,
  pickedTitles,
  valuesBefore,
  type RemoteMove,
} from '../../model/heads/branch-logs.js';
import {
  confirmedCopies,
  idsOf,
  lossOf,
  originalsOf,
  suspectedCopies,
  withoutKept,
  type Change,
  type Dropped,
  type Loss,
} from '../../model/heads/dropped.js';
import type { CommitRange } from '../../model/heads/heads.js';
import type { ReflogEntry } from '../../model/reflog.js';
import { rangeOf, rangeSince } from '../ancestry.js';
import type { Session } from '../session.js';
import { patchesFor, readChanges } from './changes.js';
import { keptAfter } from './kept.js';
import { isCutOff } from './logs.js';

/** Beyond this many, reading the commits since my work began costs more than it is likely to spare. */
const MAX_RECENT = 2000;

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
    dropped: (from) => rangeOf(backend, from, [tip, ...keptBy]),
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
  /** The ancestors of some former commits of the remote, without those that it still has. */
  dropped: (from: readonly string[]) => Promise<CommitRange>;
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
  const from = await whereOriginalsMayBe(session, own, valuesBefore(forced));
  const dropped = await readChanges(session, branchLog, await ranges.dropped(from));
  const suspects = suspectedCopies(own, dropped, pickedTitles(branchLog));
  if (suspects.length === 0) return new Map();
  const theirs = await readChanges(session, branchLog, (await ranges.theirs?.()) ?? new Map());
  const compared = suspects.flatMap(({ commit, originals }) => [commit, ...originals]);
  const patches = await patchesFor(session, compared, [...theirs, ...compared]);
  return patches ? confirmedCopies(suspects, theirs, patches) : new Map();
}

/**
 * Finding all that was dropped takes a walk to the oldest fork, and after a purge one of all history.
 * But no original was committed before its copy was written, so recent work needs a short walk.
 */
async function whereOriginalsMayBe(
  session: Session,
  own: readonly Change[],
  formerTips: readonly string[],
): Promise<readonly string[]> {
  const begun = own.reduce((first, { authored }) => Math.min(first, authored), Infinity);
  const recent = await rangeSince(
    session.backend,
    formerTips,
    begun - CLOCK_SKEW_SECONDS,
    MAX_RECENT,
  );
  if (recent.size >= MAX_RECENT) return formerTips;
  const stamps = new Set(own.map(({ stamp }) => stamp));
  const changes = await readChanges(session, [], recent);
  return idsOf(changes.filter(({ stamp }) => stamps.has(stamp)));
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
