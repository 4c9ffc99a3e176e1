// What is wrong with a value that someone holds. Refusals, notes and `tags check` share this.
import { unique } from '../collections.js';
import type { WeighedTag } from './live-value.js';
import { lastValue, type Side, type SourcedClaim } from './tag-facts.js';
import { REMOVED } from './tag-value.js';

export interface Fault {
  /** `unseen` is the deletion of a value that this clone has never had. */
  reason: 'obsolete' | 'removed' | 'conflict' | 'fixed' | 'retired' | 'lookalike' | 'unseen';
  held: SourcedClaim;
  /** The claims that stand against it. */
  rivals: SourcedClaim[];
}

/** A value of this clone's ref or the remote's, where its history doesn't matter. */
export function refValue(source: Side, value: string): SourcedClaim {
  return { kind: 'ref', source, value, history: [] };
}

/**
 *     the live values are          the held one is
 *     only the held one            right
 *     anything, the name retired   retired
 *     several with it, or none     in conflict
 *     only a removal               removed
 *     others                       obsolete
 */
export function faultOf(held: SourcedClaim, tag: WeighedTag): Fault | undefined {
  const { facts, claims, live, status } = tag;
  if (live.length === 1 && live[0] === held.value) return undefined;
  if (facts.kind === 'retired') return { reason: 'retired', held, rivals: [] };
  const rivals = unique(live.length > 0 ? live : claims.map(({ value }) => value))
    .filter((value) => value !== held.value)
    .map((value) => claims.find((claim) => claim.value === value) ?? refValue('remote', value));
  if (live.length === 0 || live.includes(held.value)) return { reason: 'conflict', held, rivals };
  return { reason: status === 'removed' ? 'removed' : 'obsolete', held, rivals };
}

/** One fault for a conflict. Otherwise one for each of the sides that holds an old value. */
export function faultsOn(sides: readonly Side[], tag: WeighedTag): Fault[] {
  const { facts, claims, status, value, live } = tag;
  // The remote is not at fault for lacking a tag, or while a floating one waits here for its push.
  const isAwaited = facts.kind === 'floating' && lastValue(facts.here) === value;
  const isStale = (claim: SourcedClaim): boolean =>
    claim.value !== value && (claim.source === 'local' || (claim.value !== REMOVED && !isAwaited));
  const mine = claims.find((claim) => claim.source === 'local' && live.includes(claim.value));
  const held =
    status === 'conflict'
      ? [mine ?? claims.find((claim) => claim.value === value) ?? claims[0]]
      : sides.flatMap((side) => claims.find((one) => one.source === side && isStale(one)) ?? []);
  return held.flatMap((claim) => faultOf(claim, tag) ?? []);
}
