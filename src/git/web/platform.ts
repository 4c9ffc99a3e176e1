// What `#platform` stands for in a browser, be it in a page or a worker.
import { sha1 } from '@noble/hashes/legacy';
import { sha256 } from '@noble/hashes/sha2';
import { toHex } from '../../model/bytes.js';
import { refusal, usageError } from '../../model/errors.js';
import { onAbort, throwIfAborted } from '../cancellation.js';
import { callsOf } from '../file-calls.js';
import type { Host } from '../host.js';
import { PORTABLE_CODEC } from '../isomorphic/objects/portable-codec.js';
import { resolvePath } from '../paths.js';
import type { Platform } from '../platform.js';
import { Storage, type LockRequest } from '../storage.js';
import { inTurn } from '../turns.js';

interface WebLocks {
  request<T>(name: string, options: { signal: AbortSignal }, work: () => Promise<T>): Promise<T>;
}

const WEB_HOST: Host = {
  env: {},
  digest: (algorithm, content) => Promise.resolve(toHex({ sha1, sha256 }[algorithm](content))),
  codec: () => Promise.resolve(PORTABLE_CODEC),
  withLock: withWebLock,
  loadIsomorphicGit: () => import('isomorphic-git'),
  loadHttpClient: async () => (await import('isomorphic-git/http/web')).default,
};

export const PLATFORM: Platform = {
  host: WEB_HOST,
  absolutePath: (path) => resolvePath('/', path),
  packageRoot: () => undefined,
  storageOn(fs) {
    if (fs === undefined) throw usageError('in a browser, pass an fs such as LightningFS');
    return new Storage(callsOf(fs), WEB_HOST);
  },
};

/** The browser frees the lock of a tab that closes, so a waiter needs no limit of its own. */
async function withWebLock<T>(request: LockRequest, work: () => Promise<T>): Promise<T> {
  const { path, signal, patienceMs } = request;
  const locks = (globalThis as { navigator?: { locks?: WebLocks } }).navigator?.locks;
  // A page that is not served securely has none.
  if (!locks) return inTurn(`lock ${path}`, work);

  const wait = new AbortController();
  const unlisten = onAbort(signal, () => wait.abort());
  const timer = patienceMs === undefined ? undefined : setTimeout(() => wait.abort(), patienceMs);
  try {
    return await locks.request(`git-amalgam ${path}`, { signal: wait.signal }, work);
  } catch (error) {
    if (!wait.signal.aborted || error !== wait.signal.reason) throw error;
    throwIfAborted(signal);
    throw refusal('another git-amalgam is still at work here');
  } finally {
    clearTimeout(timer);
    unlisten();
  }
}
