import type { FileCalls } from './file-calls.js';
import type { FileStats } from './file-system.js';

/** A file that may be too large to read whole, such as a pack. */
export interface OpenFile {
  readonly size: number;
  /** Set where the file system can only read a file whole. */
  readonly whole?: Uint8Array;
  /** Gives fewer bytes at the end of the file. Their buffer goes on for `room` bytes more. */
  read(position: number, length: number, room?: number): Promise<Uint8Array>;
  close(): Promise<void>;
}

/** What `open` gives where the file system has promises. Elsewhere it gives a number. */
interface Handle {
  stat(): Promise<FileStats>;
  read(into: Uint8Array, at: number, size: number, from: number): Promise<{ bytesRead: number }>;
  close(): Promise<void>;
}

export async function openFile(fs: FileCalls, path: string | Uint8Array): Promise<OpenFile> {
  const opened = await fs.call<number | Handle>('open', path, 'r');
  const handle: Handle =
    typeof opened !== 'number'
      ? opened
      : {
          stat: () => fs.call('fstat', opened),
          read: async (...args) => ({ bytesRead: await fs.call<number>('read', opened, ...args) }),
          close: () => fs.call('close', opened),
        };
  return {
    size: Number((await handle.stat()).size),
    async read(position, length, room = 0) {
      const bytes = new Uint8Array(length + room);
      const { bytesRead } = length
        ? await handle.read(bytes, 0, length, position)
        : { bytesRead: 0 };
      return bytes.subarray(0, bytesRead);
    },
    close: () => handle.close(),
  };
}

export function wholeFile(whole: Uint8Array): OpenFile {
  return {
    size: whole.length,
    whole,
    read(position, length, room = 0) {
      const part = whole.subarray(position, position + length);
      const bytes = new Uint8Array(part.length + room);
      bytes.set(part);
      return Promise.resolve(bytes.subarray(0, part.length));
    },
    close: () => Promise.resolve(),
  };
}
