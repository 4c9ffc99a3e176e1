import type { CommitSet } from './commit-set.js';
import type { Dag } from './dag.js';

export interface ShownEdge {
  to: number;
  /** The edge passes through commits that are not shown. */
  hidden: boolean;
}

/**
 * The edges to draw when only `shown` is drawn: to each parent that is shown, and through hidden
 * commits to the nearest shown ancestors that no other edge leads to already.
 */
export function shownEdges(dag: Dag, shown: CommitSet): Map<number, ShownEdge[]> {
  const edges = new Map<number, ShownEdge[]>();
  const nearest = new Map<number, number[]>();
  const visitedBy = new Int32Array(dag.size).fill(-1);

  const withoutImplied = (commit: number, targets: number[]): number[] => {
    if (targets.length < 2) return targets;
    const earliest = targets.reduce((a, b) => Math.min(a, b));
    const stack = [...targets];
    for (let from = stack.pop(); from !== undefined; from = stack.pop()) {
      for (const { to } of edges.get(from) ?? []) {
        if (to < earliest || visitedBy[to] === commit) continue;
        visitedBy[to] = commit;
        stack.push(to);
      }
    }
    return targets.filter((target) => visitedBy[target] !== commit);
  };

  for (const commit of dag.range(shown, shown).toArray()) {
    const parents = dag.parentsOf(commit);
    const direct = parents.filter((parent) => shown.has(parent));
    const reached = [...new Set(parents.flatMap((parent) => nearest.get(parent) ?? []))];
    if (!shown.has(commit)) {
      nearest.set(commit, parents.length > 1 ? withoutImplied(commit, reached) : reached);
      continue;
    }
    const allDirect = reached.every((to) => direct.includes(to));
    const needed = new Set([...direct, ...(allDirect ? [] : withoutImplied(commit, reached))]);
    edges.set(
      commit,
      reached.filter((to) => needed.has(to)).map((to) => ({ to, hidden: !direct.includes(to) })),
    );
    nearest.set(commit, [commit]);
  }
  return edges;
}
