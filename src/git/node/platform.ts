// What `#platform` stands for in Node.
import { resolve } from 'node:path';
import { openWithGit } from '../executable/backend.js';
import { Files } from '../files.js';
import type { FileSystem } from '../file-system.js';
import { withSlashes } from '../paths.js';
import type { Platform } from '../platform.js';
import { NODE_HOST, packageRoot } from './host.js';
import { nodeStorage } from './storage.js';

export const PLATFORM: Platform = {
  host: NODE_HOST,
  absolutePath: (path) => withSlashes(resolve(path)),
  packageRoot,
  storageOn: (fs) => Object.assign(nodeStorage(fs), { files: new Files(fs as FileSystem) }),
  openWithGit,
};
