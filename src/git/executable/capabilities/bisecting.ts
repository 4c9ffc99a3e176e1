import { posix } from 'node:path';
import type { Backend } from '../../backend.js';
import { startArguments } from '../../bisect/state.js';
import type { Bisecting } from '../../capabilities/bisecting.js';
import { requireWorkTree } from '../../layout.js';
import { jobTrees, QUIETLY } from '../bisect/job-trees.js';
import { submodules } from '../bisect/submodules.js';
import { asLines } from '../objects.js';
import { GitRunner } from '../runner.js';

export function bisecting(git: GitRunner, backend: Backend): Bisecting {
  return {
    ...jobTrees(git, backend),
    ...submodules(git, backend),

    async start(kind) {
      const { prefix } = backend.layout;
      const paths = kind.paths.map((path) =>
        /^[:/]/.test(path) ? path : posix.join(prefix, path),
      );
      // Git would find a bad path only after it has thrown the open session away.
      if (paths.length > 0)
        await git.run(['rev-list', '--max-count=0', 'HEAD', '--', ...paths], { failure: 'usage' });
      await git.run(['bisect', 'start', ...startArguments({ ...kind, paths })], QUIETLY);
    },

    async reset(to) {
      const args = ['bisect', 'reset', ...(to === undefined ? [] : [to])];
      const { stdout, stderr } = await git.run(args, { failure: 'refused' });
      return (stdout.toString() + stderr).trim();
    },

    async checkOut(commit) {
      // Git spares the folder that it runs in, so the user's shell is not left in one that is gone.
      const folder = `${requireWorkTree(backend, 'bisect')}/${backend.layout.prefix}`;
      const isThere = await backend.storage.exists(folder);
      const here = isThere ? new GitRunner(folder, git.env, git.cancellation) : git;
      await here.run(['switch', '--quiet', '--no-overwrite-ignore', '--detach', commit], QUIETLY);
    },

    async recentCheckouts() {
      const flags = ['--walk-reflogs', '--max-count=200', '--no-show-signature', '--format=%gs'];
      const log = (await git.textIfAny(['log', ...flags, 'HEAD', '--'])) ?? '';
      const checkouts = log.matchAll(/^checkout: .* to ([0-9a-f]{40,64})$/gm);
      return new Set([...checkouts].map(([, id]) => id));
    },

    async commitsTouching({ paths, firstParent }, tips, excluded) {
      const flags = ['--stdin', ...(firstParent ? ['--first-parent'] : [])];
      const input = asLines([...tips, ...excluded.map((id) => `^${id}`)]);
      return (await git.text(['rev-list', ...flags, '--', ...paths], { input })).split('\n');
    },

    async folderComesAndGoes(commits) {
      const { prefix } = backend.layout;
      if (prefix === '' || prefix.includes('\n')) return false;
      const input = asLines(commits.map((id) => `${id}:${prefix.slice(0, -1)}`));
      const types = await git.text(['cat-file', '--batch-check=%(objecttype)'], { input });
      const found = types.split('\n').filter((type) => type === 'tree').length;
      return found > 0 && found < commits.length;
    },

    async isTracked(path) {
      const args = ['--literal-pathspecs', 'ls-files', '--', backend.layout.prefix + path];
      return Boolean(await git.textIfAny(args));
    },

    async untracked() {
      const flags = ['-z', '--others', '--directory', '--no-empty-directory'];
      return (await git.text(['ls-files', ...flags])).split('\0').slice(0, -1);
    },

    async rewrite(paths) {
      const input = paths.map((path) => `${path}\0`).join('');
      const flags = ['--quiet', '--force', '--index', '-z', '--stdin'];
      // It fails for a path that the index lacks, and still writes the others.
      if (paths.length > 0) await git.attempt(['checkout-index', ...flags], { input });
    },

    async quitMerge() {
      if (await backend.storage.exists(`${backend.layout.gitDir}/MERGE_HEAD`))
        await git.run(['merge', '--quit'], { uninterruptible: true });
    },

    async patch(from, to) {
      const flags = ['--patch', '--binary', '--no-renames', '--ignore-submodules=all'];
      return (await git.run(['diff-tree', ...flags, from, to])).stdout;
    },
  };
}
