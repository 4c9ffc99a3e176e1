// What to do about a head. The first step gets pasted unread, so it must be safe whatever happened.
import type { HeadRelation } from './heads.js';

export interface AdviceCase {
  relation: HeadRelation;
  followed: boolean;
  forcePushed: boolean;
  /** It has a retired commit that my branch lacks. */
  holdsRetired: boolean;
  /** It has commits that were removed on purpose, or that were dropped and have come back. */
  holdsRemoved: boolean;
  /** It is older than my branch, so it may have been deleted from the remote. */
  mayBeDeleted: boolean;
  /** It has the patch of one of my commits, which a merge would add a second time. */
  hasTwins: boolean;
}

/** `join` is a merge or a rebase, as a pull would choose. `onto` is `update --onto`. */
export type Step = 'look' | 'prune' | 'update' | 'join' | 'rebase' | 'onto';

/**
 * | the head                                  | the steps, in order            |
 * | ----------------------------------------- | ------------------------------ |
 * | holds a retired commit                    | look                           |
 * | was force-pushed, and is not followed     | look                           |
 * | may be deleted                            | look, prune, and then as below |
 * | is not followed, or holds removed commits | look, and then as below        |
 * | was force-pushed                          | onto                           |
 * | is ahead                                  | update                         |
 * | has twins                                 | look, rebase                   |
 * | any other                                 | join                           |
 */
export function stepsFor(head: AdviceCase): Step[] {
  const { relation, followed, forcePushed, holdsRetired, holdsRemoved, mayBeDeleted, hasTwins } =
    head;
  if (holdsRetired || (forcePushed && !followed)) return ['look'];
  const join = hasTwins ? 'rebase' : 'join';
  const take = forcePushed ? 'onto' : relation === 'ahead' ? 'update' : join;
  if (mayBeDeleted) return ['look', 'prune', take];
  return followed && !holdsRemoved && !hasTwins ? [take] : ['look', take];
}
