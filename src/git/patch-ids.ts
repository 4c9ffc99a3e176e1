import { asLines } from './executable/objects.js';
import type { GitRunner } from './executable/runner.js';

/** By commit, an id that is the same for the same change. A commit that changes nothing has none. */
export async function patchIds(
  git: GitRunner,
  commits: readonly string[],
): Promise<Map<string, string>> {
  const flags = ['--patch', '--unified=0', '--root', '--full-index', '--no-renames'];
  const patches = await git.run(['diff-tree', '--stdin', ...flags], { input: asLines(commits) });
  const listing = await git.text(['patch-id', '--stable'], { input: patches.stdout });
  const pairs = listing.split('\n').map((line) => line.split(' '));
  return new Map(pairs.slice(0, -1).map(([patch, commit]) => [commit, patch]));
}
