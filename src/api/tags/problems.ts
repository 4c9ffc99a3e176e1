// Words the rules' findings as the problems that refusals, notes and `tags check` show.
import type { TagSources } from '../../adapter/tags/sources.js';
import { readCommits } from '../../git/commits.js';
import { TAG_BRANCH } from '../../git/refs.js';
import type { Hint } from '../../model/errors.js';
import type { WeighedTag } from '../../model/tags/live-value.js';
import type { Alarm, AlarmKind } from '../../model/tags/tag-alarm.js';
import { isUnanimous, type Side, type SourcedClaim } from '../../model/tags/tag-facts.js';
import { faultsOn, refValue, type Fault } from '../../model/tags/tag-fault.js';
import type { TagSource } from '../../model/tags/tag-source.js';
import { idOrNull } from '../../model/tags/tag-value.js';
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

export class ProblemList {
  readonly problems: TagProblem[] = [];
  readonly hints: TagHints;

  constructor(private readonly sources: TagSources) {
    this.hints = new TagHints(sources);
  }

  async addFault(tag: WeighedTag, fault: Fault, hints?: Hint[]): Promise<void> {
    const { reason, held, rivals } = fault;
    this.problems.push({
      name: tag.facts.name,
      reason: reason === 'unseen' ? 'conflict' : reason,
      ...(await this.valuesOf(held, rivals)),
      hints: hints ?? (await this.hints.forFault(tag, fault)),
    });
  }

  async addAlarm(name: string, alarm: Alarm): Promise<void> {
    this.problems.push({
      name,
      reason: alarm.kind === 'returned' ? 'removed' : 'alarm',
      ...(await this.valuesOf(refValue('remote', alarm.now), [refValue('remote', alarm.was)])),
      hints: await this.hints.forAlarm(name, alarm),
      alarm: alarm.kind,
    });
  }

  private async valuesOf(
    mine: SourcedClaim,
    rivals: readonly SourcedClaim[],
  ): Promise<Pick<TagProblem, 'held' | 'others'>> {
    const blame = this.problems.length < BLAMED_PROBLEMS;
    const [held, ...others] = await Promise.all(
      [mine, ...rivals].map(async (claim) => ({
        id: idOrNull(claim.value),
        source: await sourceOf(this.sources, claim, blame),
      })),
    );
    return { held, others };
  }
}

/** Alarms, conflicts, and obsolete values on the sides named. */
export async function findProblems(
  sources: TagSources,
  sides: readonly Side[],
  names: readonly string[],
  alarms: ReadonlyMap<string, Alarm>,
): Promise<TagProblem[]> {
  const list = new ProblemList(sources);
  for (const name of names) {
    const alarm = alarms.get(name);
    if (alarm) await list.addAlarm(name, alarm);
    if (alarm || isUnanimous(sources.facts(name))) continue;
    const tag = await sources.weigh(name);
    for (const fault of faultsOn(sides, tag)) await list.addFault(tag, fault);
  }
  return list.problems;
}

/** For a file, `index` picks one of the name's lines, and `blame` looks up who wrote it. */
export async function sourceOf(
  { session: { backend }, path, remote }: TagSources,
  claim: SourcedClaim,
  blame: boolean,
  index = -1,
): Promise<TagSource> {
  if (claim.source === 'local') return { kind: 'local' };
  if (claim.source !== 'file') return { kind: 'remote', remote: remote?.label ?? '' };
  const { head, place } = claim;
  const line = claim.lines.at(index) ?? 0;
  const commit = blame ? await backend.lineOrigin(head, path, line) : null;
  const author = commit === null ? null : (await readCommits(backend, [commit]))[0].author.name;
  const branch = place === 'tag-branch' && { branch: TAG_BRANCH };
  return { kind: 'file', path, head, line, commit, author, ...branch };
}
