import { resolve } from 'node:path';
import { decodeBytes } from '../../model/bytes.js';
import { AmalgamError } from '../../model/errors.js';
import type { Layout } from '../backend.js';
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

export async function discover(git: GitRunner, files: Files): Promise<Layout> {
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
