// The record is the history of one remote's tags, kept in the tag branch. This is the rule for
// what it takes, which the server's hook and `tags record` share.
import type { NameKind } from '../tags/tag-names.js';
import { REMOVED } from '../tags/tag-value.js';

/** What a tag ref holds. For a lightweight tag the two are the same. */
export interface TagTarget {
  object: string;
  peeled: string;
}

/** What the record has on one name, oldest first. */
export interface TagPast {
  /** Its lines in the tag file. */
  values: readonly string[];
  /** What its ref held. A line that was written by hand has no target. */
  targets: readonly TagTarget[];
}

export type RejectionReason = 'obsolete' | 'removed' | 'fixed' | 'retired';

export const NO_PAST: TagPast = { values: [], targets: [] };

/**
 * Why the record rejects a change of a tag to `next`, or null if it takes it. A null `next` is a
 * deletion. `isDecided` says that the tag branch or a tag file has announced this very change.
 *
 *     past      next                        ordinary   floating   fixed   retired
 *     none      A                           takes      takes      takes   retired
 *     A         B                           takes      takes      fixed   retired
 *     A         gone                        takes      takes      fixed   takes
 *     A B       A                           obsolete   takes      fixed   retired
 *     A gone    A                           removed    takes      fixed   retired
 *     A gone    A, under a new tag object   takes      takes      fixed   retired
 */
export function judgeChange(
  past: TagPast,
  next: TagTarget | null,
  kind: NameKind,
  isDecided = false,
): RejectionReason | null {
  const [value, live] = [valueOf(next), liveValue(past)];
  const held = past.targets.at(-1);
  // Where only the commit is on record, any tag object for it is the recorded one.
  const isUnchanged = value === live && (held?.peeled !== live || held.object === next?.object);
  if (isDecided || isUnchanged) return null;

  const lastCommit = past.values.findLast((earlier) => earlier !== REMOVED);
  if (kind === 'retired') return next === null ? null : 'retired';
  if (kind === 'fixed' && lastCommit !== undefined) return 'fixed';
  if (next === null || kind === 'floating' || !past.values.includes(value)) return null;

  const isNewObject = !past.targets.some(({ object }) => object === next.object);
  if (live !== REMOVED) return value === live && isNewObject ? null : 'obsolete';
  return value === lastCommit && isNewObject && next.object !== value ? null : 'removed';
}

export function valueOf(target: TagTarget | null): string {
  return target?.peeled ?? REMOVED;
}

export function liveValue({ values }: TagPast): string {
  return values.at(-1) ?? REMOVED;
}

/** What the ref should hold by the record; null if there should be none. */
export function liveTarget(past: TagPast): TagTarget | null {
  const [live, held] = [liveValue(past), past.targets.at(-1)];
  if (live === REMOVED) return null;
  return held?.peeled === live ? held : { object: live, peeled: live };
}

/** Whether the record's last word on the name is exactly this. */
export function isRecorded(past: TagPast, target: TagTarget | null): boolean {
  return liveTarget(past)?.object === target?.object;
}

/** Whether the name is not known to have had this commit or, if it is one, this tag object. */
export function isNewTarget({ values, targets }: TagPast, { object, peeled }: TagTarget): boolean {
  return object === peeled
    ? !values.includes(peeled)
    : !targets.some((target) => target.object === object);
}

/** The past once `target` has been recorded. */
export function followedBy(past: TagPast, target: TagTarget | null): TagPast {
  if (isRecorded(past, target)) return past;
  return {
    values: [...past.values, valueOf(target)],
    targets: target ? [...past.targets, target] : past.targets,
  };
}
