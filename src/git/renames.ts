import { decodeBytes } from '../model/bytes.js';
import type { Backend } from './backend.js';

/** For each file that `commit` renamed or copied, its path in `parent`. */
export async function renamesIn(
  backend: Backend,
  commit: string,
  parent: string,
): Promise<Map<string, string>> {
  if (!backend.git) return exactRenamesIn(backend, commit);
  const flags = ['-r', '-z', '--name-status', '--find-copies', '--diff-filter=RC'];
  const { stdout } = await backend.git.run(['diff-tree', ...flags, parent, commit]);
  // Each is a status, the old path and the new.
  const fields = decodeBytes(stdout).split('\0');
  const sources = new Map<string, string>();
  for (let i = 0; i + 2 < fields.length; i += 3) sources.set(fields[i + 2], fields[i + 1]);
  return sources;
}

/** Without Git's measure of likeness, only a file that kept its content is recognised. */
async function exactRenamesIn(backend: Backend, commit: string): Promise<Map<string, string>> {
  const [changes] = await backend.changedFiles([commit]);
  const pathOfBlob = new Map(changes.map(({ before, path }) => [before, path]));
  return new Map(
    changes.flatMap(({ before, after, path }) => {
      const source = before === null ? pathOfBlob.get(after) : undefined;
      return source === undefined ? [] : [[path, source]];
    }),
  );
}
