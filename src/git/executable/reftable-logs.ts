// Reads reflogs from reftable files, by the format that Git documents. No Git command can do it:
// `git log -g` leaves out annotated tags and each entry's old value.
import { decodeBytes } from '../../model/bytes.js';
import { entryOf } from '../../model/collections.js';
import { AmalgamError } from '../../model/errors.js';
import type { ReflogEntry } from '../../model/reflog.js';
import type { Storage } from '../storage.js';

const LOG_BLOCK = 'g'.charCodeAt(0);
/** Git may compact the tables between our reading their list and one of them. */
const MAX_ATTEMPTS = 5;

/** Each ref's entries by update index. Null takes back an entry of an earlier table. */
type TableLogs = Map<string, Map<number, ReflogEntry | null>>;

export class ReftableLogs {
  /** A table never changes, so each is read once. */
  private readonly tables = new Map<string, TableLogs>();

  constructor(
    private readonly storage: Storage,
    private readonly folder: string,
  ) {}

  /** Oldest first. */
  async read(ref: string): Promise<ReflogEntry[]> {
    const merged = new Map((await this.stack()).flatMap((table) => [...(table.get(ref) ?? [])]));
    return [...merged].sort(([a], [b]) => a - b).flatMap(([, entry]) => entry ?? []);
  }

  private async stack(): Promise<TableLogs[]> {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const list = (await this.storage.readText(`${this.folder}/tables.list`)) ?? '';
      const names = list.split('\n').filter(Boolean);
      for (const name of names.filter((unread) => !this.tables.has(unread))) {
        const content = await this.storage.read(`${this.folder}/${name}`);
        if (content) this.tables.set(name, await parseTable(Buffer.from(content)));
      }
      const stack = names.flatMap((name) => this.tables.get(name) ?? []);
      if (stack.length === names.length) return stack;
    }
    throw new AmalgamError('unreadable', `a table is missing from ${this.folder}`);
  }
}

async function parseTable(table: Buffer): Promise<TableLogs> {
  const { inflateSync } = await import('node:zlib');
  const headerLength = table[4] === 1 ? 24 : 28;
  const idBytes = headerLength === 28 && table.toString('latin1', 24, 28) === 's256' ? 32 : 20;
  // The footer is the header again, five positions and a checksum. The logs' is the fourth.
  const footer = table.length - headerLength - 44;
  const logs: TableLogs = new Map();
  let at = Number(table.readBigUInt64BE(footer + headerLength + 24)) || headerLength;
  while (at < footer && table[at] === LOG_BLOCK) {
    const { buffer, engine } = inflateSync(table.subarray(at + 4), { info: true }) as unknown as {
      buffer: Buffer;
      engine: { bytesWritten: number };
    };
    parseLogBlock(buffer, idBytes, logs);
    at += 4 + engine.bytesWritten;
  }
  return logs;
}

function parseLogBlock(block: Buffer, idBytes: number, logs: TableLogs): void {
  const end = block.length - 2 - 3 * block.readUInt16BE(block.length - 2);
  let at = 0;
  const bytes = (length: number): Buffer => block.subarray(at, (at += length));
  const number = (): number => {
    let value = block[at] & 0x7f;
    while (block[at++] & 0x80) value = (value + 1) * 128 + (block[at] & 0x7f);
    return value;
  };
  const text = (): string => decodeBytes(bytes(number()));
  const entry = (order: number): ReflogEntry | null => {
    const [before, after] = [bytes(idBytes).toString('hex'), bytes(idBytes).toString('hex')];
    const [who, , time, , message] = [text(), text(), number(), bytes(2), text().trimEnd()];
    // An entry from nothing to nothing only marks that the log exists.
    return /^0+$/.test(before + after) ? null : { before, after, who, time, message, order };
  };

  // A key is the ref, a NUL and the inverted update index. It leaves out what the last one shares.
  for (let key = Buffer.alloc(0); at < end;) {
    const [shared, lengthAndType] = [number(), number()];
    key = Buffer.concat([key.subarray(0, shared), bytes(lengthAndType >> 3)]);
    const index = Number(~key.readBigInt64BE(key.length - 8));
    const log = entryOf(logs, decodeBytes(key.subarray(0, -9)), () => new Map<number, null>());
    log.set(index, (lengthAndType & 7) === 0 ? null : entry(index));
  }
}
