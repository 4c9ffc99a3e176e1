// What the reflogs of a branch and of a remote-tracking branch say of commits that have left them.
// A message only says where to look: whether a commit has left is for the graph to answer.
import { ancestorsWithin, type CommitRange } from './heads.js';
import { isEarlier, type ReflogEntry } from '../reflog.js';

export const PUSH = 'update by push';
const FETCH = /^clone: |: (forced-update|fast-forward|storing (head|ref))$/;
/** Entries that leave the value as it was. */
const RENAME = /^(remote|Branch): (renamed|copied) /;
const AMEND = /^commit \(amend\): /;
const REBASE =
  /( \(finish\)| finished): refs\/heads\/\S+ onto [0-9a-f]+$|^filter-branch: |^rewritten during rebase$/;
const PULL_REBASE = /^pull .*\(finish\): \S+ onto ([0-9a-f]+)$/;
const COMMIT = /^(commit( \((initial|merge|cherry-pick)\))?|cherry-pick|revert|am): /;
const MERGE = /^(merge|pull|amalgam update)\b.*: (Fast-forward|Merge made by )/;
const START = /^(?:branch: (?:Created from|Reset to) (.*)|Branch: renamed .*)$/;
const PICK = /^(?:cherry-pick|commit \(cherry-pick\)): (.*)$/s;

export function isCommitId(id: string): boolean {
  return /[^0]/.test(id);
}

/** A remote's branch going from one value to another, as this clone saw it. */
export interface RemoteMove {
  before: string;
  after: string;
  by: 'fetch' | 'forced-fetch' | 'push';
  time: number;
}

export interface RemoteLog {
  /** Oldest first. */
  moves: RemoteMove[];
  /** The tracking ref's present value came from the remote. */
  isTrusted: boolean;
}

export interface Logging {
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
  for (const { before, after, message, time } of entries) {
    if (RENAME.test(message)) continue;
    const wasTrusted = isTrusted;
    isTrusted = message === PUSH ? pushesCount : FETCH.test(message);
    if (!isTrusted || !wasTrusted || !isCommitId(before)) continue;
    const byFetch = message.endsWith('forced-update') || !logsForce ? 'forced-fetch' : 'fetch';
    moves.push({ before, after, time, by: message === PUSH ? 'push' : byFetch });
  }
  return { moves, isTrusted };
}

export function forcedFetches(moves: readonly RemoteMove[]): RemoteMove[] {
  return moves.filter(({ by }) => by === 'forced-fetch');
}

export function valuesBefore(moves: readonly RemoteMove[]): string[] {
  return moves.map(({ before }) => before);
}

/** Names the last force-push that was fetched. A decision on dropped commits holds until the next. */
export function lastForcePush(moves: readonly RemoteMove[]): string {
  const last = forcedFetches(moves).at(-1);
  return last ? `${last.before}@${last.time}` : 'none';
}

function onlyAdds({ message }: ReflogEntry): boolean {
  return [COMMIT, MERGE, RENAME].some((kind) => kind.test(message));
}

/** Tells whether my branch got from one commit to another by only gaining, which proves ancestry. */
export function growthIn(
  branchLog: readonly ReflogEntry[],
): (move: Pick<RemoteMove, 'before' | 'after'>) => boolean {
  const places = new Map<string, { run: number; index: number }>();
  let run = 0;
  branchLog.forEach((entry, index) => {
    if (!onlyAdds(entry) || entry.before !== branchLog[index - 1]?.after) run = index;
    const base = PULL_REBASE.exec(entry.message)?.[1];
    if (base !== undefined) places.set(base, { run, index: index - 1 });
    places.set(entry.after, { run, index });
  });
  return ({ before, after }) => {
    const [from, to] = [places.get(before), places.get(after)];
    return from !== undefined && from.run === to?.run && from.index < to.index;
  };
}

/** The moves that may have dropped commits: forced fetches, and my pushes that I did not undo. */
export function possibleRemovals(
  moves: readonly RemoteMove[],
  branchLog: readonly ReflogEntry[],
): RemoteMove[] {
  const isGrowth = growthIn(branchLog);
  return moves.filter((move, i) => {
    const isUndone = moves[i + 1]?.by === 'push' && moves[i + 1].after === move.before;
    return move.by === 'forced-fetch' || (move.by === 'push' && !isUndone && !isGrowth(move));
  });
}

/** The commits of a range that one of the moves dropped. The range must cover their values. */
export function droppedBy(moves: readonly RemoteMove[], range: CommitRange): Set<string> {
  return new Set(
    moves.flatMap(({ before, after }) =>
      ancestorsWithin(range, [before], new Set(ancestorsWithin(range, [after]))),
    ),
  );
}

/**
 * My pushes that put `pushed` commits on the remote, but for those that only restored an earlier
 * value. One that restored a value I had not fetched stands for whatever replaced the last I saw.
 */
export function ownReplacements(moves: readonly RemoteMove[], pushed: CommitRange): RemoteMove[] {
  const earlier = new Set<string>();
  return moves.flatMap((move, i) => {
    earlier.add(move.before);
    const [commit, last] = [pushed.get(move.after), moves[i - 1]];
    if (move.by !== 'push' || commit === undefined || earlier.has(move.after)) return [];
    const isUndo = last?.by === 'push' && commit.time < last.time;
    return isUndo ? { ...move, before: last.before } : move;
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
  const isGrowth = growthIn(branchLog);
  const isMirrored = ({ before, after }: RemoteMove): boolean =>
    (lastHeld.get(before) ?? Infinity) < (lastHeld.get(after) ?? -1);
  return moves.filter((move) => move.by === 'push' && isMirrored(move) && !isGrowth(move));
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
  return entries
    .filter((entry) => isCommitId(entry.before) && !onlyAdds(entry))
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

/** Where the branch was before each rebase that was not a pull's. */
export function tipsBeforeRebases(entries: readonly ReflogEntry[]): string[] {
  const rebases = entries.filter(({ message }) => REBASE.test(message) && !/^pull\b/.test(message));
  return rebases.map(({ before }) => before);
}

export function commitsMadeIn(entries: readonly ReflogEntry[]): Set<string> {
  const made = entries.filter(({ message }) => COMMIT.test(message) || AMEND.test(message));
  return new Set(made.map(({ after }) => after));
}

/** The first lines of the messages of the commits that were cherry-picked onto a branch. */
export function pickedTitles(entries: readonly ReflogEntry[]): Set<string> {
  return new Set(entries.flatMap(({ message }) => PICK.exec(message)?.[1] ?? []));
}

/**
 * Whether a remote's namesake is older than my branch, which was started from something else.
 * It may then be a branch that was deleted, and whose name I have used again.
 */
export function predatesBranch(
  remoteEntries: readonly ReflogEntry[],
  branch: string,
  branchLog: readonly ReflogEntry[],
): boolean {
  const start = branchLog.findLast(({ message }) => START.test(message));
  if (start === undefined || START.exec(start.message)?.[1]?.endsWith(`/${branch}`)) return false;
  const lastMove = remoteEntries.at(-1);
  return lastMove === undefined || !isEarlier(start, lastMove);
}

/**
 * The values of a remote's ref that my branch has taken, for a ref with no log of its own, such as
 * `refs/pull/7/head`. Where a pull made a merge, the value is that commit's second parent.
 */
export function pulledValues(
  branchLog: readonly ReflogEntry[],
  remoteRef: string,
): { id: string; time: number; isMerge: boolean }[] {
  const name = remoteRef.replace(/^refs\//, '');
  return branchLog.flatMap(({ after, time, message }) => {
    const isOfRef = /^(fetch|pull) /.test(message) && message.includes(name);
    const isPlain = /^pull( -\S+)*( \(finish\))?: |^branch: Created from FETCH_HEAD$/.test(message);
    if (!isOfRef && !isPlain) return [];
    const id = / onto ([0-9a-f]+)$/.exec(message)?.[1] ?? after;
    return [{ id, time, isMerge: message.includes(': Merge made by ') }];
  });
}
