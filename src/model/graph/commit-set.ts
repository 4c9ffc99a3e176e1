/** A set of commits, which are the integers below `capacity`. Only `add` changes a set. */
export class CommitSet {
  readonly capacity: number;
  /** @internal */
  readonly words: Int32Array;

  constructor(capacity: number, members: Iterable<number> = []) {
    this.capacity = capacity;
    this.words = new Int32Array((capacity + 31) >>> 5);
    for (const commit of members) this.add(commit);
  }

  static full(capacity: number): CommitSet {
    const set = new CommitSet(capacity);
    set.words.fill(-1, 0, capacity >>> 5);
    for (let commit = capacity & ~31; commit < capacity; commit++) set.add(commit);
    return set;
  }

  has(commit: number): boolean {
    return (this.words[commit >>> 5] & (1 << commit)) !== 0;
  }

  add(commit: number): void {
    this.words[commit >>> 5] |= 1 << commit;
  }

  clone(): CommitSet {
    const copy = new CommitSet(this.capacity);
    copy.words.set(this.words);
    return copy;
  }

  and(other: CommitSet): CommitSet {
    const result = this.clone();
    const [to, from] = [result.words, other.words];
    for (let i = 0, end = to.length; i < end; i++) to[i] &= from[i];
    return result;
  }

  or(other: CommitSet): CommitSet {
    const result = this.clone();
    const [to, from] = [result.words, other.words];
    for (let i = 0, end = to.length; i < end; i++) to[i] |= from[i];
    return result;
  }

  minus(other: CommitSet): CommitSet {
    const result = this.clone();
    const [to, from] = [result.words, other.words];
    for (let i = 0, end = to.length; i < end; i++) to[i] &= ~from[i];
    return result;
  }

  filter(keep: (commit: number) => boolean): CommitSet {
    return new CommitSet(this.capacity, this.toArray().filter(keep));
  }

  count(): number {
    const { words } = this;
    let count = 0;
    for (let i = 0, end = words.length; i < end; i++) {
      const pairs = words[i] - ((words[i] >>> 1) & 0x55555555);
      const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
      count += Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
    }
    return count;
  }

  isEmpty(): boolean {
    return this.first() === undefined;
  }

  /** The earliest member. */
  first(): number | undefined {
    const at = this.words.findIndex(Boolean);
    return at < 0 ? undefined : at * 32 + 31 - Math.clz32(this.words[at] & -this.words[at]);
  }

  /** The tipmost member. */
  last(): number | undefined {
    const at = this.words.findLastIndex(Boolean);
    return at < 0 ? undefined : at * 32 + 31 - Math.clz32(this.words[at]);
  }

  /** Earliest first. */
  [Symbol.iterator](): IterableIterator<number> {
    return this.toArray().values();
  }

  /** The members, earliest first. */
  toArray(): Int32Array {
    const members = new Int32Array(this.count());
    let next = 0;
    for (let i = 0; i < this.words.length; i++) {
      for (let word = this.words[i]; word !== 0; word &= word - 1) {
        members[next++] = i * 32 + 31 - Math.clz32(word & -word);
      }
    }
    return members;
  }
}
