import { decodeBytes } from '../../model/bytes.js';
import { entryOf } from '../../model/collections.js';
import type { BlobInfo, FileChange, GitObject } from '../backend.js';
import type { GitRunner } from './runner.js';

const HEADER = /^([0-9a-f]+) (\w+) (\d+)$/;

/** Thousands of scattered lookups would otherwise leave much of a large pack mapped. */
const SMALL_WINDOWS = ['-c', 'core.packedGitWindowSize=1m', '-c', 'core.packedGitLimit=24m'];

const LITERAL_PATHS = {
  GIT_LITERAL_PATHSPECS: '1',
  GIT_GLOB_PATHSPECS: '0',
  GIT_NOGLOB_PATHSPECS: '0',
  GIT_ICASE_PATHSPECS: '0',
};

export function asLines(items: readonly string[]): string {
  return items.map((item) => `${item}\n`).join('');
}

type Description = (BlobInfo & { type: string }) | null;

const waiting = new WeakMap<
  GitRunner,
  { lists: (readonly string[])[]; answers: Promise<Description[]> }
>();

/** Looks up many object names. Calls that are made side by side share one process. */
export async function describeObjects(
  git: GitRunner,
  names: readonly string[],
): Promise<Description[]> {
  if (names.length === 0) return [];
  const { lists, answers } = entryOf(waiting, git, () => ({
    lists: [],
    answers: Promise.resolve().then((): Promise<Description[]> => {
      waiting.delete(git);
      return describeNow(git, lists.flat());
    }),
  }));
  const start = lists.reduce((sum, { length }) => sum + length, 0);
  lists.push(names);
  return (await answers).slice(start, start + names.length);
}

async function describeNow(git: GitRunner, names: readonly string[]): Promise<Description[]> {
  const text = await git.text([...SMALL_WINDOWS, 'cat-file', '--batch-check', '--buffer'], {
    input: asLines(names),
  });
  return text.split('\n', names.length).map((line) => {
    const match = HEADER.exec(line);
    return match && { id: match[1], type: match[2], size: Number(match[3]) };
  });
}

export async function readObjects(
  git: GitRunner,
  ids: readonly string[],
): Promise<(GitObject | null)[]> {
  if (ids.length === 0) return [];
  const { stdout } = await git.run(['cat-file', '--batch', '--buffer'], { input: asLines(ids) });
  let at = 0;
  return ids.map(() => {
    const start = stdout.indexOf(10, at) + 1;
    const match = HEADER.exec(stdout.toString('latin1', at, start - 1));
    at = match ? start + Number(match[3]) + 1 : start;
    return match && { type: match[2], content: stdout.subarray(start, at - 1) };
  });
}

export async function changedFiles(
  git: GitRunner,
  commits: readonly string[],
  under: readonly string[] = [],
): Promise<FileChange[][]> {
  if (commits.length === 0) return [];
  const flags = ['-r', '-c', '-z', '--raw', '--root', '--no-renames', '--no-abbrev'];
  const args = ['diff-tree', '--stdin', '--ignore-submodules=none', ...flags, '--', ...under];
  const { stdout } = await git.run(args, { input: asLines(commits), env: LITERAL_PATHS });
  const changes = new Map(commits.map((id): [string, FileChange[]] => [id, []]));
  const fields = decodeBytes(stdout).split('\0');
  const blob = (id: string): string | null => (/^0+$/.test(id) ? null : id);
  let current: FileChange[] | undefined;
  for (let i = 0; i < fields.length; i++) {
    if (!fields[i].startsWith(':')) {
      current = changes.get(fields[i].trim());
      continue;
    }
    // A mode for each parent and the result, then an id for each, then a status.
    const words = fields[i].replace(/^:+/, '').split(' ');
    const sides = (words.length - 1) / 2;
    current?.push({
      path: fields[++i],
      before: blob(words[sides]),
      after: blob(words[2 * sides - 1]),
      isSubmodule: words.slice(0, sides).includes('160000'),
    });
  }
  return commits.map((id) => changes.get(id) ?? []);
}

/** The blob of each of the paths that is a file in the commit. */
export async function blobsAt(
  git: GitRunner,
  commit: string,
  paths: readonly string[],
): Promise<Map<string, string>> {
  const args = ['ls-tree', '-z', '--full-tree', commit, '--', ...paths];
  const listing = await git.text(args, { env: LITERAL_PATHS });
  const files = listing.matchAll(/\d+ blob (\w+)\t([^\0]*)\0/g);
  return new Map([...files].map(([, id, path]) => [path, id]));
}
