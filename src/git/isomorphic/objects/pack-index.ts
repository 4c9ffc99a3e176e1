// Version 2 of a pack's index:
//
//     header | 256 running counts | sorted ids | CRCs | offsets | 64-bit offsets | 2 checksums
//
// The counts divide the ids into buckets by their first byte. A bucket is read when first needed.
import { readId, writeId } from '../../../model/graph/hex.js';
import { ID_BYTES, viewOf, type Codec } from './format.js';
import type { LazyFile } from './lazy-file.js';

const [MAGIC, VERSION] = [0xff744f63, 2];
const COUNTS_AT = 8;
const IDS_AT = COUNTS_AT + 256 * 4;
/** An offset with this bit is a row in the table of 64-bit offsets. */
const IS_LARGE = 2 ** 31;

interface Bucket {
  ids: Uint8Array;
  offsets: DataView;
}

export class PackIndex {
  private counts: number[] | undefined;
  private readonly buckets = new Array<Bucket | undefined>(256);
  private readonly wanted = new Uint8Array(ID_BYTES);
  private isChecked = false;

  constructor(private readonly file: LazyFile) {}

  /** Where the object starts in the pack. */
  async offsetOf(id: string): Promise<number | undefined> {
    const first = writeId(id, this.wanted)[0];
    const { ids, offsets } = this.buckets[first] ?? (await this.readBucket(first));
    // Another call may have used the buffer meanwhile.
    const row = search(ids, writeId(id, this.wanted));
    if (row < 0) return undefined;
    const offset = offsets.getUint32(4 * row);
    if (offset < IS_LARGE) return offset;
    const tableAt = IDS_AT + (await this.readCounts())[256] * (ID_BYTES + 8);
    return Number(
      viewOf(await this.file.read(tableAt + 8 * (offset - IS_LARGE), 8)).getBigUint64(0),
    );
  }

  async idsWithPrefix(digits: string): Promise<string[]> {
    const { ids } = await this.readBucket(parseInt(digits.slice(0, 2), 16));
    const all = Array.from({ length: ids.length / ID_BYTES }, (_, row) =>
      readId(ids, row * ID_BYTES, ID_BYTES),
    );
    return all.filter((id) => id.startsWith(digits));
  }

  /** Throws unless the index has the checksum that it ends with. */
  async check(codec: Codec): Promise<void> {
    if (this.isChecked) return;
    const bytes = await this.file.read(0, Infinity);
    const end = bytes.length - ID_BYTES;
    this.isChecked = codec.sha1('', bytes.subarray(0, end)) === readId(bytes, end, ID_BYTES);
    if (!this.isChecked) throw new Error('its index has a wrong checksum');
  }

  private async readBucket(first: number): Promise<Bucket> {
    const counts = await this.readCounts();
    const [start, length] = [counts[first], counts[first + 1] - counts[first]];
    const offsetsAt = IDS_AT + counts[256] * (ID_BYTES + 4);
    return (this.buckets[first] ??= {
      ids: await this.file.read(IDS_AT + start * ID_BYTES, length * ID_BYTES),
      offsets: viewOf(await this.file.read(offsetsAt + start * 4, length * 4)),
    });
  }

  /** For each byte, and for 256, how many ids start with a lower one. */
  private async readCounts(): Promise<number[]> {
    if (this.counts) return this.counts;
    const header = viewOf(await this.file.read(0, IDS_AT));
    if (
      header.byteLength < IDS_AT ||
      header.getUint32(0) !== MAGIC ||
      header.getUint32(4) !== VERSION
    )
      throw new Error('its index is not of version 2');
    const counts = [0];
    for (let at = COUNTS_AT; at < IDS_AT; at += 4) counts.push(header.getUint32(at));
    const fits = IDS_AT + counts[256] * (ID_BYTES + 8) + 2 * ID_BYTES <= (await this.file.size());
    if (!fits || counts.some((count, byte) => count < counts[byte - 1]))
      throw new Error('its index has wrong counts');
    return (this.counts = counts);
  }
}

/** The row of an id among sorted ones, or -1. */
function search(ids: Uint8Array, wanted: Uint8Array): number {
  for (let low = 0, high = ids.length / ID_BYTES; low < high;) {
    const row = (low + high) >>> 1;
    let same = 0;
    while (same < ID_BYTES && ids[row * ID_BYTES + same] === wanted[same]) same++;
    if (same === ID_BYTES) return row;
    if (ids[row * ID_BYTES + same] < wanted[same]) low = row + 1;
    else high = row;
  }
  return -1;
}
