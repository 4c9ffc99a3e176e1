import type { Backend } from '../../backend.js';
import type { Bisecting } from '../../capabilities/bisecting.js';
import { runnerIn } from '../discover.js';
import type { GitRunner } from '../runner.js';

const GITLINK = '160000';

export function submodules(
  git: GitRunner,
  backend: Backend,
): Pick<Bisecting, 'differingSubmodules' | 'submoduleHead'> {
  return {
    async differingSubmodules(commit, others) {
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
    },

    async submoduleHead(folder) {
      if (!(await backend.storage.exists(`${folder}/.git`))) return null;
      return runnerIn(folder, false).ask(['rev-parse', '--verify', '--quiet', 'HEAD']);
    },
  };
}
