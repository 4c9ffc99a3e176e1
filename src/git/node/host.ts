import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { once } from '../../model/collections.js';
import type { Host } from '../host.js';
import { inTurn } from '../turns.js';
import { withFileLock } from './file-lock.js';

/** Most hooks hash nothing, and loading this would slow each of them. */
const loadCrypto = once(() => import('node:crypto'));

export const NODE_HOST: Host = {
  env: process.env,
  async digest(algorithm, content) {
    const { createHash } = await loadCrypto();
    return createHash(algorithm).update(content).digest('hex');
  },
  async codec() {
    const { createHash } = await loadCrypto();
    const { inflateSync, constants } = await import('node:zlib');
    // With one chunk of the right size, zlib neither copies nor leaves 16 KiB behind for each object.
    const fitting = (size: number): object => ({
      chunkSize: Math.max(size + 1, constants.Z_MIN_CHUNK),
      maxOutputLength: size + 1,
    });
    return {
      inflate: (stream, size) => inflateSync(stream, size === undefined ? {} : fitting(size)),
      sha1: (header, content) => createHash('sha1').update(header).update(content).digest('hex'),
    };
  },
  withLock: withFileLock,
  loadIsomorphicGit: () => withRequire(() => import('isomorphic-git')),
  loadHttpClient: async () => (await withRequire(() => import('isomorphic-git/http/node'))).default,
};

/** The folder of this package. In a bundle this file has no URL, or the URL of another program. */
export function packageRoot(): string | undefined {
  try {
    const root = fileURLToPath(new URL('../../..', import.meta.url)).slice(0, -1);
    return existsSync(`${root}/dist/git-amalgam.cjs`) ? root : undefined;
  } catch {
    return undefined;
  }
}

/**
 * isomorphic-git has CommonJS dependencies, which ask for Node's modules by `require`. A bundle in
 * the form of an ES module has none, so one is lent to it for as long as they load.
 */
async function withRequire<T>(load: () => Promise<T>): Promise<T> {
  const { createRequire } = await import('node:module');
  return inTurn('require', async () => {
    if ('require' in globalThis || packageRoot() !== undefined) return load();
    Reflect.set(globalThis, 'require', createRequire(process.execPath));
    return load().finally(() => Reflect.deleteProperty(globalThis, 'require'));
  });
}
