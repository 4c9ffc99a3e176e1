// Reads a revset's result from one end, so that whoever needs only a part can stop early.
import type { CommitSet } from '../model/graph/commit-set.js';
import type { Dag } from '../model/graph/dag.js';

export type End = 'first' | 'last';

/** Batches start small, to fill a screen at once, and double, since each costs a process. */
const [FIRST_BATCH, LARGEST_BATCH] = [128, 4096];
/** Reading the files that one commit changes takes as long as reading a hundred commits. */
const FIRST_COSTLY_BATCH = 16;

/** Tells which of some candidates are members. */
export interface Sieve {
  sift(some: CommitSet): Promise<CommitSet>;
  readsContent: boolean;
}

export interface Batch {
  /** The candidates that were looked at, in the direction of reading. Never none. */
  examined: number[];
  members: number[];
}

export class Scan {
  /**
   * `candidates` has every member, and `order` lists the candidates if they aren't in commit order.
   * Without a sieve, they are all members.
   */
  constructor(
    private readonly dag: Dag,
    readonly candidates: CommitSet,
    private readonly order?: Int32Array,
    private readonly sieve?: Sieve,
  ) {}

  /** Whether all candidates are members. */
  get isSettled(): boolean {
    return this.sieve === undefined;
  }

  async *batchesFrom(end: End): AsyncGenerator<Batch> {
    const next = this.readerFrom(end);
    let size = this.sieve?.readsContent ? FIRST_COSTLY_BATCH : FIRST_BATCH;
    for (let some = next(size); some.length > 0; some = next(size)) {
      const kept = await this.sieve?.sift(this.dag.setOf(some));
      const members = kept ? some.filter((commit) => kept.has(commit)) : some;
      yield { examined: some, members };
      size = Math.min(2 * size, LARGEST_BATCH);
    }
  }

  /** Up to `count` members at one end, in the revset's order. */
  async take(end: End, count: number): Promise<Int32Array> {
    const taken: number[] = [];
    if (count > 0) {
      for await (const { members } of this.batchesFrom(end)) {
        taken.push(...members.slice(0, count - taken.length));
        if (taken.length === count) break;
      }
    }
    return Int32Array.from(end === 'first' ? taken : taken.reverse());
  }

  /** The members among some candidates, or among all. */
  async members(some = this.candidates): Promise<CommitSet> {
    return this.sieve?.sift(some) ?? some;
  }

  /** Gives the next candidates each time it is called, without ever listing them all. */
  private readerFrom(end: End): (count: number) => number[] {
    const { order, candidates } = this;
    const low = order ? 0 : (candidates.first() ?? 0);
    const high = order ? order.length - 1 : (candidates.last() ?? -1);
    const step = end === 'first' ? 1 : -1;
    let at = end === 'first' ? low : high;
    return (count) => {
      const some: number[] = [];
      for (; some.length < count && at >= low && at <= high; at += step) {
        if (order) some.push(order[at]);
        else if (candidates.has(at)) some.push(at);
      }
      return some;
    };
  }
}
