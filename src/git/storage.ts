import { errorCode } from '../model/errors.js';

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

/** A file that is too large to read whole, such as a pack. */
export interface OpenFile {
  readonly size: number;
  /** Gives fewer bytes at the end of the file. */
  read(position: number, length: number): Promise<Uint8Array>;
  close(): Promise<void>;
}

/** The few file operations that we need, on any file system. An absent file is no error. */
export interface Storage {
  /** Git itself can see these files. */
  readonly onDisk: boolean;

  /** Of a link itself, not of its target. */
  stat(path: string): Promise<FileInfo | undefined>;
  exists(path: string): Promise<boolean>;
  read(path: string): Promise<Uint8Array | undefined>;
  readText(path: string): Promise<string | undefined>;
  /** The bytes start a buffer of their own, which goes on for `room` bytes more. */
  readWithRoom(path: string, room: number): Promise<Uint8Array | undefined>;
  open(path: string): Promise<OpenFile | undefined>;
  /** The paths of all files below a folder, relative to it. */
  listBelow(folder: string): Promise<string[]>;
  /** Follows links on disk. On another file system a path stands for itself. */
  canonical(path: string): string;
  realPath(path: string): Promise<string>;

  /** Replaces a file in one step, so that a kill or a full disk leaves the old one whole. */
  write(path: string, content: string | Uint8Array | Uint8Array[], mode?: number): Promise<void>;
  /** Makes a file unless one is there, and says whether it did. */
  create(path: string, text: string): Promise<boolean>;
  /** Writers that append at the same time lose nothing. */
  append(path: string, text: string): Promise<void>;
  /** Gives a file a second name. Says false where the file system has no hard links. */
  link(existing: string, path: string): Promise<boolean>;
  /** Gives a file a second name, or copies it where the file system has no hard links. */
  linkOrCopy(existing: string, path: string): Promise<void>;
  rename(from: string, to: string): Promise<void>;
  setMode(path: string, mode: number): Promise<void>;
  remove(path: string): Promise<void>;
  makeFolder(path: string): Promise<void>;
  removeEmptyFolder(path: string): Promise<void>;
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
