// Stretches of commits that can't be tested, as when the build was broken for a while.
import { ancestorSums, LUMPS, lumpsOf } from './weights.js';
import type { CommitSet } from '../graph/commit-set.js';
import type { Dag } from '../graph/dag.js';

/** The share of the candidates over which a single broken commit casts doubt. */
const REACH = 0.25;
/** Even a commit between two broken ones may work. */
const LEAST_HOPE = 0.02;

export interface Candidates {
  candidates: CommitSet;
  /** Those that have no mark. */
  open: CommitSet;
  /** Those that are skipped, and of these, those that the test itself could not judge. */
  skipped: CommitSet;
  broken: CommitSet;
}

/**
 * For each candidate, the chance that the test can judge it. Broken commits come in runs, so that
 * chance is low just before and after a broken one, and rises toward the marked ends, which work.
 * `dag` numbers the commits by their positions in `members`.
 */
export function chancesToWork(dag: Dag, members: Int32Array, pool: Candidates): Float64Array {
  const counted = new Float64Array(members).map((commit) => Number(pool.candidates.has(commit)));
  const usable = counted.map((one, i) => (pool.skipped.has(members[i]) ? 0 : one));
  if (pool.broken.isEmpty()) return usable;

  // A commit's height is the number of its ancestors, and distances are differences of height.
  const total = pool.candidates.count();
  const heights = ancestorSums(dag, lumpsOf(counted, LUMPS), () => 1);
  const isBroken = (i: number): boolean => pool.broken.has(members[i]);
  const { below, above } = nearestBroken(dag, heights, isBroken);
  const broken = heights.filter((_, i) => isBroken(i)).sort();
  // The longer the stretch has proved to be, the further it is likely to go on.
  const reach = REACH * total + broken[broken.length - 1] - broken[0];
  const spreads = (distance: number, toEnd: number): number =>
    Number.isFinite(distance) ? (reach / (reach + distance)) * (1 - distance / (toEnd + 1)) : 0;

  return usable.map((one, i) => {
    if (!pool.open.has(members[i])) return one;
    if (Number.isFinite(above[i] - below[i])) return LEAST_HOPE;
    const fromBelow = spreads(heights[i] - below[i], total - below[i]);
    return Math.max(LEAST_HOPE, 1 - fromBelow - spreads(above[i] - heights[i], above[i]));
  });
}

/** The heights of each commit's nearest broken ancestor and descendant; infinite if it has none. */
function nearestBroken(
  { size, starts, edges }: Dag,
  heights: Float64Array,
  isBroken: (commit: number) => boolean,
): { below: Float64Array; above: Float64Array } {
  const below = heights.map((height, commit) => (isBroken(commit) ? height : -Infinity));
  const above = heights.map((height, commit) => (isBroken(commit) ? height : Infinity));
  for (let commit = 0; commit < size; commit++) {
    for (let i = starts[commit]; i < starts[commit + 1]; i++)
      below[commit] = Math.max(below[commit], below[edges[i]]);
  }
  for (let commit = size - 1; commit >= 0; commit--) {
    for (let i = starts[commit]; i < starts[commit + 1]; i++)
      above[edges[i]] = Math.min(above[edges[i]], above[commit]);
  }
  return { below, above };
}
