import type { Backend } from '../backend.js';
import { runnerIn } from '../executable/discover.js';
import { requireGit } from '../layout.js';

const GITLINK = '160000';

/** The submodules that `commit` has at another version than one of `others`, with its version. */
export async function differingSubmodules(
  backend: Backend,
  commit: string,
  others: readonly string[],
): Promise<Map<string, string | null>> {
  const git = requireGit(backend, 'compare submodules');
  const versions = new Map<string, string | null>();
  for (const other of others) {
    const flags = ['-r', '-z', '--no-renames', '--no-abbrev', '--ignore-submodules=none'];
    const fields = (await git.text(['diff-tree', ...flags, other, commit])).split('\0');
    for (let i = 0; i + 1 < fields.length; i += 2) {
      const [oldMode, mode, , id] = fields[i].slice(1).split(' ');
      if (oldMode === GITLINK || mode === GITLINK)
        versions.set(fields[i + 1], mode === GITLINK ? id : null);
    }
  }
  return versions;
}

/** The commit that is checked out in a submodule's folder, if it is initialized. */
export async function submoduleHead({ files }: Backend, folder: string): Promise<string | null> {
  if (!files.exists(`${folder}/.git`)) return null;
  return runnerIn(folder, false).ask(['rev-parse', '--verify', '--quiet', 'HEAD']);
}
