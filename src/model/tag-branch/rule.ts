// The tag branch holds the history of one remote's tags. This is the rule for which changes it
// takes, which the server's hooks and `tags record` share.
import type { NameKind } from '../tags/tag-names.js';
import { REMOVED } from '../tags/tag-value.js';

/** What a tag ref holds. For a lightweight tag the two are the same. */
export interface TagTarget {
  object: string;
  peeled: string;
}

export const DOUBT_REASONS = ['stray', 'older', 'erased'] as const;
export type DoubtReason = (typeof DOUBT_REASONS)[number];

/** A change that looked like an accident, and that nobody has settled. See `doubt.ts`. */
export interface Doubt {
  reason: DoubtReason;
  /** The last value that was not in doubt. */
  before: TagTarget;
}

/** What the tag branch has on one name, oldest first. */
export interface TagPast {
  /** Its lines in the tag file. */
  values: readonly string[];
  /** What its ref held. A line that was written by hand has no target. */
  targets: readonly TagTarget[];
  doubt?: Doubt | undefined;
}

export type RejectionReason = 'obsolete' | 'removed' | 'fixed' | 'retired';

export const NO_PAST: TagPast = { values: [], targets: [] };

export interface Circumstances {
  /** The tag branch or a tag file has announced this very change. */
  isDecided?: boolean;
  /** The tag object was made before the last one that was recorded. */
  isOlder?: boolean;
}

/**
 * Why the tag branch rejects a change of a tag to `next`, or null if it takes it. A null `next` is
 * a deletion.
 *
 *     past      next                           ordinary   floating   fixed   retired
 *     none      A                              takes      takes      takes   retired
 *     A         B                              takes      takes      fixed   retired
 *     A         gone                           takes      takes      fixed   takes
 *     A B       A                              obsolete   takes      fixed   retired
 *     A gone    A                              removed    takes      fixed   retired
 *     A gone    A, under a newer tag object    takes      takes      fixed   retired
 *     A gone    A, under an older tag object   removed    takes      fixed   retired
 */
export function judgeChange(
  past: TagPast,
  next: TagTarget | null,
  kind: NameKind,
  { isDecided = false, isOlder = false }: Circumstances = {},
): RejectionReason | null {
  const [value, live] = [valueOf(next), liveValue(past)];
  const held = past.targets.at(-1);
  // Where only the commit was recorded, any tag object for it is the recorded one.
  const isUnchanged = value === live && (held?.peeled !== live || held.object === next?.object);
  if (isDecided || isUnchanged) return null;

  if (kind === 'retired') return next === null ? null : 'retired';
  if (kind === 'fixed' && lastCommit(past) !== undefined) return 'fixed';
  if (next === null || kind === 'floating' || !past.values.includes(value)) return null;

  const isNewObject = !past.targets.some(({ object }) => object === next.object);
  if (live !== REMOVED) return value === live && isNewObject ? null : 'obsolete';
  const isMadeAnew = isNewObject && isAnnotated(next) && !isOlder;
  return value === lastCommit(past) && isMadeAnew ? null : 'removed';
}

export function valueOf(target: TagTarget | null): string {
  return target?.peeled ?? REMOVED;
}

export function liveValue({ values }: TagPast): string {
  return values.at(-1) ?? REMOVED;
}

/** The tag's commit or, if it has been removed, the one that it had then. */
export function lastCommit({ values }: TagPast): string | undefined {
  return values.findLast((value) => value !== REMOVED);
}

export function isAnnotated(target: TagTarget | null | undefined): boolean {
  return target?.object !== target?.peeled;
}

/** What the ref should hold by the tag branch; null if there should be none. */
export function liveTarget(past: TagPast): TagTarget | null {
  const [live, held] = [liveValue(past), past.targets.at(-1)];
  if (live === REMOVED) return null;
  return held?.peeled === live ? held : { object: live, peeled: live };
}

/** Whether the tag branch's last word on the name is exactly this. */
export function isRecorded(past: TagPast, target: TagTarget | null): boolean {
  return liveTarget(past)?.object === target?.object;
}

/** Whether the name is not known to have had this commit or, if it is one, this tag object. */
export function isNewTarget({ values, targets }: TagPast, { object, peeled }: TagTarget): boolean {
  return object === peeled
    ? !values.includes(peeled)
    : !targets.some((target) => target.object === object);
}
