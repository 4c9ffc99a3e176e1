import { readId, writeId } from './hex.js';

/** An id is a hash already. Its first bytes are skipped because people mine vanity prefixes. */
const HASH_AT = 8;
/** The last two bytes of a hash choose a word of the sieve, and the one before them a bit. */
const SIEVE_WORDS = 1 << 16;

/** Object ids packed as bytes and numbered by row, with a hash index made when first needed. */
export class IdTable {
  readonly width: number;
  size: number;
  private data: Uint8Array;
  /** Open addressing over `row + 1`; 0 is a free slot. */
  private slots = new Int32Array(0);
  private indexed = 0;
  private readonly wanted: Uint8Array;

  /** `width` is the length of an id in bytes. What `data` has beyond `size` ids is room to grow. */
  constructor(width: number, data: Uint8Array = new Uint8Array(0), size = data.length / width) {
    this.width = width;
    this.data = data;
    this.size = size;
    this.wanted = new Uint8Array(width);
  }

  bytes(from = 0, to = this.size): Uint8Array {
    return this.data.subarray(from * this.width, to * this.width);
  }

  idAt(row: number): string {
    return readId(this.data, row * this.width, this.width);
  }

  /** The row of an id, or -1. */
  find(id: string): number {
    const { width, wanted } = this;
    if (id.length !== 2 * width) return -1;
    writeId(id, wanted);
    if (this.size === 0) return -1;
    if (this.indexed < this.size) this.index();
    return this.findBytes(wanted, 0);
  }

  /** Each id's row, or -1 if it is not among the rows from `start` on. */
  rowsOf(ids: readonly string[], start = 0): Map<string, number> {
    const rows = new Map<string, number>();
    ids.forEach((id) => rows.set(id, -1));
    const hashes = ids.map((id) => parseInt(id.slice(2 * HASH_AT, 2 * HASH_AT + 8), 16));
    this.rowsLike(hashes, start).forEach((row) => {
      const id = this.idAt(row);
      if (rows.has(id)) rows.set(id, row);
    });
    return rows;
  }

  /** For each row of `others`, its row here or -1. */
  locate(others: IdTable): Int32Array {
    const rows = new Int32Array(others.size).fill(-1);
    if (others.size === 0 || this.size === 0) return rows;
    others.index();
    const hashes = rows.map((_, row) => hashAt(others.data, row * this.width));
    for (const row of this.rowsLike(hashes, 0)) {
      const found = others.findBytes(this.data, row * this.width);
      if (found >= 0) rows[found] = row;
    }
    return rows;
  }

  /** The rows whose ids start with these four or more hexadecimal digits. */
  rowsWithPrefix(digits: string): number[] {
    const { data, width, size } = this;
    const prefix = digits.toLowerCase();
    const [first, second] = [0, 2].map((at) => parseInt(prefix.slice(at, at + 2), 16));
    const rows: number[] = [];
    for (let row = 0, at = 0; row < size; row++, at += width) {
      if (data[at] === first && data[at + 1] === second && this.idAt(row).startsWith(prefix))
        rows.push(row);
    }
    return rows;
  }

  /** The row of an id, which is added if it is new. */
  intern(id: string): number {
    const row = this.find(id);
    if (row >= 0) return row;
    this.append(this.wanted);
    return this.size - 1;
  }

  append(ids: Uint8Array): void {
    const used = this.size * this.width;
    if (used + ids.length > this.data.length) {
      const grown = new Uint8Array(Math.max(used + ids.length, 2 * used));
      grown.set(this.bytes());
      this.data = grown;
    }
    this.data.set(ids, used);
    this.size += ids.length / this.width;
  }

  compareRows(a: number, b: number): number {
    for (let i = 0; i < this.width; i++) {
      const difference = this.data[a * this.width + i] - this.data[b * this.width + i];
      if (difference !== 0) return difference;
    }
    return 0;
  }

  /** The ids of `rows`, packed in that order. */
  pick(rows: Int32Array): Uint8Array {
    const { width, data } = this;
    const picked = new Uint8Array(rows.length * width);
    for (let i = 0; i < rows.length; i++) {
      for (let j = 0; j < width; j++) picked[i * width + j] = data[rows[i] * width + j];
    }
    return picked;
  }

  /**
   * The rows that have one of the hashes, and a few others. One pass over a large table costs a
   * tenth of indexing it, so this is how a query finds its tips.
   */
  private rowsLike(hashes: ArrayLike<number>, start: number): number[] {
    const { data, width, size } = this;
    const sieve = new Int32Array(SIEVE_WORDS);
    for (let i = 0; i < hashes.length; i++)
      sieve[hashes[i] % SIEVE_WORDS] |= 1 << (hashes[i] >>> 16);
    const rows: number[] = [];
    for (let row = start, at = start * width + HASH_AT; row < size; row++, at += width) {
      if ((sieve[(data[at + 2] << 8) | data[at + 3]] >>> data[at + 1]) & 1) rows.push(row);
    }
    return rows;
  }

  private findBytes(bytes: Uint8Array, at: number): number {
    const { width, data, slots } = this;
    for (let slot = hashAt(bytes, at); ; slot++) {
      const row = slots[slot & (slots.length - 1)] - 1;
      if (row < 0) return -1;
      let same = 0;
      while (same < width && data[row * width + same] === bytes[at + same]) same++;
      if (same === width) return row;
    }
  }

  private index(): void {
    if (this.size * 1.5 >= this.slots.length) {
      this.slots = new Int32Array(2 ** Math.ceil(Math.log2(this.size * 2)));
      this.indexed = 0;
    }
    const { slots, data, width, size } = this;
    const mask = slots.length - 1;
    for (let row = this.indexed; row < size; row++) {
      let slot = hashAt(data, row * width) & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = row + 1;
    }
    this.indexed = size;
  }
}

function hashAt(data: Uint8Array, start: number): number {
  const at = start + HASH_AT;
  return ((data[at] & 63) << 24) | (data[at + 1] << 16) | (data[at + 2] << 8) | data[at + 3];
}
