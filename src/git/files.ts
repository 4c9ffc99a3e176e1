import * as nodeFs from 'node:fs';
import { dirname } from 'node:path';
import { decodeBytes, encodeBytes, hasRawBytes } from '../model/bytes.js';
import { errorCode } from '../model/errors.js';
import type { FileSystem } from './file-system.js';
import { withSlashes } from './paths.js';

type NodeFs = typeof nodeFs;

const NO_HARD_LINKS = /^(EPERM|EXDEV|EMLINK|ENOSYS|ENOTSUP|EOPNOTSUPP|EISDIR|EINVAL)$/;
const FILE_IS_OPEN = /^(EPERM|EACCES|EBUSY)$/;
const LONGEST_PAUSE_MS = 512;

/** The few file operations that we need, on Node's `fs` or one like it. Absence is no error. */
export class Files {
  readonly fs: NodeFs;
  readonly onDisk: boolean;

  constructor(fs: FileSystem = nodeFs) {
    this.fs = fs as NodeFs;
    this.onDisk = this.fs.readFileSync === nodeFs.readFileSync;
  }

  /** Of a link itself, not of its target. */
  stat(path: string): nodeFs.Stats | undefined {
    return unlessAbsent(() => this.fs.lstatSync(native(path), { throwIfNoEntry: false }));
  }

  exists(path: string): boolean {
    return this.stat(path) !== undefined;
  }

  read(path: string): Buffer | undefined {
    // Asking first is several times cheaper than an exception, and most reflogs don't exist.
    return this.exists(path) ? unlessAbsent(() => this.fs.readFileSync(native(path))) : undefined;
  }

  /** The bytes start a buffer of their own, which goes on for `room` bytes more. */
  readWithRoom(path: string, room: number): Uint8Array | undefined {
    if (!this.exists(path)) return undefined;
    const descriptor = this.fs.openSync(native(path), 'r');
    try {
      const { size } = this.fs.fstatSync(descriptor);
      const bytes = Buffer.allocUnsafeSlow(size + room);
      return bytes.subarray(0, size === 0 ? 0 : this.fs.readSync(descriptor, bytes, 0, size, 0));
    } finally {
      this.fs.closeSync(descriptor);
    }
  }

  readText(path: string): string | undefined {
    const bytes = this.read(path);
    return bytes && decodeBytes(bytes);
  }

  /** The paths of all files below a folder, relative to it. */
  listBelow(folder: string): string[] {
    const found: string[] = [];
    const pending = [''];
    for (let prefix = pending.pop(); prefix !== undefined; prefix = pending.pop()) {
      const path = native(`${folder}/${prefix}`);
      for (const entry of unlessAbsent(() => this.fs.readdirSync(path, 'buffer')) ?? []) {
        const name = prefix + decodeBytes(entry);
        if (this.stat(`${folder}/${name}`)?.isDirectory()) pending.push(`${name}/`);
        else found.push(name);
      }
    }
    return found;
  }

  realPath(path: string): string {
    return withSlashes(unlessAbsent(() => this.fs.realpathSync(path)) ?? path);
  }

  /** Replaces a file in one step, so that a kill or a full disk leaves the old one whole. */
  write(path: string, content: string | Uint8Array | Uint8Array[], mode?: number): void {
    const temporary = `${path}.${Math.random().toString(36).slice(2)}.tmp`;
    const keptMode = mode ?? this.stat(path)?.mode;
    this.makeFolder(dirname(path));
    try {
      const parts = typeof content === 'string' ? [encodeBytes(content)] : [content].flat();
      for (const part of parts) this.fs.appendFileSync(native(temporary), part);
      if (keptMode !== undefined) this.fs.chmodSync(native(temporary), keptMode & 0o7777);
      this.rename(temporary, path);
    } catch (error) {
      this.remove(temporary);
      throw error;
    }
  }

  /** Makes a file unless one is there, and says whether it did. */
  create(path: string, text: string): boolean {
    this.makeFolder(dirname(path));
    try {
      this.fs.writeFileSync(native(path), text, { flag: 'wx' });
      return true;
    } catch (error) {
      if (errorCode(error) === 'EEXIST') return false;
      throw error;
    }
  }

  append(path: string, text: string): void {
    this.makeFolder(dirname(path));
    this.fs.appendFileSync(native(path), encodeBytes(text));
  }

  /** Gives a file a second name. */
  link(existing: string, path: string): void {
    this.makeFolder(dirname(path));
    this.fs.linkSync(native(existing), native(path));
  }

  /** Copies where the file system has no hard links, as on FAT and many network shares. */
  linkOrCopy(existing: string, path: string): void {
    try {
      this.link(existing, path);
    } catch (error) {
      if (!NO_HARD_LINKS.test(errorCode(error) ?? '')) throw error;
      const stats = this.fs.lstatSync(native(existing));
      if (stats.isSymbolicLink()) {
        this.fs.symlinkSync(this.fs.readlinkSync(native(existing), 'buffer'), native(path));
      } else {
        this.write(path, this.fs.readFileSync(native(existing)), stats.mode);
      }
    }
  }

  remove(path: string): void {
    unlessAbsent(() => this.fs.unlinkSync(native(path)));
  }

  /** Windows refuses while a reader or a virus scanner has either file open, so there it waits. */
  rename(from: string, to: string): void {
    for (let pause = 1; ; pause *= 2) {
      try {
        return this.fs.renameSync(native(from), native(to));
      } catch (error) {
        const isHeld = process.platform === 'win32' && FILE_IS_OPEN.test(errorCode(error) ?? '');
        if (!isHeld || pause > LONGEST_PAUSE_MS) throw error;
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
      }
    }
  }

  removeEmptyFolder(path: string): void {
    tryFiles(() => this.fs.rmdirSync(native(path)));
  }

  makeFolder(path: string): void {
    this.fs.mkdirSync(native(path), { recursive: true });
  }
}

/** For file work that a query can do without, as in a read-only repository. */
export function tryFiles<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (errorCode(error)?.startsWith('E')) return undefined;
    throw error;
  }
}

function native(path: string): string | Buffer {
  return hasRawBytes(path) ? Buffer.from(encodeBytes(path)) : path;
}

function unlessAbsent<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (/^(ENOENT|ENOTDIR|EISDIR|ENAMETOOLONG)$/.test(errorCode(error) ?? '')) return undefined;
    throw error;
  }
}
