// Each entry of a pack is a type and a size, for a delta the place of its base, and a zlib stream.
import { readId } from '../../../model/graph/hex.js';
import type { Storage } from '../../storage.js';
import { applyDelta } from './delta.js';
import { ID_BYTES, type Codec, type StoredObject } from './format.js';
import { LazyFile } from './lazy-file.js';
import { PackIndex } from './pack-index.js';
import { Recent } from './recent.js';

const TYPES = [undefined, 'commit', 'tree', 'blob', 'tag'];
const [OFFSET_DELTA, ID_DELTA] = [6, 7];
const LONGEST_HEADER = 32;
const LARGEST_OBJECT = 2 ** 31;
/** Windows overlap, so that a small entry always lies within one. */
const [WINDOW_STEP, WINDOW_OVERLAP] = [32 << 10, 4 << 10];
/** About what the bookkeeping for one cached object takes. */
const OBJECT_OVERHEAD = 300;

/** Shared by all packs, so that many take no more memory than one. */
export class PackCaches {
  readonly windows = new Recent<number, Uint8Array>(8 << 20, ({ length }) => length);
  readonly bases = new Recent<number, StoredObject>(
    32 << 20,
    ({ content }) => content.length + OBJECT_OVERHEAD,
  );
  /** Each pack gets a range of keys of its own, one for each of its bytes. */
  private keysTaken = 0;

  takeKeys(count: number): number {
    return (this.keysTaken += count) - count;
  }
}

interface Entry {
  type: number;
  /** For a delta, the offset or the id of its base. */
  base: number | string | undefined;
  content: Uint8Array;
}

export class Pack {
  readonly index: PackIndex;
  private readonly file: LazyFile;
  private readonly indexFile: LazyFile;
  private extent: { size: number; firstKey: number } | undefined;

  /** `name` is the path of both files, less their endings. */
  constructor(
    storage: Storage,
    readonly name: string,
    private readonly codec: Codec,
    private readonly caches: PackCaches,
  ) {
    this.file = new LazyFile(storage, `${name}.pack`);
    this.indexFile = new LazyFile(storage, `${name}.idx`);
    this.index = new PackIndex(this.indexFile);
  }

  /** `readOutside` gives the base of a delta that the pack lacks, as a thin one does. */
  async read(
    start: number,
    readOutside: (id: string) => Promise<StoredObject>,
  ): Promise<StoredObject> {
    const { size, firstKey } = this.extent ?? (await this.measure());
    const { bases } = this.caches;
    // A chain may have thousands of deltas, too many to recurse.
    const deltas = new Map<number, Uint8Array>();
    let object: StoredObject | undefined;
    for (let offset = start; !object;) {
      if (!(offset > 0 && offset < size)) throw new Error('an entry lies outside it');
      if (deltas.has(offset)) throw new Error('a delta is its own base');
      object = bases.get(firstKey + offset);
      if (object) break;
      const { type, base, content } = await this.entryAt(offset, firstKey);
      if (base === undefined) {
        object = { type: TYPES[type] ?? 'unknown', content };
        if (deltas.size > 0) bases.keep(firstKey + offset, object);
      } else {
        deltas.set(offset, content);
        const next = typeof base === 'number' ? base : await this.index.offsetOf(base);
        if (next === undefined) object = await readOutside(String(base));
        else offset = next;
      }
    }
    for (const [offset, delta] of [...deltas].reverse()) {
      const content = applyDelta(object.content, delta);
      object = bases.keep(firstKey + offset, { type: object.type, content });
    }
    return object;
  }

  async close(): Promise<void> {
    await Promise.all([this.file.close(), this.indexFile.close()]);
  }

  private async measure(): Promise<{ size: number; firstKey: number }> {
    const size = await this.file.size();
    return (this.extent ??= { size, firstKey: this.caches.takeKeys(size) });
  }

  private async entryAt(offset: number, firstKey: number): Promise<Entry> {
    const windowAt = offset - (offset % WINDOW_STEP);
    const { windows } = this.caches;
    const window =
      windows.get(firstKey + windowAt) ??
      windows.keep(
        firstKey + windowAt,
        await this.file.read(windowAt, WINDOW_STEP + WINDOW_OVERLAP),
      );
    const { type, size, base, end } = parseHeader(window, offset - windowAt, offset);

    // A pack doesn't say where a stream ends. zlib never makes one longer than this.
    const length = size + Math.ceil(size / 7) + 64;
    const stream =
      end + length <= window.length
        ? window.subarray(end, end + length)
        : await this.file.read(windowAt + end, length);
    const content = this.codec.inflate(stream, size);
    if (content.length !== size) throw new Error('an entry has the wrong size');
    return { type, base, content };
  }
}

/** Reads the header at `start` in `bytes`, which is at `offset` in the pack. */
function parseHeader(
  bytes: Uint8Array,
  start: number,
  offset: number,
): Omit<Entry, 'content'> & { size: number; end: number } {
  let at = start;
  const type = (bytes[at] >> 4) & 7;
  let size = bytes[at] & 15;
  for (let scale = 16; bytes[at++] >= 128; scale *= 128) size += (bytes[at] & 127) * scale;

  let base: Entry['base'];
  if (type === ID_DELTA) {
    base = readId(bytes, at, ID_BYTES);
    at += ID_BYTES;
  } else if (type === OFFSET_DELTA) {
    let distance = bytes[at] & 127;
    while (bytes[at++] >= 128) distance = (distance + 1) * 128 + (bytes[at] & 127);
    base = offset - distance;
  }
  if (size >= LARGEST_OBJECT || at - start > LONGEST_HEADER)
    throw new Error('an entry has a bad header, or is over 2 GiB');
  return { type, size, base, end: at };
}
