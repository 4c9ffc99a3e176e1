import { midpoint } from './midpoint.js';
import { opposite, type BisectMarks, type Side } from './sets.js';
import type { CommitSet } from '../graph/commit-set.js';
import type { Dag } from '../graph/dag.js';

export type BisectState =
  'idle' | 'waiting' | 'testing' | 'found' | 'ambiguous' | 'unrelated' | 'inconsistent';

export interface BisectSearch {
  state: BisectState;
  /** Whether the search is for the first bad commit or the first good one. */
  seeking: Side | null;
  /** The commit to test, while `testing`. */
  next: number | null;
  /** How many candidates there are. */
  remaining: number;
  culprits: number[];
  /** How many commits outside the candidates may still be the real culprit. */
  unchecked: number;
  /** The common ancestor from which to go on. */
  extendTo: number | null;
  /** The commit to test in order to go on: `extendTo`, or else the best of the suspects. */
  extension: number | null;
}

const NOTHING: BisectSearch = {
  state: 'idle',
  seeking: null,
  next: null,
  remaining: 0,
  culprits: [],
  unchecked: 0,
  extendTo: null,
  extension: null,
};

const SIDES = ['bad', 'good'] as const;

/** Where a bisection stands. With a `scope`, only its commits and the marks are candidates. */
export function bisectSearch(dag: Dag, marks: BisectMarks, scope?: CommitSet): BisectSearch {
  if (marks.good.isEmpty() || marks.bad.isEmpty()) {
    const unmarked = marks.good.or(marks.bad).or(marks.skip).isEmpty();
    return { ...NOTHING, culprits: [], state: unmarked ? 'idle' : 'waiting' };
  }
  const search = new Search(dag, marks, scope?.or(marks.good).or(marks.bad) ?? dag.all());
  for (const seeking of SIDES) {
    const end = search.endOf(seeking);
    const older = marks[opposite(seeking)];
    const region = dag.range(older, end).minus(dag.ancestors(older));
    if (!region.and(end).isEmpty()) return search.within(region, seeking);
  }
  const directions = directionsOf(dag, marks);
  if (directions.length === 1) return search.within(search.suspects(directions[0]), directions[0]);
  if (directions.length === 2) return { ...NOTHING, culprits: [], state: 'inconsistent' };
  return search.betweenUnrelatedEnds();
}

/** Each side that has a mark at or after a mark of the other. Two of them contradict. */
export function directionsOf(dag: Dag, marks: BisectMarks): Side[] {
  return SIDES.filter((side) => !dag.ancestors(marks[side]).and(marks[opposite(side)]).isEmpty());
}

/** Which first commit the marks seek, if they tell. Cheaper than the whole search. */
export function directionOf(dag: Dag, marks: BisectMarks): Side | null {
  const directions = directionsOf(dag, marks);
  return directions.length < 2 ? (directions.at(0) ?? null) : bisectSearch(dag, marks).seeking;
}

/** One of `commits` that can't be marked `side`, and the mark that it would contradict. */
export function contradiction(
  dag: Dag,
  marks: BisectMarks,
  side: Side,
  commits: CommitSet,
): { commit: number; against: number } | undefined {
  if (directionsOf(dag, { ...marks, [side]: marks[side].or(commits) }).length < 2) return undefined;
  const others = marks[opposite(side)];
  const both = commits.and(others).first();
  if (both !== undefined) return { commit: both, against: both };
  // Marks of the side that is sought must come after the other side's.
  const seeking = directionOf(dag, marks) ?? 'bad';
  const [forward, backward] = [dag.descendants.bind(dag), dag.ancestors.bind(dag)];
  const [toward, away] = seeking === side ? [backward, forward] : [forward, backward];
  const commit = commits.and(toward(others)).first();
  if (commit === undefined) return undefined;
  return {
    commit,
    against:
      away(dag.setOf([commit]))
        .and(others)
        .first() ?? commit,
  };
}

class Search {
  constructor(
    private readonly dag: Dag,
    private readonly marks: BisectMarks,
    private readonly scope: CommitSet,
  ) {}

  /** The earliest mark of a side. */
  endOf(side: Side): CommitSet {
    return this.dag.setOf(this.marks[side].toArray().subarray(0, 1));
  }

  suspects(seeking: Side): CommitSet {
    const cleared = this.dag.ancestors(this.marks[opposite(seeking)]);
    const common = this.dag.commonAncestors(this.marks[seeking]).minus(cleared);
    // With none in common the change was made twice, as by a cherry-pick: look for one of them.
    return common.and(this.scope).isEmpty()
      ? this.dag.ancestors(this.endOf(seeking)).minus(cleared)
      : common;
  }

  within(region: CommitSet, seeking: Side): BisectSearch {
    const candidates = region.and(this.scope);
    const remaining = candidates.count();
    const next = this.bestTest(region);
    const base = { ...NOTHING, culprits: [], seeking, remaining };
    if (next !== null) return { ...base, state: 'testing', next };

    const suspects = this.suspects(seeking);
    const unchecked = suspects.and(this.scope).minus(candidates);
    const extendTo = unchecked.isEmpty() ? null : this.forkBelow(candidates, seeking);
    return {
      ...base,
      state: remaining === 1 ? 'found' : 'ambiguous',
      culprits: [...candidates.toArray()],
      unchecked: unchecked.count(),
      extendTo,
      extension: unchecked.isEmpty() ? null : (extendTo ?? this.bestTest(suspects)),
    };
  }

  betweenUnrelatedEnds(): BisectSearch {
    const extendTo = this.untestedFork(this.endOf('bad').or(this.endOf('good')));
    const extension =
      extendTo ?? this.bestTest(this.suspects('bad')) ?? this.bestTest(this.suspects('good'));
    return { ...NOTHING, culprits: [], state: 'unrelated', extendTo, extension };
  }

  private bestTest(region: CommitSet): number | null {
    return midpoint(this.dag, region, region.and(this.scope), this.marks.skip) ?? null;
  }

  /** Takes the earliest merge with an unchecked side, and gives the commit where its sides forked. */
  private forkBelow(candidates: CommitSet, seeking: Side): number | null {
    const { dag } = this;
    const checked = dag.ancestors(this.marks[opposite(seeking)]).or(candidates);
    for (const merge of candidates.toArray()) {
      const parents = dag.parentsOf(merge);
      const side = parents.find((parent) => !checked.has(parent));
      const other = parents.find((parent) => checked.has(parent));
      if (side !== undefined && other !== undefined) {
        return this.untestedFork(dag.setOf([side, other]));
      }
    }
    return null;
  }

  private untestedFork(ends: CommitSet): number | null {
    const { good, bad, skip } = this.marks;
    const fork = this.dag.commonAncestors(ends).last();
    return fork === undefined || good.or(bad).or(skip).has(fork) ? null : fork;
  }
}
