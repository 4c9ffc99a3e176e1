import type { Opened } from './backend.js';
import type { GitOptions } from './git-options.js';
import type { AnyFileSystem } from './file-system.js';
import type { Host } from './host.js';
import type { Storage } from './storage.js';

/**
 * All that differs between Node and a browser. package.json points `#platform` at one of the two,
 * so a bundle for a browser holds nothing of Node's or of the executable backend.
 */
export interface Platform {
  host: Host;
  absolutePath(path: string): string;
  packageRoot(): string | undefined;
  storageOn(fs: AnyFileSystem | undefined): Storage;
  openWithGit?(dir: string, options: GitOptions): Promise<Opened>;
}
