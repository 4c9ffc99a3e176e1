/* eslint-disable @typescript-eslint/no-explicit-any -- Each file system types these arguments in its own way. */

/** What `lstat` tells. */
export interface FileStats {
  size: number | bigint;
  mode: number | bigint;
  isFile(): boolean;
  isDirectory(): boolean;
  isSymbolicLink(): boolean;
}

/** The synchronous methods of Node's `fs` that the library calls. `node:fs` and memfs both fit. */
export interface FileSystem {
  lstatSync(path: string, options?: any): FileStats | undefined;
  statSync(path: string, options?: any): FileStats | undefined;
  readFileSync(path: string, options?: any): Uint8Array | string;
  readdirSync(path: string, options?: any): unknown[];
  readlinkSync(path: string, options?: any): Uint8Array | string;
  realpathSync(path: string, options?: any): Uint8Array | string;
  openSync(path: string, flags: string): number;
  fstatSync(descriptor: number): FileStats;
  readSync(descriptor: number, into: Uint8Array, at: number, size: number, from: number): number;
  closeSync(descriptor: number): void;
  writeFileSync(path: string, data: Uint8Array | string, options?: any): void;
  appendFileSync(path: string, data: Uint8Array | string): void;
  mkdirSync(path: string, options?: any): unknown;
  chmodSync(path: string, mode: number): void;
  renameSync(from: string, to: string): void;
  unlinkSync(path: string): void;
  rmdirSync(path: string): void;
}

/** The methods that isomorphic-git needs of an `fs`, with callbacks or with promises. */
export type AsyncFileSystem = Record<
  'readFile' | 'writeFile' | 'unlink' | 'readdir' | 'mkdir' | 'rmdir' | 'stat' | 'lstat',
  // eslint-disable-next-line @typescript-eslint/no-unsafe-function-type -- As isomorphic-git has it.
  Function
>;

export type AnyFileSystem = FileSystem | AsyncFileSystem | { promises: AsyncFileSystem };
