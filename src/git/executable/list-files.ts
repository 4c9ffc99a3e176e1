import type { GitRunner } from './runner.js';

/** The blob of each of the paths that is a file in the commit. */
export async function listFiles(
  git: GitRunner,
  commit: string,
  paths: readonly string[],
): Promise<Map<string, string>> {
  const args = ['ls-tree', '-z', '--full-tree', commit, '--', ...paths];
  const listing = await git.text(args, { env: { GIT_LITERAL_PATHSPECS: '1' } });
  const files = listing.matchAll(/\d+ blob (\w+)\t([^\0]*)\0/g);
  return new Map([...files].map(([, id, path]) => [path, id]));
}

/** The files of `older` that `newer` has changed or lacks. */
export async function alteredFiles(
  git: GitRunner,
  older: string,
  newer: string,
): Promise<string[]> {
  const flags = ['-r', '-z', '--name-only', '--no-renames', '--diff-filter=a'];
  return (await git.text(['diff-tree', ...flags, older, newer])).split('\0').slice(0, -1);
}
