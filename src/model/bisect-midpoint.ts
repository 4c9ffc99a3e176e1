import type { CommitSet } from './commit-set.js';
import type { Dag } from './dag.js';

/**
 * The testable commit that best halves `counted` into its ancestors and the rest, the earliest
 * of equals; none if no test could rule anything out. `region` holds all that lies between the
 * counted commits.
 *
 * Counting every commit's ancestors would be quadratic. Instead each count rules out many others:
 * below half, all of a commit's ancestors are worse than it, and above half all its descendants.
 */
export function midpoint(
  history: Dag,
  region: CommitSet,
  counted: CommitSet,
  skipped: CommitSet,
): number | undefined {
  const members = region.toArray();
  const dag = history.restrictTo(members);
  const weights = new Uint8Array(dag.size);
  const open = new Int32Array(dag.size);
  let openCount = 0;
  for (let commit = 0; commit < dag.size; commit++) {
    if (!counted.has(members[commit])) continue;
    weights[commit] = 1;
    if (!skipped.has(members[commit])) open[openCount++] = commit;
  }
  const total = counted.count();
  const reached = new Uint8Array(dag.size);
  let best = -1;
  let bestScore = 0;
  while (openCount > 0) {
    const probe = open[openCount >>> 1];
    const below = markAncestors(dag, probe, weights, reached);
    const score = Math.min(below, total - below);
    if (score > bestScore || (score === bestScore && probe < best)) {
      [best, bestScore] = [probe, score];
    }
    if (2 * below > total) markDescendants(dag, probe, open[openCount - 1], reached);
    openCount = dropMarked(open, openCount, reached);
  }
  return best < 0 ? undefined : members[best];
}

/** Returns their total weight. */
function markAncestors(dag: Dag, from: number, weights: Uint8Array, marks: Uint8Array): number {
  const { starts, edges } = dag;
  let weight = 0;
  marks.fill(0)[from] = 1;
  for (let commit = from; commit >= 0; commit--) {
    if (marks[commit] === 0) continue;
    weight += weights[commit];
    for (let i = starts[commit], end = starts[commit + 1]; i < end; i++) marks[edges[i]] = 1;
  }
  return weight;
}

function markDescendants(dag: Dag, from: number, upTo: number, marks: Uint8Array): void {
  const { starts, edges } = dag;
  marks.fill(0)[from] = 1;
  for (let commit = from + 1; commit <= upTo; commit++) {
    for (let i = starts[commit], end = starts[commit + 1]; i < end; i++) {
      marks[commit] |= marks[edges[i]];
    }
  }
}

function dropMarked(commits: Int32Array, count: number, marks: Uint8Array): number {
  let kept = 0;
  for (let i = 0; i < count; i++) if (marks[commits[i]] === 0) commits[kept++] = commits[i];
  return kept;
}
