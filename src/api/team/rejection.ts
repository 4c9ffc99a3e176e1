import {
  liveTarget,
  type RejectionReason,
  type TagPast,
  type TagTarget,
} from '../../model/tag-branch/rule.js';

/** A tag's value. For an annotated tag `id` is the commit and `object` the tag object. */
export interface RecordedTag {
  name: string;
  /** Null for a removal. */
  id: string | null;
  object: string | null;
}

/** A change that the record doesn't take. */
export interface Rejection extends RecordedTag {
  reason: RejectionReason;
  /** What the tag should be by the record: nulls if it should not exist. */
  live: { id: string | null; object: string | null };
}

export function idsOf(target: TagTarget | null): Rejection['live'] {
  return { id: target?.peeled ?? null, object: target?.object ?? null };
}

export function rejectionOf(
  name: string,
  reason: RejectionReason,
  past: TagPast,
  next: TagTarget | null,
): Rejection {
  return {
    name,
    reason,
    ...idsOf(next),
    live: idsOf(reason === 'retired' ? null : liveTarget(past)),
  };
}
