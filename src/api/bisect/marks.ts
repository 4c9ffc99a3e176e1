import type { StoredBisection } from '../../git/bisect-state.js';
import type { BisectMarks } from '../../model/bisect-sets.js';
import type { CommitSet } from '../../model/commit-set.js';
import type { Graph } from '../../model/commit-table.js';

export function markedIds(stored: StoredBisection | null): string[] {
  if (!stored) return [];
  return [
    ...Object.values(stored.marks).flat(),
    ...(stored.current === null ? [] : [stored.current]),
  ];
}

export function marksOn(graph: Graph, stored: StoredBisection | null): BisectMarks {
  const setOf = (ids: string[] = []): CommitSet =>
    graph.dag.setOf(ids.flatMap((id) => graph.find(id) ?? []));
  return {
    good: setOf(stored?.marks.good),
    bad: setOf(stored?.marks.bad),
    skip: setOf(stored?.marks.skip),
    current: graph.find(stored?.current ?? ''),
  };
}
