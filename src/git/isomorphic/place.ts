import type * as git from 'isomorphic-git';
import type { Files } from '../files.js';

const FS_METHODS = 'readFile writeFile unlink readdir mkdir rmdir stat lstat readlink symlink';

/** The arguments that every call of isomorphic-git takes. */
export interface Place {
  fs: git.FsClient;
  gitdir: string;
  cache: object;
}

/**
 * The library makes several file calls for each object, and Node's thread pool triples their cost,
 * so it gets the synchronous ones. With `objects`, it reads that folder as `gitdir`'s own.
 */
export function placeOf({ fs }: Files, gitdir: string, objects?: string): Place {
  const sync = fs as unknown as Record<string, (...args: unknown[]) => unknown>;
  const redirect = (path: unknown): unknown =>
    objects !== undefined && typeof path === 'string'
      ? path.replace(`${gitdir}/objects`, () => objects)
      : path;
  const methods = FS_METHODS.split(' ').map((name) => [
    name,
    (path: unknown, ...rest: unknown[]) =>
      new Promise((resolve) => resolve(sync[`${name}Sync`](redirect(path), ...rest))),
  ]);
  const promises = Object.fromEntries(methods) as git.PromiseFsClient['promises'];
  return { fs: { promises }, gitdir, cache: {} };
}
