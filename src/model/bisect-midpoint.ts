import { CommitSet } from './commit-set.js';
import type { Dag } from './dag.js';

/** One pass counts the ancestors of this many commits, with a bit for each. */
const PROBES = 32;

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
  const weights = new Uint8Array(dag.size).fill(1);
  for (const commit of region.minus(counted).toArray()) weights[positionIn(members, commit)] = 0;
  const masks = new Int32Array(dag.size);
  for (const commit of region.minus(counted.minus(skipped)).toArray())
    masks[positionIn(members, commit)] = 1;
  const open = CommitSet.full(dag.size).toArray();
  let openCount = dropMarked(open, open.length, masks, 1);
  const total = counted.count();
  let best = -1;
  let bestScore = 0;
  while (openCount > 0) {
    const count = Math.min(PROBES, openCount);
    const probes = Array.from(
      { length: count },
      (_, i) => open[Math.floor(((i + 0.5) * openCount) / count)],
    );
    const tallies = spreadToAncestors(dag, probes, weights, masks);
    let small = 0;
    const large: number[] = [];
    probes.forEach((probe, bit) => {
      const below = weightOf(tallies, bit);
      const score = Math.min(below, total - below);
      if (score > bestScore || (score === bestScore && probe < best))
        [best, bestScore] = [probe, score];
      if (2 * below > total) large.push(probe);
      else small |= 1 << bit;
    });
    openCount = dropMarked(open, openCount, masks, small);
    if (openCount === 0) break;
    markDescendants(dag, large, open[openCount - 1], masks);
    openCount = dropMarked(open, openCount, masks, 1);
  }
  return best < 0 ? undefined : members[best];
}

/**
 * Gives each commit a bit for each probe that it is an ancestor of. Returns, for each of a mask's
 * four bytes, the weight of the commits with each value of it.
 */
function spreadToAncestors(
  dag: Dag,
  probes: number[],
  weights: Uint8Array,
  masks: Int32Array,
): Int32Array {
  const { starts, edges } = dag;
  const tallies = new Int32Array(4 * 256);
  masks.fill(0);
  probes.forEach((probe, bit) => (masks[probe] = 1 << bit));
  for (let commit = probes[probes.length - 1]; commit >= 0; commit--) {
    const mask = masks[commit];
    const weight = weights[commit];
    tallies[mask & 255] += weight;
    tallies[256 + ((mask >>> 8) & 255)] += weight;
    tallies[512 + ((mask >>> 16) & 255)] += weight;
    tallies[768 + (mask >>> 24)] += weight;
    for (let i = starts[commit], end = starts[commit + 1]; i < end; i++) masks[edges[i]] |= mask;
  }
  return tallies;
}

function weightOf(tallies: Int32Array, bit: number): number {
  const [base, flag] = [256 * (bit >>> 3), 1 << (bit & 7)];
  let weight = 0;
  for (let byte = flag; byte < 256; byte = (byte + 1) | flag) weight += tallies[base + byte];
  return weight;
}

function markDescendants(dag: Dag, from: number[], upTo: number, marks: Int32Array): void {
  const { starts, edges } = dag;
  marks.fill(0);
  for (const commit of from) marks[commit] = 1;
  for (let commit = from.at(0) ?? upTo; commit <= upTo; commit++) {
    for (let i = starts[commit], end = starts[commit + 1]; i < end; i++)
      marks[commit] |= marks[edges[i]];
  }
}

function dropMarked(commits: Int32Array, count: number, masks: Int32Array, bits: number): number {
  let kept = 0;
  for (let i = 0; i < count; i++)
    if ((masks[commits[i]] & bits) === 0) commits[kept++] = commits[i];
  return kept;
}

function positionIn(sorted: Int32Array, member: number): number {
  let [low, high] = [0, sorted.length - 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < member) low = middle + 1;
    else high = middle;
  }
  return low;
}
