// In a partial clone Git fetches each missing object on its own. These fetch them all at once.
import { unique } from '../../model/collections.js';
import { asLines } from './objects.js';
import { fetchQuietly } from './remote.js';
import type { GitRunner } from './runner.js';

export interface Promisor {
  remote: string;
  seconds: number;
}

/** With `--missing=print` Git fetches nothing, and marks with `?` what it would have. */
async function survey(
  git: GitRunner,
  objects: readonly string[],
  limits: string[],
): Promise<string[]> {
  const flags = ['--objects', '--no-walk', '--sparse', '--no-object-names', '--missing=print'];
  const args = ['rev-list', ...flags, '--ignore-missing', '--stdin', ...limits];
  return (await git.text(args, { input: asLines(objects) })).split('\n');
}

/** Those of `ids` that are here. */
export async function presentObjects(git: GitRunner, ids: readonly string[]): Promise<Set<string>> {
  if (ids.length === 0) return new Set();
  return new Set(await survey(git, ids, ['--filter=tree:0']));
}

export async function prefetchObjects(
  git: GitRunner,
  { remote, seconds }: Promisor,
  ids: readonly string[],
): Promise<void> {
  const present = await presentObjects(git, ids);
  const missing = unique(ids).filter((id) => !present.has(id));
  if (missing.length > 0) await fetchQuietly(git, remote, missing, seconds, true);
}

/** Fetches the trees that lead to a path in each commit, and then the file. */
export async function prefetchPath(
  git: GitRunner,
  promisor: Promisor,
  commits: readonly string[],
  path: string,
): Promise<void> {
  const limits = ['--', `:(top,literal)${path}`];
  if (await fetchMarked(git, promisor, commits, limits)) {
    await fetchMarked(git, promisor, commits, limits);
  }
}

/** Only a treeless clone lacks trees. */
export async function prefetchTrees(
  git: GitRunner,
  promisor: Promisor,
  commits: readonly string[],
): Promise<void> {
  await fetchMarked(git, promisor, commits, ['--filter=tree:1', '--filter=blob:none']);
}

/** Says whether there was anything to fetch. A tree comes with all the trees below it. */
async function fetchMarked(
  git: GitRunner,
  { remote, seconds }: Promisor,
  commits: readonly string[],
  limits: string[],
): Promise<boolean> {
  const lines = await survey(git, commits, limits);
  const missing = lines.filter((line) => line.startsWith('?')).map((line) => line.slice(1));
  if (missing.length > 0) await fetchQuietly(git, remote, missing, seconds, true);
  return missing.length > 0;
}
