import { PLATFORM } from '#platform';
import { AmalgamError, errorCode, usageError } from '../model/errors.js';
import type { Opened } from './backend.js';
import { throwIfAborted } from './cancellation.js';
import type { BackendOptions } from './git-options.js';

export async function openBackend(options: BackendOptions): Promise<Opened> {
  const { fs, backend, gitdir } = options;
  throwIfAborted(options.signal);
  if (backend !== undefined && backend !== 'git' && backend !== 'isomorphic-git') {
    throw usageError(`the backend is "git" or "isomorphic-git", not "${String(backend)}"`);
  }
  const storage = PLATFORM.storageOn(fs);
  if (backend === 'git' && !storage.onDisk) throw usageError('git itself can only read the disk');
  // A clone that was never checked out may have no work tree yet.
  const isBare = gitdir !== undefined && !(await storage.exists(options.dir));
  const dir = PLATFORM.absolutePath(isBare ? gitdir : options.dir);
  if ((await storage.stat(await storage.realPath(dir)))?.kind !== 'folder') {
    throw new AmalgamError('not-a-repository', `no such folder: ${dir}`);
  }
  if (PLATFORM.openWithGit && (backend === 'git' || (backend === undefined && fs === undefined))) {
    try {
      return await PLATFORM.openWithGit(dir, options);
    } catch (error) {
      const gitIsAbsent = error instanceof AmalgamError && errorCode(error.cause) === 'ENOENT';
      if (backend === 'git' || !gitIsAbsent) throw error;
    }
  }
  // Hooks have the executable, and need not load this.
  const { openWithIsomorphicGit } = await import('./isomorphic/backend.js');
  return openWithIsomorphicGit(storage, PLATFORM.host, dir, options);
}
