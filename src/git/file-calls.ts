// A file system may be synchronous, or take callbacks, or give promises. Here they become one.
import type { AnyFileSystem } from './file-system.js';

/** A method is known by its plain name, such as `readFile`. */
export interface FileCalls {
  has(method: string): boolean;
  call<T = void>(method: string, ...args: unknown[]): Promise<T>;
}

type Methods = Record<string, (...args: unknown[]) => unknown>;

const NEEDED = ['readFile', 'writeFile', 'unlink', 'readdir', 'mkdir', 'rmdir', 'lstat'];
/** Enough for queries, which is all that some synchronous file systems are made for. */
const NEEDED_IF_SYNCHRONOUS = ['readFile', 'readdir', 'lstat'];

export function isFileSystem(value: unknown): boolean {
  const fs = Object(value) as Methods;
  return isSynchronous(fs) || hasAll(fs.promises, NEEDED) || hasAll(fs, NEEDED);
}

/** Synchronous methods are preferred: Node's thread pool triples the cost of each small call. */
export function callsOf(given: AnyFileSystem): FileCalls {
  const fs = given as unknown as Methods;
  if (isSynchronous(fs)) return direct(fs, 'Sync');
  if (hasAll(fs.promises, NEEDED)) return direct(fs.promises as unknown as Methods);
  if (givesPromises(fs)) return direct(fs);
  return {
    has: (method) => hasAll(fs, [method]),
    call: <T>(method: string, ...args: unknown[]) =>
      new Promise<T>((resolve, reject) => {
        fs[method](...args, (error: Error | null, result: T) =>
          error ? reject(error) : resolve(result),
        );
      }),
  };
}

function direct(fs: Methods, ending = ''): FileCalls {
  return {
    has: (method) => hasAll(fs, [method], ending),
    call: async <T>(method: string, ...args: unknown[]) =>
      (await fs[method + ending](...args)) as T,
  };
}

function isSynchronous(fs: Methods): boolean {
  return hasAll(fs, NEEDED_IF_SYNCHRONOUS, 'Sync');
}

function hasAll(fs: unknown, methods: string[], ending = ''): boolean {
  return methods.every((method) => typeof (Object(fs) as Methods)[method + ending] === 'function');
}

/** isomorphic-git tells them apart in this way too, so every `fs` of its users bears it. */
function givesPromises(fs: Methods): boolean {
  try {
    return Boolean((fs.readFile() as Promise<unknown>).catch(() => undefined));
  } catch {
    return false;
  }
}
