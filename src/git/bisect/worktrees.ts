// The temporary worktrees in which `bisect run --jobs` tests.
import { mkdtemp, realpath, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { Backend } from '../backend.js';
import { sessionName } from './commands.js';
import { runnerIn } from '../executable/discover.js';
import { requireGit } from '../layout.js';

const QUIETLY = { env: { AMALGAM_SKIP: '1' }, failure: 'refused' } as const;

/** Makes empty worktrees. They lie outside the repository, where no tool takes them for part of it. */
export async function addJobTrees(
  backend: Backend,
  count: number,
  commit: string,
): Promise<string[]> {
  const git = requireGit(backend, 'make worktrees');
  const { tmpdir } = await import('node:os');
  const folder = await realpath(await mkdtemp(join(tmpdir(), folderPrefix(backend))));
  const trees = Array.from({ length: count }, (_, i) => join(folder, `job-${i + 1}`));
  try {
    // One at a time, since Git fails when it meets a worktree that is half made.
    for (const tree of trees)
      await git.run(
        ['worktree', 'add', '--quiet', '--detach', '--no-checkout', tree, commit],
        QUIETLY,
      );
  } catch (error) {
    await rm(folder, { recursive: true, force: true });
    throw error;
  }
  return trees;
}

/** Drops what the last test left, but for ignored files, which let a build go on from there. */
export async function checkOutInJobTree(tree: string, commit: string): Promise<void> {
  const git = runnerIn(tree, false);
  await git.run(
    ['checkout', '--quiet', '--force', '--no-recurse-submodules', '--detach', commit],
    QUIETLY,
  );
  await git.run(['clean', '--quiet', '--force', '-d'], QUIETLY);
}

/** Removes this session's worktrees, those that a killed run has left included. */
export async function removeJobTrees(backend: Backend): Promise<void> {
  const { git, files, layout } = backend;
  if (!git || !files.exists(`${layout.commonDir}/worktrees`)) return;
  const prefix = folderPrefix(backend);
  const listing = await git.text(['worktree', 'list', '--porcelain'], { uninterruptible: true });
  const trees = [...listing.matchAll(/^worktree (.*\/job-\d+)$/gm)]
    .map(([, tree]) => tree)
    .filter((tree) => basename(dirname(tree)).slice(0, -'XXXXXX'.length) === prefix);
  for (const folder of new Set(trees.map((tree) => dirname(tree))))
    await rm(folder, { recursive: true, force: true, maxRetries: 3 });
  for (const tree of trees) {
    const args = ['worktree', 'remove', '--force', '--force', tree];
    await git.run(args, { ...QUIETLY, uninterruptible: true });
  }
}

function folderPrefix(backend: Backend): string {
  return `git-amalgam-${sessionName(backend)}-`;
}
