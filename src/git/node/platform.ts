// What `#platform` stands for in Node.
import { resolve } from 'node:path';
import { openWithGit } from '../executable/backend.js';
import { runnerIn } from '../executable/discover.js';
import type { BackendOptions } from '../git-options.js';
import { withSlashes } from '../paths.js';
import type { Platform } from '../platform.js';
import { NODE_HOST, packageRoot } from './host.js';
import { nodeStorage } from './storage.js';

/** For a hook that can't open its repository, and must still know whether to be strict. */
export function askGitConfig(
  { dir, obeyGitDir = false }: BackendOptions,
  key: string,
): Promise<string | null> {
  return runnerIn(dir, obeyGitDir)
    .ask(['config', '--bool', key])
    .catch(() => null);
}

export const PLATFORM: Platform = {
  host: NODE_HOST,
  absolutePath: (path) => withSlashes(resolve(path)),
  packageRoot,
  storageOn: nodeStorage,
  openWithGit,
};
