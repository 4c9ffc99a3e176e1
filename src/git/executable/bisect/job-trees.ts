// The temporary worktrees in which `bisect run --jobs` tests. They lie outside the repository,
// where no tool takes them for part of it.
import { basename, dirname, join } from 'node:path';
import type { Backend } from '../../backend.js';
import { sessionName } from '../../bisect/state.js';
import type { Bisecting } from '../../capabilities/bisecting.js';
import { runnerIn } from '../discover.js';
import type { GitRunner } from '../runner.js';

/** A bisection reports for itself, so our own hooks stay out of it. */
export const QUIETLY = { env: { AMALGAM_SKIP: '1' }, failure: 'refused' } as const;

export function jobTrees(
  git: GitRunner,
  backend: Backend,
): Pick<Bisecting, 'addJobTrees' | 'checkOutInJobTree' | 'removeJobTrees'> {
  const folderPrefix = (): string => `git-amalgam-${sessionName(backend)}-`;
  return {
    async addJobTrees(count, commit) {
      const { mkdtemp, realpath } = await import('node:fs/promises');
      const { tmpdir } = await import('node:os');
      const folder = await realpath(await mkdtemp(join(tmpdir(), folderPrefix())));
      const trees = Array.from({ length: count }, (_, i) => join(folder, `job-${i + 1}`));
      const add = ['worktree', 'add', '--quiet', '--detach', '--no-checkout'];
      try {
        // One at a time, since Git fails when it meets a worktree that is half made.
        for (const tree of trees) await git.run([...add, tree, commit], QUIETLY);
      } catch (error) {
        await removeFolder(folder);
        throw error;
      }
      return trees;
    },

    async checkOutInJobTree(tree, commit) {
      const there = runnerIn(tree, false);
      const flags = ['--quiet', '--force', '--no-recurse-submodules', '--detach'];
      await there.run(['checkout', ...flags, commit], QUIETLY);
      await there.run(['clean', '--quiet', '--force', '-d'], QUIETLY);
    },

    async removeJobTrees() {
      if (!(await backend.storage.exists(`${backend.layout.commonDir}/worktrees`))) return;
      const options = { ...QUIETLY, uninterruptible: true };
      const listing = await git.text(['worktree', 'list', '--porcelain'], options);
      const trees = [...listing.matchAll(/^worktree (.*\/job-\d+)$/gm)]
        .map(([, tree]) => tree)
        .filter((tree) => basename(dirname(tree)).slice(0, -'XXXXXX'.length) === folderPrefix());
      for (const folder of new Set(trees.map((tree) => dirname(tree)))) await removeFolder(folder);
      for (const tree of trees)
        await git.run(['worktree', 'remove', '--force', '--force', tree], options);
    },
  };
}

async function removeFolder(folder: string): Promise<void> {
  const { rm } = await import('node:fs/promises');
  await rm(folder, { recursive: true, force: true, maxRetries: 3 });
}
