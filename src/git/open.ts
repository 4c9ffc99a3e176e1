import { AmalgamError, errorCode, usageError } from '../model/errors.js';
import type { BackendName, Opened } from './backend.js';
import { throwIfAborted } from './cancellation.js';
import { openWithGit, type GitOptions } from './executable/backend.js';
import type { FileSystem } from './file-system.js';
import { Files } from './files.js';
import { resolvePath } from './paths.js';

export interface BackendOptions extends GitOptions {
  dir: string;
  fs?: FileSystem | undefined;
  backend?: BackendName | undefined;
}

export async function openBackend(options: BackendOptions): Promise<Opened> {
  const { fs, backend } = options;
  throwIfAborted(options.signal);
  if (backend !== undefined && backend !== 'git' && backend !== 'isomorphic-git') {
    throw usageError(`the backend is "git" or "isomorphic-git", not "${String(backend)}"`);
  }
  const files = new Files(fs);
  if (backend === 'git' && !files.onDisk) throw usageError('git itself can only read the disk');
  const dir = resolvePath('.', options.dir);
  if (!files.stat(files.realPath(dir))?.isDirectory()) {
    throw new AmalgamError('not-a-repository', `no such folder: ${dir}`);
  }
  if (backend === 'git' || (backend === undefined && fs === undefined)) {
    try {
      return await openWithGit(dir, options);
    } catch (error) {
      const gitIsAbsent = error instanceof AmalgamError && errorCode(error.cause) === 'ENOENT';
      if (backend === 'git' || !gitIsAbsent) throw error;
    }
  }
  // Loading isomorphic-git takes longer than a whole hook does without it.
  const { openWithIsomorphicGit } = await import('./isomorphic/backend.js').catch(notLoaded);
  return openWithIsomorphicGit(files, dir, options);
}

function notLoaded(cause: Error): never {
  const advice = cause.message.startsWith('Dynamic require')
    ? "; an ESM bundle must define `require`, by `createRequire` of 'node:module'"
    : '';
  const message = `isomorphic-git can't be loaded: ${cause.message}${advice}`;
  throw new AmalgamError('unsupported', message, { cause });
}
