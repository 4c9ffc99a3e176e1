// Each entry of a pack is a type and a size, for a delta the place of its base, and a zlib stream.
import { readId } from '../../../model/graph/hex.js';
import type { GitObject } from '../../backend.js';
import type { Storage } from '../../storage.js';
import { applyDelta } from './delta.js';
import { ID_BYTES, type Codec } from './format.js';
import { LazyFile } from './lazy-file.js';
import { PackIndex } from './pack-index.js';
import { Recent } from './recent.js';

const TYPES = ['none', 'commit', 'tree', 'blob', 'tag'];
const [OFFSET_DELTA, ID_DELTA] = [6, 7];
const LONGEST_HEADER = 32;
const LARGEST_OBJECT = 2 ** 31;
/** Windows overlap, so that a small entry always lies within one. */
const [WINDOW_STEP, WINDOW_SIZE] = [32 << 10, 36 << 10];
/** About what the bookkeeping for one cached object takes. */
const OBJECT_OVERHEAD = 300;

/** Shared by all packs, so that many take no more memory than one. */
export class PackCaches {
  readonly windows = new Recent<number, Uint8Array>(4 << 20, ({ length }) => length);
  readonly bases = new Recent<number, GitObject>(
    24 << 20,
    ({ content }) => content.length + OBJECT_OVERHEAD,
  );
  /** Each pack gets a range of keys of its own, one for each of its bytes. */
  private keysTaken = 0;

  takeKeys(count: number): number {
    return (this.keysTaken += count) - count;
  }
}

interface Header {
  type: number;
  size: number;
  /** For a delta, the offset or the id of its base. */
  base: number | string | undefined;
  /** Where the stream starts. */
  end: number;
}

export class Pack {
  readonly index: PackIndex;
  private readonly file: LazyFile;
  private readonly indexFile: LazyFile;
  private size = 0;
  private firstKey: number | undefined;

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
  async read(start: number, readOutside: (id: string) => Promise<GitObject>): Promise<GitObject> {
    const firstKey = this.firstKey ?? (await this.takeKeys());
    const { bases, windows } = this.caches;
    // A chain may have thousands of deltas, too many to recurse.
    const deltas: { key: number; delta: Uint8Array }[] = [];
    let object: GitObject | undefined;
    for (let offset = start; !object;) {
      if (!(offset > 0 && offset < this.size)) throw new Error('an entry lies outside it');
      const key = firstKey + offset;
      object = bases.get(key);
      if (object) break;

      const windowAt = offset - (offset % WINDOW_STEP);
      const window =
        windows.get(firstKey + windowAt) ??
        windows.keep(firstKey + windowAt, await this.file.read(windowAt, WINDOW_SIZE));
      const { type, size, base, end } = parseHeader(window, offset - windowAt, offset);
      const length = longestStream(size);
      const stream =
        end + length <= window.length
          ? window.subarray(end, end + length)
          : await this.file.read(windowAt + end, length);
      const content = this.codec.inflate(stream, size);

      if (base === undefined) {
        object = { type: TYPES[type], content };
        // The codec's bytes may be a small part of a large buffer, which would stay in memory.
        if (deltas.length > 0) bases.keep(key, { ...object, content: new Uint8Array(content) });
        break;
      }
      // In a loop, an entry sooner or later is the one halfway down the chain.
      if (deltas.at(deltas.length >> 1)?.key === key) throw new Error('a delta is its own base');
      deltas.push({ key, delta: content });
      const next = typeof base === 'number' ? base : await this.index.offsetOf(base);
      if (next === undefined) object = await readOutside(String(base));
      else offset = next;
    }
    for (let next = deltas.pop(); next; next = deltas.pop())
      object = bases.keep(next.key, { ...object, content: applyDelta(object.content, next.delta) });
    return object;
  }

  async close(): Promise<void> {
    await Promise.all([this.file.close(), this.indexFile.close()]);
  }

  private async takeKeys(): Promise<number> {
    this.size = await this.file.size();
    return (this.firstKey ??= this.caches.takeKeys(this.size));
  }
}

/** A pack doesn't say where a stream ends. Deflating makes none longer than this. */
function longestStream(size: number): number {
  return size + Math.ceil(size / 7) + 64;
}

/** Reads the header at `start` in `bytes`, which is at `offset` in the pack. */
function parseHeader(bytes: Uint8Array, start: number, offset: number): Header {
  let at = start;
  const type = (bytes[at] >> 4) & 7;
  let size = bytes[at] & 15;
  for (let scale = 16; bytes[at++] >= 128; scale *= 128) size += (bytes[at] & 127) * scale;

  let base: Header['base'];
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
