import { resolve } from 'node:path';
import { decodeBytes } from '../../model/bytes.js';
import { AmalgamError } from '../../model/errors.js';
import type { Layout } from '../backend.js';
import type { Config } from '../config.js';
import type { Files } from '../files.js';
import { notARepository } from '../layout.js';
import { gitComplaint, GitRunner } from './runner.js';

/** What Git sets for hooks and aliases. Each would override the folder that we are told. */
const REPOSITORY_VARIABLES = [
  'GIT_DIR',
  'GIT_WORK_TREE',
  'GIT_COMMON_DIR',
  'GIT_INDEX_FILE',
  'GIT_OBJECT_DIRECTORY',
];

export function runnerIn(dir: string, obeyGitDir: boolean): GitRunner {
  // Without GIT_FLUSH=0, Git makes a system call for each line that it writes to a pipe.
  const env: NodeJS.ProcessEnv = { ...process.env, GIT_FLUSH: '0' };
  for (const name of REPOSITORY_VARIABLES) {
    const value = env[name];
    if (obeyGitDir && value) env[name] = resolve(dir, value);
    else delete env[name];
  }
  return new GitRunner(dir, env);
}

/**
 * Starting a process is a large part of a hook's time, so the plainest layout is told by looking.
 * `accepted` gives the config once Git has shown, by listing the refs, that it takes the repository.
 */
export async function discover(
  git: GitRunner,
  files: Files,
  accepted: Promise<Config>,
): Promise<Layout> {
  const settled = accepted.catch(() => undefined);
  const workTree = files.realPath(git.cwd);
  const gitDir = `${workTree}/.git`;
  const looksPlain =
    REPOSITORY_VARIABLES.every(
      (name) => name === 'GIT_INDEX_FILE' || git.env[name] === undefined,
    ) &&
    files.stat(gitDir)?.isDirectory() &&
    ['HEAD', 'objects', 'refs'].every((name) => files.exists(`${gitDir}/${name}`)) &&
    !files.exists(`${gitDir}/commondir`);
  const config = looksPlain ? await settled : undefined;
  if (!config || config.get('core.worktree') !== undefined || config.boolean('core.bare', false)) {
    return askLayout(git, files);
  }
  const idLength = config.get('extensions.objectFormat') === 'sha256' ? 64 : 40;
  return { gitDir, commonDir: gitDir, workTree, prefix: '', idLength };
}

async function askLayout(git: GitRunner, files: Files): Promise<Layout> {
  const questions = ['--show-object-format', '--is-inside-work-tree', '--absolute-git-dir'];
  const result = await git.attempt(
    ['rev-parse', ...questions, '--git-common-dir', '--show-prefix', '--show-cdup'],
    { env: { LC_ALL: 'C' } },
  );
  if (/not a git repository/.test(result.stderr)) throw notARepository(git.cwd);
  if (result.status !== 0) throw new AmalgamError('unreadable', gitComplaint(result));
  const [format, inside, gitDir, commonDir, prefix, up] = decodeBytes(result.stdout).split('\n');
  const here = files.realPath(git.cwd);
  return {
    gitDir,
    commonDir: resolve(here, commonDir),
    workTree: inside === 'true' || up ? resolve(here, up) : null,
    prefix,
    idLength: format === 'sha256' ? 64 : 40,
  };
}
