// The rules of the branch check.
import type { ReflogEntry } from '../reflog.js';
import { ownRemovals, type RemoteLog } from './branch-logs.js';

/** A push to a branch that the remote has, with what this clone has logged of the two. */
export interface LoggedPush {
  localId: string;
  remoteId: string;
  /** The value of the tracking ref. */
  lastSeen: string | undefined;
  remoteLog: RemoteLog;
  branchLog: readonly ReflogEntry[];
}

/** Former values of a remote's branch, whose commits may have been removed from it. */
export interface FormerTips {
  fetched: string[];
  unfetched: string[];
  own: string[];
}

/**
 * | the remote's branch left the value by       | it is       |
 * | ------------------------------------------- | ----------- |
 * | a forced update that I have fetched         | `fetched`   |
 * | a move that only the push itself shows      | `unfetched` |
 * | my push, after the same move of my branch   | `own`       |
 * | the same, but this push goes back to it     | no news     |
 * | my push that only took another one back     | no news     |
 */
export function formerTipsOf(push: LoggedPush): FormerTips {
  const { localId, remoteId, lastSeen, remoteLog, branchLog } = push;
  const { moves, isTrusted } = remoteLog;
  const own = ownRemovals(moves, branchLog).map(({ before }) => before);
  return {
    fetched: moves.filter(({ by }) => by === 'forced-fetch').map(({ before }) => before),
    unfetched: isTrusted && lastSeen !== undefined && lastSeen !== remoteId ? [lastSeen] : [],
    own: own.includes(localId) ? [] : own,
  };
}
