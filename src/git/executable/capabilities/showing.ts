import type { Showing, ShowOptions } from '../../capabilities/showing.js';
import type { Config } from '../../config.js';
import { asLines } from '../objects.js';
import { failureOf, type GitRunner } from '../runner.js';

export function showingWith(git: GitRunner): Showing {
  return {
    showCommits: (...args) => showCommits(git, ...args),
    pagerCommand: () => git.ask(['var', 'GIT_PAGER']),
  };
}

/** `git log` reads all ids before it prints, so each batch gets a process of its own. */
async function* showCommits(
  git: GitRunner,
  config: Config,
  batches: AsyncIterable<string[]>,
  { patch, stat, format, terminal }: ShowOptions,
): AsyncGenerator<Uint8Array | string> {
  const args = [
    ...['log', '--no-walk=unsorted', '--stdin'],
    ...(patch ? ['--patch'] : []),
    ...(stat ? ['--stat'] : []),
    ...(format === undefined ? [] : [`--format=${format}`]),
    ...(terminal?.hasColor === false ? ['--no-color'] : []),
  ];
  const env = terminal && { GIT_PAGER_IN_USE: 'true', COLUMNS: String(terminal.columns) };
  const separator = separatesCommits(config, format ?? config.get('format.pretty')) ? '\n' : '';
  let isFirst = true;
  for await (const ids of batches) {
    if (!isFirst) yield separator;
    isFirst = false;
    yield* outputOf(git, args, asLines(ids), env);
  }
}

/** Some formats end each commit with a line break. The others put one between two commits. */
function separatesCommits(config: Config, given = 'medium'): boolean {
  let format = given;
  // `pretty.NAME` may name another format, and Git reports a loop.
  for (const seen = new Set<string>(); !seen.has(format);) {
    seen.add(format);
    format = config.get(`pretty.${format}`) ?? format;
  }
  if (format.startsWith('format:')) return true;
  const isBuiltIn = ['oneline', 'reference'].some((name) => name.startsWith(format));
  return !(format.startsWith('tformat:') || format.includes('%') || (isBuiltIn && format !== 'r'));
}

/** Git waits while nobody reads, as it does for a pager, so patches don't pile up in memory. */
async function* outputOf(
  git: GitRunner,
  args: string[],
  input: string,
  env: NodeJS.ProcessEnv | undefined,
): AsyncGenerator<Uint8Array> {
  const { spawn } = await import('node:child_process');
  const child = spawn('git', args, {
    cwd: git.cwd,
    env: { ...git.env, ...env },
    windowsHide: true,
  });
  let stderr = '';
  child.stderr.on('data', (chunk: Buffer) => (stderr += chunk.toString()));
  child.on('error', (error) => (stderr += error.message));
  const closed = new Promise<[number | null, NodeJS.Signals | null]>((resolve) =>
    child.on('close', (...outcome) => resolve(outcome)),
  );
  child.stdin.on('error', () => undefined).end(input);
  yield* child.stdout;
  const [status, signal] = await closed;
  if (status === 0) return;
  const result = { status: status ?? 128, signal, stdout: Buffer.alloc(0), stderr };
  throw failureOf(args, result, /pretty/.test(stderr) ? 'usage' : undefined);
}
