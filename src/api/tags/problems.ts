// What is wrong with a tag, in the terms that refusals, notes and `tags check` share.
import type { Alarm, AlarmKind } from '../../adapter/tags/alarms.js';
import type { SourcedClaim, TagSource } from '../../adapter/tags/known-tags.js';
import type { TagSources } from '../../adapter/tags/sources.js';
import { unique } from '../../model/collections.js';
import type { Hint } from '../../model/errors.js';
import type { Resolution } from '../../model/tags/tag-rule.js';
import { idOrNull, REMOVED } from '../../model/tags/tag-value.js';
import { TagHints } from './hints.js';

/** Blaming costs a walk for each line, so of very many problems only the first get it. */
const BLAMED_PROBLEMS = 20;

export interface TagValue {
  /** Null for a removal. */
  id: string | null;
  source: TagSource;
}

export interface TagProblem {
  name: string;
  reason: 'obsolete' | 'removed' | 'conflict' | 'fixed' | 'retired' | 'lookalike' | 'alarm';
  /** The value that is not the only live one. */
  held: TagValue;
  /** The values that stand against it. */
  others: TagValue[];
  hints: Hint[];
  /** What is suspect about the remote's value, if anything is. */
  alarm?: AlarmKind;
}

/** A value of this clone's ref or the remote's, where the claim's history doesn't matter. */
export function refValue(source: 'local' | 'remote', value: string): SourcedClaim {
  return { kind: 'ref', source, value, history: [], steps: [] };
}

export class ProblemList {
  readonly problems: TagProblem[] = [];
  readonly hints: TagHints;

  constructor(private readonly sources: TagSources) {
    this.hints = new TagHints(sources);
  }

  /** Adds a problem unless `held` has the only live value. */
  async judge(
    name: string,
    held: SourcedClaim,
    claims: readonly SourcedClaim[],
    { live }: Resolution,
  ): Promise<void> {
    if (live.length === 1 && live[0] === held.value) return;
    const { hints, sources } = this;
    if (sources.kindOf(name) === 'retired') return this.addRetired(name, held);
    const isConflict = live.length === 0 || live.includes(held.value);
    const reason = isConflict
      ? 'conflict'
      : live.every((v) => v === REMOVED)
        ? 'removed'
        : 'obsolete';
    const rivals = unique(live.length > 0 ? live : claims.map(({ value }) => value))
      .filter((value) => value !== held.value)
      .map((value) => claims.find((claim) => claim.value === value) ?? refValue('remote', value));
    if (held.source === 'remote' && live.length === 1) {
      return this.add(name, reason, held, rivals, [hints.correctRemote(name, live[0])]);
    }
    const take = rivals
      .slice(0, 1)
      .map(({ value }) => (live.length === 1 ? hints.sync() : hints.takeTheirs(name, value)));
    const setting = reason === 'removed' ? [] : hints.floating(name);
    await this.add(name, reason, held, rivals, [
      ...take,
      hints.insist(name, held.value),
      ...setting,
    ]);
  }

  addRetired(name: string, held: SourcedClaim): Promise<void> {
    const remedy =
      held.source === 'remote'
        ? this.hints.correctRemote(name, REMOVED)
        : this.hints.removeHere(name);
    return this.add(name, 'retired', held, [], [remedy]);
  }

  async addAlarm(name: string, alarm: Alarm): Promise<void> {
    const reason = alarm.kind === 'returned' ? 'removed' : 'alarm';
    const [now, was] = [refValue('remote', alarm.now), refValue('remote', alarm.was)];
    await this.add(name, reason, now, [was], await this.hints.alarm(name, alarm));
    this.problems[this.problems.length - 1].alarm = alarm.kind;
  }

  async add(
    name: string,
    reason: TagProblem['reason'],
    held: SourcedClaim,
    rivals: readonly SourcedClaim[],
    hints: Hint[],
  ): Promise<void> {
    const blame = this.problems.length < BLAMED_PROBLEMS;
    const [first, ...others] = await Promise.all(
      [held, ...rivals].map(async (claim) => ({
        id: idOrNull(claim.value),
        source: await this.sources.sourceOf(claim, blame),
      })),
    );
    this.problems.push({ name, reason, held: first, others, hints });
  }
}

/** Alarms, conflicts, and obsolete values on the sides named. */
export async function findProblems(
  sources: TagSources,
  sides: readonly SourcedClaim['source'][],
  names: readonly string[],
  alarms: ReadonlyMap<string, Alarm>,
): Promise<TagProblem[]> {
  const list = new ProblemList(sources);
  for (const name of names) {
    const alarm = alarms.get(name);
    if (alarm) await list.addAlarm(name, alarm);
    if (alarm || sources.isUnanimous(name)) continue;
    const claims = await sources.claims(name);
    const resolution = await sources.resolve(name, claims);
    for (const held of troubledClaims(claims, resolution, sides)) {
      // A floating tag that was moved here and is not yet pushed is no fault of the remote's.
      const isAwaited =
        sources.kindOf(name) === 'floating' &&
        held.source === 'remote' &&
        sources.localSteps(name).at(-1)?.value === resolution.value;
      if (!isAwaited) await list.judge(name, held, claims, resolution);
    }
  }
  return list.problems;
}

export function troubledClaims(
  claims: readonly SourcedClaim[],
  { status, value, live }: Resolution,
  sides: readonly SourcedClaim['source'][],
): SourcedClaim[] {
  if (status !== 'conflict') {
    // A side that lacks the tag holds nothing obsolete.
    const isStale = (claim: SourcedClaim): boolean =>
      claim.value !== value && (claim.value !== REMOVED || claim.source === 'local');
    return sides.flatMap(
      (side) => claims.find((claim) => claim.source === side && isStale(claim)) ?? [],
    );
  }
  const mine = claims.find((claim) => claim.source === 'local' && live.includes(claim.value));
  return [mine ?? claims.find((claim) => claim.value === value) ?? claims[0]];
}
