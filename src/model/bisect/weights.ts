// Sums over the ancestors of every commit at once, by which a run compares all possible tests.
import type { Dag } from '../graph/dag.js';

/** Enough to weigh a usual range exactly, and any other to a few parts in a thousand. */
export const LUMPS = 1024;

/** Commits that follow each other in commit order, counted as if they were all the one `at`. */
export interface Lump {
  at: number;
  members: number[];
}

/**
 * Gathers the commits that have weight into about `count` lumps of like weight. A heavy commit
 * is a lump by itself, and so is each commit when there are no more than `count`.
 */
export function lumpsOf(weights: Float64Array, count: number): Lump[] {
  let [total, heaviest, weighty] = [0, 0, 0];
  for (let commit = 0; commit < weights.length; commit++) {
    total += weights[commit];
    heaviest = Math.max(heaviest, weights[commit]);
    if (weights[commit] > 0) weighty++;
  }
  // The heaviest is left out of the sum. With nearly all the weight, it would lump its rivals together.
  const capacity = weighty <= count ? 0 : (total - heaviest) / count;
  const lumps: Lump[] = [];
  let filled = Infinity;
  for (let commit = 0; commit < weights.length; commit++) {
    const weight = weights[commit];
    if (weight === 0) continue;
    if (filled + weight > capacity) {
      lumps.push({ at: commit, members: [] });
      filled = 0;
    }
    const lump = lumps[lumps.length - 1];
    lump.members.push(commit);
    filled += weight;
    if (weight >= weights[lump.at]) lump.at = commit;
  }
  return lumps;
}

/**
 * For each commit, the sum of `valueOf` over its ancestors, itself included. Exact sums would
 * take quadratic time; these take one pass for every 32 lumps, and are exact for lumps of one.
 */
export function ancestorSums(
  { size, starts, edges }: Dag,
  lumps: readonly Lump[],
  valueOf: (commit: number) => number,
): Float64Array {
  const sums = new Float64Array(size);
  // Bit `i` of `reached[commit]` says that the pass's lump `i` is among the commit's ancestors.
  const reached = new Int32Array(size);
  // For each of the four bytes of such a mask, the sum that each value of the byte stands for.
  const byByte = new Float64Array(4 * 256);
  for (let first = 0; first < lumps.length; first += 32) {
    reached.fill(0);
    lumps.slice(first, first + 32).forEach(({ at, members }, i) => {
      reached[at] = 1 << i;
      const value = members.reduce((sum, commit) => sum + valueOf(commit), 0);
      const [table, bit] = [256 * (i >>> 3), 1 << (i & 7)];
      for (let lower = 0; lower < bit; lower++)
        byByte[table + bit + lower] = byByte[table + lower] + value;
    });
    for (let commit = lumps[first].at; commit < size; commit++) {
      let mask = reached[commit];
      for (let i = starts[commit], end = starts[commit + 1]; i < end; i++)
        mask |= reached[edges[i]];
      reached[commit] = mask;
      sums[commit] +=
        byByte[mask & 255] +
        byByte[256 + ((mask >>> 8) & 255)] +
        byByte[512 + ((mask >>> 16) & 255)] +
        byByte[768 + (mask >>> 24)];
    }
  }
  return sums;
}

/** The bits of information in an answer that is yes with this probability. */
export function entropy(probability: number): number {
  if (probability <= 0 || probability >= 1) return 0;
  return -probability * Math.log2(probability) - (1 - probability) * Math.log2(1 - probability);
}
