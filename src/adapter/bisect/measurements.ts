// The numbers that `bisect run --metric` has stored.
import { median } from '../../model/bisect/metric.js';
import { opposite, type Side } from '../../model/bisect/sets.js';
import { groupBy } from '../../model/collections.js';
import { commitsOf } from '../../model/graph/commit-table.js';
import type { Bisection } from './search.js';

export interface Measured {
  id: string;
  values: number[];
  /** Unknown while no mark or answer tells. */
  side: Side | undefined;
}

/** The commits that were measured, in commit order, if the last command was a metric run. */
export function measuredCommits({ stored, graph, marks }: Bisection): Measured[] {
  const { dag } = graph;
  const last = stored.steps.at(-1);
  if (typeof last?.evidence.at(-1)?.result !== 'number') return [];
  const culprits = commitsOf(graph, last.culprits ?? []);
  const seeking = culprits.and(marks.bad).isEmpty() ? 'good' : 'bad';
  const affected = dag.descendants(culprits);
  const sideOf = (commit: number): Side | undefined => {
    const marked = (['good', 'bad'] as const).find((side) => marks[side].has(commit));
    if (marked || culprits.isEmpty()) return marked;
    return affected.has(commit) ? seeking : opposite(seeking);
  };
  const measurements = stored.steps
    .flatMap(({ evidence }) => evidence)
    .flatMap(({ id, result }) => {
      const commit = graph.find(id);
      return commit !== undefined && typeof result === 'number' ? { commit, value: result } : [];
    });
  return [...groupBy(measurements, ({ commit }) => commit)]
    .sort(([a], [b]) => a - b)
    .map(([commit, taken]) => ({
      id: graph.idOf(commit),
      values: taken.map(({ value }) => value),
      side: sideOf(commit),
    }));
}

/** The median of each side, once both have been measured. */
export function levelsOf(measured: Measured[]): Record<Side, number> | undefined {
  const [good, bad] = (['good', 'bad'] as const).map((wanted) =>
    measured.flatMap(({ side, values }) => (side === wanted ? values : [])),
  );
  return good.length > 0 && bad.length > 0 ? { good: median(good), bad: median(bad) } : undefined;
}
