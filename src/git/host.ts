import type { HttpClient } from './http-options.js';
import type { Codec } from './isomorphic/objects/format.js';
import type { Locks } from './storage.js';

/** What shared code needs of the program that it runs in, be that Node or a browser. */
export interface Host extends Locks {
  /** Empty in a browser. */
  readonly env: Readonly<Record<string, string | undefined>>;
  /** In hexadecimal. Text is hashed as UTF-8. */
  digest(algorithm: 'sha1' | 'sha256', content: string | Uint8Array): Promise<string>;
  /** For reading many objects, where each must be quick. */
  codec(): Promise<Codec>;
  /** Loading takes longer than a whole query does, so only writing and HTTP ask for these. */
  loadIsomorphicGit(): Promise<typeof import('isomorphic-git')>;
  loadHttpClient(): Promise<HttpClient>;
}
