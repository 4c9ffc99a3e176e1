// What the reflogs of a branch and of a remote-tracking branch say of commits that have left them.
// A message only says where to look: whether a commit has left is for the graph to answer.
import { ancestorsWithin, type CommitRange } from './heads.js';
import type { ReflogEntry } from '../reflog.js';

const PUSH = 'update by push';
const FETCH = /^clone: |: (forced-update|fast-forward|storing (head|ref))$/;
/** Entries that leave the value as it was. */
const RENAME = /^(remote|Branch): (renamed|copied) /;
const AMEND = /^commit \(amend\): /;
const REBASE =
  /( \(finish\)| finished): refs\/heads\/\S+ onto [0-9a-f]+$|^filter-branch: |^rewritten during rebase$/;
const COMMIT = /^(commit( \((initial|merge|cherry-pick)\))?|cherry-pick|revert|am): /;
const MERGE = /^(merge|pull|amalgam update)\b.*: (Fast-forward|Merge made by )/;
const PICK = /^(?:cherry-pick|commit \(cherry-pick\)): (.*)$/s;

export function isCommitId(id: string): boolean {
  return /[^0]/.test(id);
}

/** A remote's branch going from one value to another, as this clone saw it. */
export interface RemoteMove {
  before: string;
  after: string;
  by: 'fetch' | 'forced-fetch' | 'push';
}

export interface RemoteLog {
  /** Oldest first. */
  moves: RemoteMove[];
  /** The tracking ref's present value came from the remote. */
  isTrusted: boolean;
}

interface Logging {
  /** Pushes go where fetches come from. If not, what a push wrote says nothing of the remote. */
  pushesCount: boolean;
  /** False if Git logs every fetch as a fast-forward, so that any may have been forced. */
  logsForce: boolean;
}

/** A value that was set by hand says nothing of the remote. */
export function remoteLogOf(
  entries: readonly ReflogEntry[],
  { pushesCount, logsForce }: Logging,
): RemoteLog {
  const moves: RemoteMove[] = [];
  // A clone may log nothing, so the value before the first entry is the remote's.
  let isTrusted = true;
  for (const { before, after, message } of entries) {
    if (RENAME.test(message)) continue;
    const wasTrusted = isTrusted;
    isTrusted = message === PUSH ? pushesCount : FETCH.test(message);
    if (!isTrusted || !wasTrusted || !isCommitId(before)) continue;
    const byFetch = message.endsWith('forced-update') || !logsForce ? 'forced-fetch' : 'fetch';
    moves.push({ before, after, by: message === PUSH ? 'push' : byFetch });
  }
  return { moves, isTrusted };
}

/** My pushes that put `pushed` commits on the remote, but for those that only restored an earlier value. */
export function ownReplacements(moves: readonly RemoteMove[], pushed: CommitRange): RemoteMove[] {
  const earlier = new Set<string>();
  return moves.filter(({ before, after, by }) => {
    earlier.add(before);
    return by === 'push' && pushed.has(after) && !earlier.has(after);
  });
}

/**
 * My pushes that followed the same move of my branch, as after an amend or a reset.
 * One that only took a push back is not among them: those commits are still wanted.
 */
export function ownRemovals(
  moves: readonly RemoteMove[],
  branchLog: readonly ReflogEntry[],
): RemoteMove[] {
  const lastHeld = new Map(branchLog.map(({ after }, i) => [after, i]));
  return moves.filter(
    ({ before, after, by }) =>
      by === 'push' && (lastHeld.get(before) ?? Infinity) < (lastHeld.get(after) ?? -1),
  );
}

/** A move of my branch that may have left commits behind. */
export interface Departure {
  before: string;
  time: number;
  /** By a rebase or an amend, rather than by a reset. */
  isRewrite: boolean;
}

/** Newest first. */
export function departuresIn(entries: readonly ReflogEntry[]): Departure[] {
  const onlyAdds = (message: string): boolean =>
    [COMMIT, MERGE, RENAME].some((kind) => kind.test(message));
  return entries
    .filter(({ before, message }) => isCommitId(before) && !onlyAdds(message))
    .map(({ before, time, message }) => ({
      before,
      time,
      isRewrite: AMEND.test(message) || REBASE.test(message),
    }))
    .reverse();
}

/**
 * For each commit that my branch once had, the move by which it last left.
 * `former` is `::departures - ::mine`.
 */
export function lastDepartures(
  departures: readonly Departure[],
  former: CommitRange,
): Map<string, Departure> {
  const seen = new Set<string>();
  return new Map(
    departures.flatMap((departure) =>
      ancestorsWithin(former, [departure.before], seen).map((id) => [id, departure] as const),
    ),
  );
}

/** The last entry, if it is the fast-forward that took the branch to `tip`. */
export function fastForwardTo(
  entries: readonly ReflogEntry[],
  tip: string,
): ReflogEntry | undefined {
  const last = entries.at(-1);
  return last?.after === tip && MERGE.exec(last.message)?.[2] === 'Fast-forward' ? last : undefined;
}

export function hasRebased(entries: readonly ReflogEntry[]): boolean {
  return entries.some(({ message }) => REBASE.test(message));
}

export function commitsMadeIn(entries: readonly ReflogEntry[]): Set<string> {
  const made = entries.filter(({ message }) => COMMIT.test(message) || AMEND.test(message));
  return new Set(made.map(({ after }) => after));
}

/** The first lines of the messages of the commits that were cherry-picked onto a branch. */
export function pickedTitles(entries: readonly ReflogEntry[]): Set<string> {
  return new Set(entries.flatMap(({ message }) => PICK.exec(message)?.[1] ?? []));
}
