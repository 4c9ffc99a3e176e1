import { concatBytes, decodeBytes, encodeBytes, hasRawBytes } from '../model/bytes.js';
import { errorCode } from '../model/errors.js';
import type { FileCalls } from './file-calls.js';
import type { FileStats } from './file-system.js';
import { openFile, wholeFile, type OpenFile } from './open-file.js';
import { dirnameOf } from './paths.js';
import { inTurn, sleep } from './turns.js';

/** What is known of a file without reading it. */
export interface FileInfo {
  kind: 'file' | 'folder' | 'link';
  size: number;
  mode: number;
  /** In milliseconds since 1970. */
  modified: number;
  /** The same, or 0 where the file system doesn't keep it. */
  created: number;
  /** How many names the file has. */
  links: number;
}

export interface LockRequest {
  storage: Storage;
  /** The lock's name, and its file where locks are files. */
  path: string;
  /** A waiter gives up when one and the same holder has kept it waiting this long. */
  patienceMs?: number | undefined;
  signal?: AbortSignal | undefined;
}

export interface Locks {
  /** Runs `work` while no other call, process, tab or worker holds the lock. */
  withLock<T>(request: LockRequest, work: () => Promise<T>): Promise<T>;
}

type Stats = FileStats & { mtimeMs?: number; birthtimeMs?: number; nlink?: number };

const ABSENT = /^(ENOENT|ENOTDIR|EISDIR|ENAMETOOLONG)$/;
const NO_HARD_LINKS = /^(EPERM|EXDEV|EMLINK|ENOSYS|ENOTSUP|EOPNOTSUPP|EISDIR|EINVAL)$/;
const FILE_IS_OPEN = /^(EPERM|EACCES|EBUSY)$/;
const LONGEST_PAUSE_MS = 512;

/** The few file operations that we need, on any file system. An absent file is no error. */
export class Storage {
  /** Git itself can see these files. */
  readonly onDisk: boolean;
  /** Others, such as LightningFS, have little more than whole reads and writes. */
  private readonly isLikeNode: boolean;
  private hasWritten = false;

  constructor(
    readonly calls: FileCalls,
    private readonly host: Locks,
    private readonly realPathOnDisk?: (path: string) => string,
  ) {
    this.onDisk = realPathOnDisk !== undefined;
    this.isLikeNode = ['open', 'appendFile', 'rename'].every((method) => calls.has(method));
  }

  /** Of a link itself, not of its target. */
  async stat(path: string): Promise<FileInfo | undefined> {
    const quietly = this.isLikeNode ? [{ throwIfNoEntry: false }] : [];
    const stats = await unlessAbsent(this.calls.call<Stats>('lstat', native(path), ...quietly));
    if (!stats) return undefined;
    const kind = stats.isSymbolicLink() ? 'link' : stats.isDirectory() ? 'folder' : 'file';
    const { mtimeMs: modified = 0, birthtimeMs: created = 0, nlink: links = 1 } = stats;
    return { kind, size: Number(stats.size), mode: Number(stats.mode), modified, created, links };
  }

  async exists(path: string): Promise<boolean> {
    return (await this.stat(path)) !== undefined;
  }

  async read(path: string): Promise<Uint8Array | undefined> {
    // Asking first is several times cheaper than an exception, and most reflogs don't exist.
    if (((await this.stat(path))?.kind ?? 'folder') === 'folder') return undefined;
    return unlessAbsent(this.calls.call<Uint8Array>('readFile', native(path)));
  }

  async readText(path: string): Promise<string | undefined> {
    const bytes = await this.read(path);
    return bytes && decodeBytes(bytes);
  }

  /** The bytes start a buffer of their own, which goes on for `room` bytes more. */
  async readWithRoom(path: string, room: number): Promise<Uint8Array | undefined> {
    const file = await this.open(path);
    try {
      return await file?.read(0, file.size, room);
    } finally {
      await file?.close();
    }
  }

  async open(path: string): Promise<OpenFile | undefined> {
    if (this.isLikeNode) return unlessAbsent(openFile(this.calls, native(path)));
    const bytes = await this.read(path);
    return bytes && wholeFile(bytes);
  }

  /** The names of what a folder holds. */
  async list(folder: string): Promise<string[]> {
    // On disk a name need not be UTF-8.
    const asBytes = this.onDisk ? ['buffer'] : [];
    const listed = this.calls.call<(string | Uint8Array)[]>('readdir', native(folder), ...asBytes);
    const names = (await unlessAbsent(listed)) ?? [];
    return names.map((name) => (typeof name === 'string' ? name : decodeBytes(name)));
  }

  /** The paths of all files below a folder, relative to it and after `prefix`. */
  async listBelow(folder: string, prefix = ''): Promise<string[]> {
    const found: (string | string[])[] = [];
    for (const name of await this.list(folder)) {
      const path = `${folder}/${name}`;
      const isFolder = (await this.stat(path))?.kind === 'folder';
      found.push(isFolder ? await this.listBelow(path, `${prefix}${name}/`) : prefix + name);
    }
    return found.flat();
  }

  /** Follows links on disk. On another file system a path stands for itself. */
  canonical(path: string): string {
    return this.realPathOnDisk?.(path) ?? path;
  }

  /** Follows links wherever the file system can. */
  async realPath(path: string): Promise<string> {
    if (this.onDisk || !this.calls.has('realpath')) return this.canonical(path);
    return (await unlessAbsent(this.calls.call<string>('realpath', path))) ?? path;
  }

  /** Replaces a file in one step, so that a kill or a full disk leaves the old one whole. */
  async write(
    path: string,
    content: string | Uint8Array | Uint8Array[],
    mode?: number,
  ): Promise<void> {
    const parts = typeof content === 'string' ? [encodeBytes(content)] : [content].flat();
    if (!this.isLikeNode) return this.make(path, 'writeFile', native(path), concatBytes(parts));
    const temporary = `${path}.${Math.random().toString(36).slice(2)}.tmp`;
    const keptMode = mode ?? (await this.stat(path))?.mode;
    try {
      for (const part of parts) await this.make(path, 'appendFile', native(temporary), part);
      if (keptMode !== undefined) await this.setMode(temporary, keptMode);
      await this.rename(temporary, path);
    } catch (error) {
      await this.remove(temporary);
      throw error;
    }
  }

  /** Makes a file unless one is there, and says whether it did. */
  create(path: string, text: string): Promise<boolean> {
    // Not every file system obeys the flag.
    return inTurn(path, async () => {
      if (await this.exists(path)) return false;
      try {
        await this.make(path, 'writeFile', native(path), encodeBytes(text), { flag: 'wx' });
        return true;
      } catch (error) {
        if (errorCode(error) === 'EEXIST') return false;
        throw error;
      }
    });
  }

  /** Writers that append at the same time lose nothing. */
  append(path: string, text: string): Promise<void> {
    const bytes = encodeBytes(text);
    if (this.isLikeNode) return this.make(path, 'appendFile', native(path), bytes);
    return this.host.withLock({ storage: this, path: `${path}.append.lock` }, async () =>
      this.write(path, [(await this.read(path)) ?? new Uint8Array(), bytes]),
    );
  }

  /** Gives a file a second name. Says false where the file system has no hard links. */
  async link(existing: string, path: string): Promise<boolean> {
    try {
      if (this.calls.has('link')) await this.make(path, 'link', native(existing), native(path));
      return this.calls.has('link');
    } catch (error) {
      if (NO_HARD_LINKS.test(errorCode(error) ?? '')) return false;
      throw error;
    }
  }

  /** Copies where the file system has no hard links, as on FAT and many network shares. */
  async linkOrCopy(existing: string, path: string): Promise<void> {
    if (!(await this.link(existing, path))) await this.copy(existing, path);
  }

  /** Windows refuses while a reader or a virus scanner has either file open, so it tries again. */
  async rename(from: string, to: string): Promise<void> {
    // LightningFS can rename, but never frees the space of a file that it replaces so.
    if (!this.isLikeNode) return this.copy(from, to).then(() => this.remove(from));
    for (let pause = 1; ; pause *= 2) {
      try {
        return await this.make(to, 'rename', native(from), native(to));
      } catch (error) {
        const isHeld = FILE_IS_OPEN.test(errorCode(error) ?? '');
        if (!isHeld || pause > LONGEST_PAUSE_MS) throw error;
        await sleep(pause);
      }
    }
  }

  async setMode(path: string, mode: number): Promise<void> {
    if (this.calls.has('chmod')) await this.calls.call('chmod', native(path), mode & 0o7777);
  }

  /** Sets the time of the last change, in milliseconds. */
  async touch(path: string, time = Date.now()): Promise<void> {
    if (this.calls.has('utimes'))
      await this.calls.call('utimes', native(path), time / 1000, time / 1000);
  }

  async remove(path: string): Promise<void> {
    if (!(await this.exists(path))) return;
    this.hasWritten = true;
    await unlessAbsent(this.calls.call('unlink', native(path)));
  }

  async makeFolder(path: string): Promise<void> {
    try {
      await this.make(path, 'mkdir', native(path));
    } catch (error) {
      if (errorCode(error) !== 'EEXIST') throw error;
    }
  }

  async removeEmptyFolder(path: string): Promise<void> {
    await ifPossible(this.calls.call('rmdir', native(path)));
  }

  /** LightningFS saves its list of files half a second late, and a tab may close before that. */
  async flush(): Promise<void> {
    if (this.hasWritten && this.calls.has('flush')) await this.calls.call('flush');
  }

  private async copy(from: string, to: string): Promise<void> {
    const info = await this.stat(from);
    if (info?.kind === 'link') {
      const target = await this.calls.call<string>('readlink', native(from));
      return this.make(to, 'symlink', target, native(to));
    }
    await this.write(to, await this.calls.call<Uint8Array>('readFile', native(from)), info?.mode);
  }

  /** Calls a method that makes `path`, and makes its folder if that turns out to be missing. */
  private async make(path: string, method: string, ...args: unknown[]): Promise<void> {
    this.hasWritten = true;
    try {
      await this.calls.call(method, ...args);
    } catch (error) {
      if (errorCode(error) !== 'ENOENT' || dirnameOf(path) === path) throw error;
      await this.makeFolder(dirnameOf(path));
      await this.calls.call(method, ...args);
    }
  }
}

/** For file work that a query can do without, as in a read-only repository. */
export async function ifPossible<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (errorCode(error)?.startsWith('E')) return undefined;
    throw error;
  }
}

function native(path: string): string | Uint8Array {
  return hasRawBytes(path) ? encodeBytes(path) : path;
}

async function unlessAbsent<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (ABSENT.test(errorCode(error) ?? '')) return undefined;
    throw error;
  }
}
