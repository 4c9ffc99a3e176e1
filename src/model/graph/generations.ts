// Queries that count steps along the graph.
import type { CommitSet } from './commit-set.js';
import type { Dag } from './dag.js';

const FAR = 2 ** 30;

/** `set^n`, where the first parent is 1. */
export function nthParents(dag: Dag, set: CommitSet, n: number): CommitSet {
  if (n === 0) return set;
  const result = dag.setOf();
  for (const commit of set.toArray()) {
    const at = dag.starts[commit] + n - 1;
    if (at < dag.starts[commit + 1]) result.add(dag.edges[at]);
  }
  return result;
}

/** `set~n` */
export function nthAncestors(dag: Dag, set: CommitSet, n: number): CommitSet {
  const result = dag.setOf();
  for (let commit of set.toArray()) {
    let left = n;
    for (; left > 0 && dag.starts[commit] < dag.starts[commit + 1]; left--) {
      commit = dag.edges[dag.starts[commit]];
    }
    if (left === 0) result.add(commit);
  }
  return result;
}

/** The set and all that first parents lead to from it. */
export function firstParentAncestors(dag: Dag, set: CommitSet): CommitSet {
  const result = set.clone();
  for (let commit = set.last() ?? -1; commit >= 0; commit--) {
    const hasParent = dag.starts[commit] < dag.starts[commit + 1];
    if (hasParent && result.has(commit)) result.add(dag.edges[dag.starts[commit]]);
  }
  return result;
}

function distancesFrom(dag: Dag, set: CommitSet): Int32Array {
  const distance = new Int32Array(dag.size).fill(FAR);
  for (const commit of set.toArray()) distance[commit] = 0;
  return distance;
}

export function ancestorsWithin(dag: Dag, set: CommitSet, depth: number): CommitSet {
  if (depth >= FAR) return dag.ancestors(set);
  const distance = distancesFrom(dag, set);
  for (let commit = dag.size - 1; commit >= 0; commit--) {
    for (let i = dag.starts[commit]; i < dag.starts[commit + 1]; i++) {
      distance[dag.edges[i]] = Math.min(distance[dag.edges[i]], distance[commit] + 1);
    }
  }
  return dag.all().filter((commit) => distance[commit] <= depth);
}

export function descendantsWithin(dag: Dag, set: CommitSet, depth: number): CommitSet {
  if (depth >= FAR) return dag.descendants(set);
  const distance = distancesFrom(dag, set);
  for (let commit = 0; commit < dag.size; commit++) {
    for (let i = dag.starts[commit]; i < dag.starts[commit + 1]; i++) {
      distance[commit] = Math.min(distance[commit], distance[dag.edges[i]] + 1);
    }
  }
  return dag.all().filter((commit) => distance[commit] <= depth);
}

export function merges(dag: Dag): CommitSet {
  const { starts, size } = dag;
  const result = dag.setOf();
  for (let commit = 0; commit < size; commit++) {
    if (starts[commit + 1] - starts[commit] > 1) result.add(commit);
  }
  return result;
}

export const NO_CHILD = -1;
export const SEVERAL_CHILDREN = -2;

/** For each commit its one child, `NO_CHILD` or `SEVERAL_CHILDREN`. */
export function soleChildren(dag: Dag): Int32Array {
  const child = new Int32Array(dag.size).fill(NO_CHILD);
  for (let commit = 0; commit < dag.size; commit++) {
    for (let i = dag.starts[commit]; i < dag.starts[commit + 1]; i++) {
      const known = child[dag.edges[i]];
      child[dag.edges[i]] = known === NO_CHILD || known === commit ? commit : SEVERAL_CHILDREN;
    }
  }
  return child;
}
