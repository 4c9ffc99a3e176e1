// Mercurial's choice of the next commit to test.
//
// A bad result leaves the tested commit's ancestors, and a good one leaves the rest. So the best
// commit is the one whose ancestors, itself included, are nearest to half of the candidates:
//
//     a - b - c - f      ancestors:  a 1, b 2, c 3, d 2, e 3, f 6
//      \         /       c and e both leave 3 of the 6, and c is the earlier
//       d ----- e
//
// Counting the ancestors of every commit would take quadratic time. Instead, each round counts
// them for 32 "probes" in one pass, and each count rules out many other commits: the ancestors of
// a probe that is below half are further below, and the descendants of one above are further above.
import { CommitSet } from '../graph/commit-set.js';
import type { Dag } from '../graph/dag.js';

/** As many as an integer has bits. */
const PROBES = 32;

/**
 * The candidate that best halves `candidates`, the earliest of equals; none if no test could rule
 * anything out. `region` holds the candidates and every commit between them.
 */
export function midpoint(
  history: Dag,
  region: CommitSet,
  candidates: CommitSet,
  skipped: CommitSet,
): number | undefined {
  // From here on, a commit is its position in `members`.
  const members = region.toArray();
  const dag = history.restrictTo(members);
  const isCandidate = new Uint8Array(dag.size).fill(1);
  for (const commit of region.minus(candidates).toArray())
    isCandidate[positionIn(members, commit)] = 0;

  // One buffer serves each pass in turn, since a range may hold a million commits.
  const bits = new Int32Array(dag.size);
  for (const commit of region.minus(candidates.minus(skipped)).toArray())
    bits[positionIn(members, commit)] = 1;
  let contenders = withoutFlagged(CommitSet.full(dag.size).toArray(), bits, 1);

  const total = candidates.count();
  let best = { commit: -1, ruledOut: 0 };
  while (contenders.length > 0) {
    const probes = evenlySpaced(contenders, PROBES);
    const counts = countAncestors(dag, probes, isCandidate, bits);
    probes.forEach((commit, i) => {
      const ruledOut = Math.min(counts[i], total - counts[i]);
      const isEarlierEqual = ruledOut === best.ruledOut && commit < best.commit;
      if (ruledOut > best.ruledOut || isEarlierEqual) best = { commit, ruledOut };
    });

    const belowHalf = counts.reduce((mask, n, i) => (2 * n > total ? mask : mask | (1 << i)), 0);
    contenders = withoutFlagged(contenders, bits, belowHalf);
    if (contenders.length === 0) break;
    const aboveHalf = probes.filter((_, i) => 2 * counts[i] > total);
    flagDescendants(dag, aboveHalf, contenders[contenders.length - 1], bits);
    contenders = withoutFlagged(contenders, bits, 1);
  }
  return best.commit < 0 ? undefined : members[best.commit];
}

function evenlySpaced(commits: Int32Array, most: number): number[] {
  const length = Math.min(most, commits.length);
  return Array.from(
    { length },
    (_, i) => commits[Math.floor(((i + 0.5) * commits.length) / length)],
  );
}

/**
 * How many candidates each probe has among its ancestors. It leaves bit `i` of `bits[commit]` set
 * where the commit is an ancestor of probe `i`.
 */
function countAncestors(
  { starts, edges }: Dag,
  probes: number[],
  isCandidate: Uint8Array,
  bits: Int32Array,
): number[] {
  // Four additions a commit are quicker than 32, so candidates are tallied by each byte of `bits`.
  const tallies = new Int32Array(4 * 256);
  bits.fill(0);
  probes.forEach((probe, i) => (bits[probe] = 1 << i));
  for (let commit = probes[probes.length - 1]; commit >= 0; commit--) {
    const mask = bits[commit];
    const count = isCandidate[commit];
    tallies[mask & 255] += count;
    tallies[256 + ((mask >>> 8) & 255)] += count;
    tallies[512 + ((mask >>> 16) & 255)] += count;
    tallies[768 + (mask >>> 24)] += count;
    for (let i = starts[commit], end = starts[commit + 1]; i < end; i++) bits[edges[i]] |= mask;
  }
  return probes.map((_, i) => {
    const [table, bit] = [256 * (i >>> 3), 1 << (i & 7)];
    let count = 0;
    for (let byte = 0; byte < 256; byte++) if (byte & bit) count += tallies[table + byte];
    return count;
  });
}

/** Sets `flags` to 1 for `from::`, as far as the commit `upTo`, and to 0 elsewhere. */
function flagDescendants(dag: Dag, from: number[], upTo: number, flags: Int32Array): void {
  const { starts, edges } = dag;
  flags.fill(0);
  for (const commit of from) flags[commit] = 1;
  for (let commit = from.at(0) ?? upTo; commit <= upTo; commit++) {
    for (let i = starts[commit], end = starts[commit + 1]; i < end; i++)
      flags[commit] |= flags[edges[i]];
  }
}

/** Drops, in place, the commits that have any bit of `mask`. */
function withoutFlagged(commits: Int32Array, bits: Int32Array, mask: number): Int32Array {
  let kept = 0;
  for (let i = 0; i < commits.length; i++)
    if ((bits[commits[i]] & mask) === 0) commits[kept++] = commits[i];
  return commits.subarray(0, kept);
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
