// The two ways to run a test command: at the terminal, or as one of several jobs.
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync, readSync } from 'node:fs';
import { writeTo } from './output.js';

const KILL_AFTER_SECONDS = 2;

/**
 * A command may catch Ctrl-C and exit with 1, and Node may tell of that exit before it tells of the
 * signal. A shell hears the two in order, so one waits for the command and then dies of the signal.
 */
const AT_TERMINAL = `trap 'trap - INT; kill -INT $$' INT; ("$@"); exit $?`;

/**
 * A job has a process group of its own, so that all of it can be stopped. The first line does that
 * when the pipe on descriptor 3 closes, which happens even if this process is killed.
 */
const AS_JOB = `(trap '' TERM; read -r _ <&3; kill -TERM 0; sleep ${KILL_AFTER_SECONDS}; kill -KILL 0) >/dev/null 2>&1 &
trap : TERM; ("$@") 3<&-; exit $?`;

/** They would lead Git in a job's worktree back to the user's. */
const OWN_REPOSITORY = {
  GIT_DIR: undefined,
  GIT_WORK_TREE: undefined,
  GIT_INDEX_FILE: undefined,
  GIT_COMMON_DIR: undefined,
};

export interface TestProcess {
  words: string[];
  cwd: string;
  commit: string;
}

export interface Exit {
  status: number | null;
  signal: string | null;
}

export function runAtTerminal({ words, cwd, commit }: TestProcess, stdout: 1 | 2): Promise<Exit> {
  mkdirSync(cwd, { recursive: true });
  const env = { ...process.env, AMALGAM_COMMIT: commit };
  return exitOf(
    spawn('sh', ['-c', AT_TERMINAL, 'sh', ...words], { cwd, env, stdio: [0, stdout, 2] }),
  );
}

/** All of its output goes to the file `log`. Nothing that it has started outlives it. */
export async function runAsJob(
  { words, cwd, commit }: TestProcess,
  log: string,
  stop: AbortSignal,
): Promise<Exit> {
  mkdirSync(cwd, { recursive: true });
  const output = openSync(log, 'w');
  const shell = spawn('sh', ['-c', AS_JOB, 'sh', ...words], {
    cwd,
    env: { ...process.env, ...OWN_REPOSITORY, AMALGAM_COMMIT: commit },
    stdio: ['ignore', output, output, 'pipe'],
    detached: true,
  });
  closeSync(output);
  const closePipe = (): void => void shell.stdio[3]?.destroy();
  stop.addEventListener('abort', closePipe);
  try {
    return await exitOf(shell);
  } finally {
    stop.removeEventListener('abort', closePipe);
    try {
      if (shell.pid !== undefined) process.kill(-shell.pid, 'SIGKILL');
    } catch {
      // The whole group has ended already.
    }
    closePipe();
  }
}

/** Without a pause, so that no other job's output comes between. */
export function printFile(path: string, descriptor: 1 | 2): void {
  const [file, buffer] = [openSync(path, 'r'), Buffer.alloc(1 << 16)];
  try {
    let last = '\n'.charCodeAt(0);
    for (let length; (length = readSync(file, buffer)) > 0; last = buffer[length - 1])
      writeTo(descriptor, buffer.subarray(0, length));
    if (last !== '\n'.charCodeAt(0)) writeTo(descriptor, '\n');
  } finally {
    closeSync(file);
  }
}

async function exitOf(shell: ChildProcess): Promise<Exit> {
  const [status, signal] = (await once(shell, 'exit')) as [number | null, string | null];
  return { status, signal };
}
