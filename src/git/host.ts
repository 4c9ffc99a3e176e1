import type { HttpClient } from './http-options.js';
import type { Codec } from './isomorphic/objects/format.js';
import type { Storage } from './storage.js';

export interface LockRequest {
  storage: Storage;
  /** The lock's name, and its file where locks are files. */
  path: string;
  /** A waiter gives up when one and the same holder has kept it waiting this long. */
  patienceMs?: number | undefined;
  signal?: AbortSignal | undefined;
}

/** What shared code needs of the program that it runs in, be that Node or a browser. */
export interface Host {
  /** Empty in a browser. */
  readonly env: Readonly<Record<string, string | undefined>>;
  /** In hexadecimal. Text is hashed as UTF-8. */
  digest(algorithm: 'sha1' | 'sha256', content: string | Uint8Array): Promise<string>;
  /** For reading many objects, where each must be quick. */
  codec(): Promise<Codec>;
  /** Runs `work` while no other call, process, tab or worker holds the lock. */
  withLock<T>(request: LockRequest, work: () => Promise<T>): Promise<T>;
  /** Loading takes longer than a whole query does, so only writing and HTTP ask for these. */
  loadIsomorphicGit(): Promise<typeof import('isomorphic-git')>;
  loadHttpClient(): Promise<HttpClient>;
}
