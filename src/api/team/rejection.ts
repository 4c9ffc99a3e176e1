// Changes of tags, as results show them.
import {
  liveTarget,
  type Doubt,
  type DoubtReason,
  type RejectionReason,
  type TagTarget,
} from '../../model/tag-branch/rule.js';
import type { RejectedChange } from '../../model/tag-branch/survey.js';

/** A tag's value. For an annotated tag `id` is the commit and `object` the tag object. */
export interface RecordedTag {
  name: string;
  /** Null for a removal. */
  id: string | null;
  object: string | null;
}

/** Why a change looks like an accident. */
export interface TagDoubt {
  reason: DoubtReason;
  /** The tag's last value that was not in doubt. */
  before: { id: string; object: string };
}

/** A change that the tag branch doesn't take. */
export interface Rejection extends RecordedTag {
  reason: RejectionReason;
  /** What the tag should be by the tag branch: nulls if it should not exist. */
  live: { id: string | null; object: string | null };
  /** Set while `live` is itself in doubt. No repair is made then. */
  doubt?: TagDoubt;
}

export function idsOf(target: TagTarget | null): Rejection['live'] {
  return { id: target?.peeled ?? null, object: target?.object ?? null };
}

export function tagDoubtOf({ reason, before }: Doubt): TagDoubt {
  return { reason, before: { id: before.peeled, object: before.object } };
}

export function rejectionOf({ name, reason, past, target, doubt }: RejectedChange): Rejection {
  const live = idsOf(reason === 'retired' ? null : liveTarget(past));
  return { name, reason, ...idsOf(target), live, ...(doubt && { doubt: tagDoubtOf(doubt) }) };
}
