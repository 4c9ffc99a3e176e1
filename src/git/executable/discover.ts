import { resolve } from 'node:path';
import { decodeBytes } from '../../model/bytes.js';
import { AmalgamError } from '../../model/errors.js';
import { hint } from '../../model/wording.js';
import type { Backend } from '../backend.js';
import type { Cancellation } from '../cancellation.js';
import type { Config } from '../config.js';
import { notARepository, ownPath, promisorRemote, quarantineOf, type Folders } from '../layout.js';
import { NODE_HOST } from '../node/host.js';
import { resolvePath } from '../paths.js';
import type { Storage } from '../storage.js';
import { FailedLogins } from './failed-logins.js';
import { settingsEnv } from './git-settings.js';
import type { LoginOptions } from '../git-options.js';
import { Login } from './login.js';
import { withoutPrompts } from './no-prompts.js';
import { GitRunner } from './runner.js';
import { gitComplaint } from './run-result.js';

/** What Git sets for hooks and aliases. Each would override the folder that we are told. */
const REPOSITORY_VARIABLES = [
  'GIT_DIR',
  'GIT_WORK_TREE',
  'GIT_COMMON_DIR',
  'GIT_INDEX_FILE',
  'GIT_OBJECT_DIRECTORY',
];

/** What Git sets for `pre-receive`, while the pushed objects wait in a folder of their own. */
const QUARANTINE_VARIABLES = [
  'GIT_QUARANTINE_PATH',
  'GIT_OBJECT_DIRECTORY',
  'GIT_ALTERNATE_OBJECT_DIRECTORIES',
];

export function runnerIn(dir: string, obeyGitDir: boolean, cancellation?: Cancellation): GitRunner {
  const env: NodeJS.ProcessEnv = {
    ...process.env,
    // Without this, Git makes a system call for each line that it writes to a pipe.
    GIT_FLUSH: '0',
    // Git's complaints are read, and are quoted within English sentences.
    LANGUAGE: 'en',
  };
  for (const name of REPOSITORY_VARIABLES) {
    const value = env[name];
    if (obeyGitDir && value) env[name] = resolvePath(resolve(dir), value);
    else delete env[name];
  }
  if (!obeyGitDir && env.GIT_QUARANTINE_PATH) {
    for (const name of QUARANTINE_VARIABLES) delete env[name];
  }
  return new GitRunner(dir, env, cancellation);
}

/**
 * `safe.bareRepository=explicit` guards against a bare repository that Git stumbles on. One that
 * the caller has named is explicit. Setting `GIT_DIR` would also skip Git's check of its owner.
 */
export async function forNamedFolder(
  git: GitRunner,
  storage: Storage,
  gitdir: string | undefined,
): Promise<GitRunner> {
  if (gitdir !== undefined && gitdir !== git.cwd) {
    const named = { GIT_DIR: gitdir, GIT_WORK_TREE: git.cwd };
    return new GitRunner(git.cwd, { ...git.env, ...named }, git.cancellation);
  }
  if (!(await isGitDir(storage, git.cwd))) return git;
  const env = { ...git.env, ...settingsEnv(git.env, ['safe.bareRepository=all']) };
  return new GitRunner(git.cwd, env, git.cancellation);
}

/** The runner for all work once the repository is found. */
export function runnerFor(
  here: GitRunner,
  { storage, layout }: Pick<Backend, 'storage' | 'layout'>,
  config: Config,
  options: LoginOptions,
): GitRunner {
  const failures = new FailedLogins(storage, ownPath({ layout }, 'cache/failed-logins'));
  const login = new Login(options, here.env, config, failures);
  // In a partial clone any command may fetch.
  const mayFetchUnasked = !login.mayPrompt && promisorRemote(config) !== undefined;
  const env = { ...here.env, ...(mayFetchUnasked ? withoutPrompts(here.env, config) : {}) };
  if (quarantineOf({ storage, host: NODE_HOST, layout }) !== undefined) {
    for (const name of QUARANTINE_VARIABLES) env[name] ??= process.env[name];
  }
  // From the root, paths are whole and the folder can't vanish in a checkout.
  const root = layout.prefix === '' ? null : layout.workTree;
  return new GitRunner(root ?? here.cwd, env, here.cancellation, login);
}

async function isGitDir(storage: Storage, path: string): Promise<boolean> {
  for (const name of ['HEAD', 'objects', 'refs']) {
    if (!(await storage.exists(`${path}/${name}`))) return false;
  }
  return true;
}

/**
 * Starting a process is a large part of a hook's time, so the plainest layout is told by looking.
 * `accepted` gives the config once Git has shown, by listing the refs, that it takes the repository.
 */
export async function discover(
  git: GitRunner,
  storage: Storage,
  accepted: Promise<Config>,
): Promise<Folders> {
  const settled = accepted.catch(() => undefined);
  const workTree = storage.canonical(git.cwd);
  const gitDir = `${workTree}/.git`;
  const looksPlain =
    REPOSITORY_VARIABLES.every(
      (name) => name === 'GIT_INDEX_FILE' || git.env[name] === undefined,
    ) &&
    (await storage.stat(gitDir))?.kind === 'folder' &&
    (await isGitDir(storage, gitDir)) &&
    !(await storage.exists(`${gitDir}/commondir`));
  const config = looksPlain ? await settled : undefined;
  if (!config || config.get('core.worktree') !== undefined || config.boolean('core.bare', false)) {
    return askLayout(git, storage);
  }
  const idLength = config.get('extensions.objectFormat') === 'sha256' ? 64 : 40;
  return { gitDir, commonDir: gitDir, workTree, prefix: '', idLength };
}

async function askLayout(git: GitRunner, storage: Storage): Promise<Folders> {
  const questions = ['--show-object-format', '--is-inside-work-tree', '--absolute-git-dir'];
  const result = await git.attempt([
    'rev-parse',
    ...questions,
    '--git-common-dir',
    '--show-prefix',
    '--show-cdup',
  ]);
  if (/not a git repository/.test(result.stderr)) throw notARepository(git.cwd);
  if (result.status !== 0) {
    const isUnnamedBare = result.stderr.includes('safe.bareRepository');
    const named = hint('if you trust it, name it', ['git', 'amalgam', '-C', git.cwd]);
    throw new AmalgamError('unreadable', gitComplaint(result), {
      hints: isUnnamedBare ? [named] : [],
    });
  }
  const [format, inside, gitDir, commonDir, prefix, up] = decodeBytes(result.stdout).split('\n');
  const here = storage.canonical(git.cwd);
  return {
    gitDir,
    commonDir: resolvePath(here, commonDir),
    workTree: inside === 'true' || up ? resolvePath(here, up) : null,
    prefix,
    idLength: format === 'sha256' ? 64 : 40,
  };
}
