const HEX_OF_BYTE = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

function nibble(code: number): number {
  return (code & 15) + 9 * (code >>> 6);
}

/** Object ids packed as bytes and numbered by row, with a hash index made when first needed. */
export class IdTable {
  readonly width: number;
  size: number;
  private data: Uint8Array;
  /** Open addressing over `row + 1`; 0 is a free slot. */
  private slots = new Int32Array(0);
  private indexed = 0;
  private readonly wanted: Uint8Array;

  /** `width` is the length of an id in bytes. */
  constructor(width: number, data: Uint8Array = new Uint8Array(0)) {
    this.width = width;
    this.data = data;
    this.size = data.length / width;
    this.wanted = new Uint8Array(width);
  }

  bytes(from = 0, to = this.size): Uint8Array {
    return this.data.subarray(from * this.width, to * this.width);
  }

  idAt(row: number): string {
    let id = '';
    for (let at = row * this.width; at < (row + 1) * this.width; at++) {
      id += HEX_OF_BYTE[this.data[at]];
    }
    return id;
  }

  /** The row of an id, or -1. */
  find(id: string): number {
    const { width, wanted, data } = this;
    if (id.length !== 2 * width) return -1;
    for (let i = 0; i < width; i++) {
      wanted[i] = (nibble(id.charCodeAt(2 * i)) << 4) | nibble(id.charCodeAt(2 * i + 1));
    }
    if (this.size === 0) return -1;
    if (this.indexed < this.size) this.index();
    const { slots } = this;
    for (let slot = hashAt(wanted, 0); ; slot++) {
      const row = slots[slot & (slots.length - 1)] - 1;
      if (row < 0) return -1;
      let same = 0;
      while (same < width && data[row * width + same] === wanted[same]) same++;
      if (same === width) return row;
    }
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

/** An id is a hash already. Its first bytes are skipped because people mine vanity prefixes. */
function hashAt(data: Uint8Array, at: number): number {
  return data[at + 8] | (data[at + 9] << 8) | (data[at + 10] << 16) | ((data[at + 11] & 63) << 24);
}
