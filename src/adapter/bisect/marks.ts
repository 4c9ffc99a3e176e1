import type { StoredBisection } from '../../git/bisect/state.js';
import type { BisectMarks } from '../../model/bisect/sets.js';
import { commitsOf, type Graph } from '../../model/graph/commit-table.js';

export function markedIds(stored: StoredBisection | null): string[] {
  if (!stored) return [];
  return [
    ...Object.values(stored.marks).flat(),
    ...(stored.current === null ? [] : [stored.current]),
  ];
}

export function marksOn(graph: Graph, stored: StoredBisection | null): BisectMarks {
  return {
    good: commitsOf(graph, stored?.marks.good ?? []),
    bad: commitsOf(graph, stored?.marks.bad ?? []),
    skip: commitsOf(graph, stored?.marks.skip ?? []),
    current: graph.find(stored?.current ?? ''),
  };
}
