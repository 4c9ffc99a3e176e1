import type { Layout } from './backend.js';
import type { Files } from './files.js';
import { pathBelow } from './paths.js';

/** Within this repository's `pre-receive`, the folder in which the pushed objects wait. */
export function quarantineOf(files: Files, { commonDir }: Layout): string | undefined {
  const named = process.env.GIT_QUARANTINE_PATH;
  if (!named || !files.onDisk) return undefined;
  const folder = files.realPath(named);
  return pathBelow(files.realPath(`${commonDir}/objects`), folder) ? folder : undefined;
}
