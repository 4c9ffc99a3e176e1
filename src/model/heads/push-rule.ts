// The rules of the branch check.
import type { ReflogEntry } from '../reflog.js';
import {
  forcedFetches,
  ownRemovals,
  valuesBefore,
  type RemoteLog,
  type RemoteMove,
} from './branch-logs.js';
import { idsOf, withoutTwins, type Change, type Patches } from './dropped.js';

/** A push to a branch that the remote has, with what this clone has logged of the two. */
export interface LoggedPush {
  localId: string;
  remoteId: string;
  /** The value of the tracking ref. */
  lastSeen: string;
  remoteLog: RemoteLog;
  branchLog: readonly ReflogEntry[];
}

/** Moves of a remote's branch that may have removed commits from it. */
export interface Removals {
  fetched: RemoteMove[];
  unfetched: RemoteMove[];
  own: RemoteMove[];
}

/**
 * | the remote's branch has moved by            | it is       |
 * | ------------------------------------------- | ----------- |
 * | a forced update that I have fetched         | `fetched`   |
 * | a move that only the push itself shows      | `unfetched` |
 * | my push, after the same move of my branch   | `own`       |
 * | the same, but this push goes back to it     | no news     |
 * | my push that only took another one back     | no news     |
 */
export function removalsBefore(push: LoggedPush): Removals {
  const { localId, remoteId, lastSeen, remoteLog, branchLog } = push;
  const { moves, isTrusted } = remoteLog;
  const own = ownRemovals(moves, branchLog);
  const sinceFetch: RemoteMove = {
    before: lastSeen,
    after: remoteId,
    by: 'forced-fetch',
    time: Infinity,
  };
  return {
    fetched: forcedFetches(moves),
    unfetched: isTrusted && lastSeen !== remoteId ? [sinceFetch] : [],
    own: valuesBefore(own).includes(localId) ? [] : own,
  };
}

/**
 * Which of the commits that a push takes off the remote, and that my branch never had, are news.
 *
 * | the commit                                           | is        |
 * | ---------------------------------------------------- | --------- |
 * | a pushed commit has its patch                        | no news   |
 * | I wrote it, in a clone that keeps no reflog          | no news   |
 * | any other                                            | dropped   |
 */
export function dropsAmong(
  removed: readonly Change[],
  pushed: readonly Change[],
  patches: Patches | null,
  hasReflog: boolean,
): string[] {
  const lost = withoutTwins(removed, pushed, patches);
  return idsOf(lost.filter(({ authorIsMe }) => hasReflog || !authorIsMe));
}

/** A push that brings dropped commits back, as far as the remedy goes. */
export interface ComebackCase {
  /** What is pushed is a branch of mine. */
  isBranch: boolean;
  /** The branch that dropped them is followed, and no remote with more say still has them. */
  hasSay: boolean;
  fetched: boolean;
  unfetched: boolean;
}

/**
 * | the case                                                | the remedy      |
 * | ------------------------------------------------------- | --------------- |
 * | a tag or a bare id is pushed, or the dropper has no say | only to look    |
 * | the force-push was fetched                              | `update --onto` |
 * | only this push shows it                                 | `rebase --onto` |
 * | both, or I dropped them myself                          | only to look    |
 */
export function remedyFor(found: ComebackCase): 'look' | 'update' | 'rebase' {
  const { isBranch, hasSay, fetched, unfetched } = found;
  if (!isBranch || !hasSay || fetched === unfetched) return 'look';
  return fetched ? 'update' : 'rebase';
}
