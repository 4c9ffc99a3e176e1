// Which heads a hook tells of, given what it has told before.
import type { HeadRelation } from './heads.js';

/** A `squash` is a merge that has not moved the branch. */
export type HookEvent = 'commit' | 'switch' | 'merge' | 'squash' | 'rebase';

/** Having told of a tip at one level covers the levels before it. */
export const TOLD_LEVELS = ['ahead', 'apart', 'forced'] as const;
export type ToldLevel = (typeof TOLD_LEVELS)[number];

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
