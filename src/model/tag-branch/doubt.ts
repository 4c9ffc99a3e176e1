// An accident and a decision can leave the same refs. A change that could be either is recorded,
// but doubted: nothing enforces it until a person has decided.
import { unique } from '../collections.js';
import { REMOVED } from '../tags/tag-value.js';
import {
  isAnnotated,
  lastCommit,
  liveTarget,
  liveValue,
  type Doubt,
  type DoubtReason,
  type TagPast,
  type TagTarget,
} from './rule.js';

/** What has been found out about the commits and tag objects in question. */
export interface Evidence {
  /** The commits that a branch holds. */
  onBranch: ReadonlySet<string>;
  /** When each tag object was made, where it says so. */
  taggedAt: ReadonlyMap<string, number>;
  /** The commits of removed tags that come later in commit order than every tag that remains. */
  beyondTags: ReadonlySet<string>;
}

/**
 * Whether the removal of tags at these commits looks like a stale clone's `--mirror` or `--prune`.
 *
 *     the tags that go          a tag remains at the latest of them, or later   erased
 *     one, or all at a commit   either way                                      no
 *     at several commits        yes, as a release does after its candidates     no
 *     at several commits        no                                              yes
 */
export function looksErased(commits: readonly string[], { beyondTags }: Evidence): boolean {
  return unique(commits).length > 1 && commits.some((id) => beyondTags.has(id));
}

/**
 * The doubt on a tag once it has changed to `next` unannounced. `isNew` says that this change is
 * to be told of. An earlier doubt stays, in silence, while the tag is no better than it was then.
 *
 *     the change                                                     doubt
 *     a tag object gives way to an older one                         older, new
 *     from a commit on a branch to a commit on none                  stray, new
 *     a removal, among others that look erased                       erased, new
 *     one of the first two, seen from the value before a doubt       the same, not new
 *     another removal of a doubted tag, as half of a correction      as it was
 *     any other                                                      none
 *
 * A doubt upon a doubt keeps the first `before`, so that to restore it brings back no accident.
 */
export function doubtAfter(
  past: TagPast,
  next: TagTarget | null,
  evidence: Evidence,
  isErased = false,
): { doubt: Doubt | undefined; isNew: boolean } {
  const doubtFrom = (before: TagTarget | null | undefined): Doubt | undefined => {
    const reason = before && next && reasonToDoubt(before, next, evidence);
    return reason ? { reason, before } : undefined;
  };
  const [live, earlier] = [liveTarget(past), standingDoubt(past, evidence)];
  const erased = live && !next && isErased ? ({ reason: 'erased', before: live } as const) : null;
  const doubt = erased ?? doubtFrom(live);
  if (doubt) return { doubt: { ...doubt, before: (earlier ?? doubt).before }, isNew: true };
  return { doubt: next ? doubtFrom(earlier?.before) : earlier, isNew: false };
}

function reasonToDoubt(before: TagTarget, next: TagTarget, evidence: Evidence): DoubtReason | null {
  if (isOlder(next, before, evidence)) return 'older';
  const { onBranch } = evidence;
  return onBranch.has(before.peeled) && !onBranch.has(next.peeled) ? 'stray' : null;
}

export function isOlder(
  target: TagTarget | null,
  than: TagTarget | undefined,
  { taggedAt }: Pick<Evidence, 'taggedAt'>,
): boolean {
  if (!target || !than || !isAnnotated(target) || !isAnnotated(than)) return false;
  return (taggedAt.get(target.object) ?? Infinity) < (taggedAt.get(than.object) ?? -Infinity);
}

/** The recorded doubt, unless it was of a stray commit that has since reached a branch. */
export function standingDoubt(
  past: TagPast,
  { onBranch }: Pick<Evidence, 'onBranch'>,
): Doubt | undefined {
  const hasEnded = past.doubt?.reason === 'stray' && onBranch.has(lastCommit(past) ?? '');
  return hasEnded ? undefined : past.doubt;
}

/**
 * The doubt that forbids the repair of a rejected change to `next`, if there is one.
 *
 *     the branch ends at                 next                        may be repaired
 *     a value that is not in doubt       any                         yes
 *     a doubted value, or erased         any                         no: that could be the accident
 *     the removal of a doubted value     that value again            yes
 *     the removal of a doubted value     another                     no: that could be the correction
 */
export function doubtAgainstRepair(
  past: TagPast,
  next: TagTarget | null,
  evidence: Pick<Evidence, 'onBranch'>,
): Doubt | undefined {
  const doubt = standingDoubt(past, evidence);
  const wasRemovedSince = liveValue(past) === REMOVED && doubt?.reason !== 'erased';
  return wasRemovedSince && next?.object === past.targets.at(-1)?.object ? undefined : doubt;
}
