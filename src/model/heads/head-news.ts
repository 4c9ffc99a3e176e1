// Which heads a hook tells of, given what it has told before.
import type { ReflogEntry } from '../reflog.js';
import { fastForwardTo } from './branch-logs.js';
import type { Dropped } from './dropped.js';
import { ancestorsWithin, type HeadRelation, type Position } from './heads.js';

/** A `squash` is a merge that has not moved the branch. */
export type HookEvent = 'commit' | 'switch' | 'merge' | 'squash' | 'rebase';

/** Having told of a tip at one level covers the levels before it. */
export const TOLD_LEVELS = ['ahead', 'apart', 'forced'] as const;
export type ToldLevel = (typeof TOLD_LEVELS)[number];

/** What the hooks remember of one member of a family. */
export interface Told {
  id: string;
  level: ToldLevel;
  /** False if there was nothing to say of it. */
  said: boolean;
  /** Names the merge or rebase that last brought dropped commits back. */
  restoredBy?: string | undefined;
  /** Names the force-push that was told of, since another may return the branch to the same commit. */
  forcePush?: string | undefined;
}

export function levelOf(position: Position, isForcePushed: boolean): ToldLevel {
  return isForcePushed ? 'forced' : position === 'ahead' ? 'ahead' : 'apart';
}

export function covers(told: ToldLevel | undefined, level: ToldLevel): boolean {
  return told !== undefined && TOLD_LEVELS.indexOf(told) >= TOLD_LEVELS.indexOf(level);
}

export interface NewsCase {
  event: HookEvent;
  /** Null for a tip that is no head. */
  relation: HeadRelation | null;
  followed: boolean;
  /** It is the branch's upstream: of the same name, or one that the branch is built on. */
  upstream: 'namesake' | 'base' | null;
  /** It has dropped commits of my branch: by a fetch that Git logged as forced, or otherwise. */
  forced: 'fetched' | 'inferred' | null;
  /** This merge or rebase has brought them back, which has not been told. */
  restored: boolean;
  /** It was told of at this very commit, and at this level or above. */
  told: boolean;
  /** It was told of, and has not been part of my branch since. */
  stayedApart: boolean;
}

/** `settle` is silent for as long as the tip stays where it is. `wait` leaves it to a later hook. */
export type NewsAction = 'tell' | 'settle' | 'wait';

export interface NewsRow {
  when: string;
  applies(situation: NewsCase): boolean;
  action: NewsAction;
}

/** The first row that applies decides. */
export const NEWS_TABLE: readonly NewsRow[] = [
  {
    when: 'it is no head, or I rewrote it',
    applies: ({ relation }) => relation === null || relation === 'rewritten',
    action: 'settle',
  },
  {
    when: 'what it dropped has just come back',
    applies: ({ restored, followed }) => restored && followed,
    action: 'tell',
  },
  { when: 'it was told of, and has not moved', applies: ({ told }) => told, action: 'settle' },
  {
    when: 'it is not followed, and is still apart',
    applies: ({ followed, stayedApart }) => !followed && stayedApart,
    action: 'settle',
  },
  {
    when: 'a fetch has shown a force-push',
    applies: ({ forced }) => forced === 'fetched',
    action: 'tell',
  },
  {
    when: 'Git has just spoken of the upstream',
    applies: ({ event, upstream }) => event === 'switch' && upstream !== null,
    action: 'wait',
  },
  {
    when: 'a topic branch has diverged from its base',
    applies: ({ upstream, relation }) => upstream === 'base' && relation !== 'ahead',
    action: 'wait',
  },
  {
    when: 'a switch finds newer commits on a remote that is not followed',
    applies: ({ event, relation, followed }) =>
      event === 'switch' && relation === 'ahead' && !followed,
    action: 'wait',
  },
  { when: 'otherwise', applies: () => true, action: 'tell' },
];

export function decideNews(situation: NewsCase): NewsAction {
  return NEWS_TABLE.find((row) => row.applies(situation))?.action ?? 'tell';
}

/** What is known of a member of the family without a walk. */
export interface Glance {
  position: Position;
  upstream: NewsCase['upstream'];
  ignored: boolean;
  /** Its reflog has a forced fetch, which may or may not have dropped commits of mine. */
  wasForced: boolean;
  /** The level at which it was told of, at its present commit. */
  told: ToldLevel | undefined;
}

/**
 * Whether a member is certain to be no news, which spares the hook its walks.
 *
 * | the member                        | is no news                                          |
 * | --------------------------------- | --------------------------------------------------- |
 * | is at my commit                   | always                                              |
 * | was forced, and is not ahead      | if told as forced, unless this is a merge or rebase |
 * | is behind, or ignored             | always                                              |
 * | is my topic's base, and not ahead | always                                              |
 * | is the upstream                   | on a switch, or if told                             |
 * | any other                         | if told                                             |
 */
export function isNoNews(member: Glance, event: HookEvent): boolean {
  const { position, upstream, ignored, wasForced, told } = member;
  if (position === 'same') return true;
  if (wasForced && position !== 'ahead') {
    return told === 'forced' && event !== 'merge' && event !== 'rebase';
  }
  if (position === 'behind' || ignored) return true;
  if (upstream === 'base' && position !== 'ahead') return true;
  return (upstream !== null && event === 'switch') || covers(told, levelOf(position, false));
}

/** A branch that holds dropped commits, just after a hook's event. */
export interface Restoration extends Dropped {
  event: HookEvent;
  /** The branch's commit. */
  at: string;
  branchLog: readonly ReflogEntry[];
  /** The tip that has dropped them. */
  tip: string;
}

/**
 * If this event has brought dropped commits back, a word that tells it from other such events.
 *
 * | the event                                          | the word           |
 * | -------------------------------------------------- | ------------------ |
 * | a rebase that made copies                          | the oldest copy    |
 * | a fast-forward onto dropped commits                | its tip and time   |
 * | a merge of the force-pushed tip or of dropped ones | the merge commit   |
 */
export function restoredBy(restoration: Restoration): string | undefined {
  const { event, at: mine, branchLog, tip, ids, copies, ours } = restoration;
  if (event === 'rebase') return ids.findLast((id) => copies.has(id));
  if (event !== 'merge') return undefined;
  const areNewSince = (former: string): boolean => {
    const hadBefore = new Set(ancestorsWithin(ours, [former]));
    return ids.some((commit) => !hadBefore.has(commit));
  };
  // The same fast-forward can be made again after the branch was mended, so its time counts.
  const forward = fastForwardTo(branchLog, mine);
  if (forward) return areNewSince(forward.before) ? `${mine}@${forward.time}` : undefined;
  const [first, ...merged] = ours.get(mine)?.parents ?? [];
  if (merged.length === 0 || ids.includes(mine)) return undefined;
  return merged.includes(tip) || areNewSince(first) ? mine : undefined;
}

/** What to remember of a member that was told of or settled. `before` is of the same commit. */
export function remembered(
  situation: NewsCase,
  now: Omit<Told, 'said'>,
  before: Told | undefined,
): Told {
  const isNews = decideNews(situation) === 'tell';
  return {
    ...now,
    level: before && covers(before.level, now.level) ? before.level : now.level,
    said: isNews || situation.stayedApart || (before?.said ?? situation.told),
    restoredBy: now.restoredBy ?? before?.restoredBy,
  };
}
