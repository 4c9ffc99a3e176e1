// Reads a revset's result from one end, so that whoever needs only a part can stop early.
import type { CommitSet } from '../model/commit-set.js';
import type { Dag } from '../model/dag.js';

export type End = 'first' | 'last';

/** Batches start small, to fill a screen at once, and double, since each costs a process. */
const [FIRST_BATCH, LARGEST_BATCH] = [128, 16_384];

export interface Batch {
  /** The members that were found, in the direction of reading. There may be none. */
  members: Int32Array;
  /** The last candidate that was looked at. */
  reached: number;
}

export class Scan {
  /**
   * `candidates` has every member, and `order` lists the candidates if they aren't in commit order.
   * `sift` tells which of some candidates are members. Without it, they all are.
   */
  constructor(
    private readonly dag: Dag,
    readonly candidates: CommitSet,
    private readonly order?: Int32Array,
    private readonly sift?: (some: CommitSet) => Promise<CommitSet>,
  ) {}

  /** Whether all candidates are members. */
  get isSettled(): boolean {
    return this.sift === undefined;
  }

  async *batchesFrom(end: End): AsyncGenerator<Batch> {
    const all = this.order ?? this.candidates.toArray();
    for (let done = 0, size = FIRST_BATCH; done < all.length;) {
      const some =
        end === 'first'
          ? all.subarray(done, done + size)
          : all.subarray(Math.max(0, all.length - done - size), all.length - done).toReversed();
      const kept = await this.sift?.(this.dag.setOf(some));
      const members = kept ? some.filter((commit) => kept.has(commit)) : some;
      yield { members, reached: some[some.length - 1] };
      done += size;
      size = Math.min(2 * size, LARGEST_BATCH);
    }
  }

  /** Up to `count` members at one end, in the revset's order. */
  async take(end: End, count: number): Promise<Int32Array> {
    const taken: number[] = [];
    if (count > 0) {
      for await (const { members } of this.batchesFrom(end)) {
        for (const commit of members.subarray(0, count - taken.length)) taken.push(commit);
        if (taken.length === count) break;
      }
    }
    return Int32Array.from(end === 'first' ? taken : taken.reverse());
  }

  async members(): Promise<CommitSet> {
    return this.sift?.(this.candidates) ?? this.candidates;
  }
}
