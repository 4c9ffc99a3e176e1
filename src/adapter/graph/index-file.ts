// The commit table on disk: a large file that is seldom rewritten, and a small one of what came
// since. It is only a cache: whatever is not exactly right is ignored and rebuilt.
import { CommitTable, type Segment } from '../../model/graph/commit-table.js';
import type { Backend } from '../../git/backend.js';
import { ownPath } from '../../git/layout.js';
import { ifPossible } from '../../git/storage.js';

/** "AGI" and the version. As a number it also reads wrongly on a machine of other byte order. */
const MAGIC = 0x41474901;
const HEADER_WORDS = 8;
const [BASE_FILE, RECENT_FILE] = ['cache/graph', 'cache/graph-recent'];
/** The ids come last in a file, so those of recent commits can go right behind them in memory. */
const ROOM_TO_GROW = 4 << 20;
const ABANDONED_AFTER_MS = 10 * 60 * 1000;

export interface GraphIndex {
  table: CommitTable;
  /** The rows and checksum of the large file. */
  base: { rows: number; checksum: number };
}

/** `historyKey` stands for all that can change a commit's parents without changing its id. */
export async function readIndex(backend: Backend, historyKey: number): Promise<GraphIndex> {
  const idBytes = backend.layout.idLength / 2;
  const base = await readSegment(backend, BASE_FILE, historyKey);
  const table = new CommitTable(idBytes, base?.segment);
  const index = { table, base: { rows: table.size, checksum: base?.checksum ?? 0 } };
  const recent = base && (await readSegment(backend, RECENT_FILE, base.checksum));
  if (recent) table.append(recent.segment);
  return index;
}

export async function writeIndex(
  backend: Backend,
  historyKey: number,
  { table, base }: GraphIndex,
): Promise<void> {
  const { storage } = backend;
  const recentPath = ownPath(backend, RECENT_FILE);
  if (table.size - base.rows <= base.rows / 16)
    return storage.write(recentPath, encode(table.rowsFrom(base.rows), base.checksum));

  await storage.write(ownPath(backend, BASE_FILE), encode(table.sorted().rowsFrom(0), historyKey));
  await storage.remove(recentPath);
  // A writer that was killed leaves its temporary file, which may be large.
  for (const name of await storage.listBelow(ownPath(backend, 'cache'))) {
    const path = ownPath(backend, `cache/${name}`);
    const found = name.endsWith('.tmp') && (await storage.stat(path));
    if (found && Date.now() - found.modified > ABANDONED_AFTER_MS) await storage.remove(path);
  }
}

function bodyOf({ dates, ends, edges, ids }: Segment): Uint8Array[] {
  return [dates, ends, edges, ids].map(
    (part) => new Uint8Array(part.buffer, part.byteOffset, part.byteLength),
  );
}

/** `belongsTo` ties the large file to a history, and the small file to the large one. */
function encode(segment: Segment, belongsTo: number): Uint8Array[] {
  const { dates, edges } = segment;
  const body = bodyOf(segment);
  const header = new Int32Array(HEADER_WORDS);
  header.set([MAGIC, belongsTo, dates.length, edges.length, body.reduce(checksum, belongsTo)]);
  return [new Uint8Array(header.buffer), ...body];
}

async function readSegment(
  backend: Backend,
  name: string,
  belongsTo: number,
): Promise<{ segment: Segment; checksum: number } | undefined> {
  const bytes = await ifPossible(
    backend.storage.readWithRoom(ownPath(backend, name), ROOM_TO_GROW),
  );
  if (!bytes || bytes.length < 4 * HEADER_WORDS) return undefined;
  const { buffer, byteOffset } = bytes;
  const [magic, owner, rows, edgeCount, sum] = new Int32Array(buffer, byteOffset, HEADER_WORDS);
  const idsLength = (rows * backend.layout.idLength) / 2;
  const datesAt = byteOffset + 4 * HEADER_WORDS;
  const endsAt = datesAt + 8 * rows;
  const edgesAt = endsAt + 4 * rows;
  const idsAt = edgesAt + 4 * edgeCount;
  const isWhole = rows >= 0 && edgeCount >= 0 && idsAt + idsLength === byteOffset + bytes.length;
  if (magic !== MAGIC || owner !== belongsTo || !isWhole) return undefined;
  const segment = {
    dates: new Float64Array(buffer, datesAt, rows),
    ends: new Int32Array(buffer, endsAt, rows),
    edges: new Int32Array(buffer, edgesAt, edgeCount),
    ids: new Uint8Array(buffer, idsAt),
  };
  const body = bodyOf({ ...segment, ids: segment.ids.subarray(0, idsLength) });
  return body.reduce(checksum, belongsTo) === sum ? { segment, checksum: sum } : undefined;
}

/** Each step is one-to-one, so a change to any single word always shows. */
function checksum(seed: number, bytes: Uint8Array): number {
  const words = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >>> 2);
  let sum = seed;
  for (let i = 0, end = words.length; i < end; i++)
    sum = (((sum << 5) | (sum >>> 27)) + words[i]) | 0;
  return sum;
}
