// The two ways to run a test command: at the terminal, or so that all of it can be stopped.
import { spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';

const KILL_AFTER_SECONDS = 2;

/**
 * A command may catch Ctrl-C and exit with 1, and Node may tell of that exit before it tells of the
 * signal. A shell hears the two in order, so one waits for the command and then dies of the signal.
 */
const AT_TERMINAL = `trap 'trap - INT; kill -INT $$' INT; ("$@"); exit $?`;

/**
 * The first line stops the command's whole process group when the pipe on descriptor 3 closes,
 * which happens even if this process is killed. The second keeps the shell from saying "Terminated".
 */
const IN_GROUP = `(trap '' TERM; read -r _ <&3; kill -TERM 0; sleep ${KILL_AFTER_SECONDS}; kill -KILL 0) >/dev/null 2>&1 &
exec 4>&2 2>/dev/null; trap : TERM; ("$@") 2>&4 3<&- 4>&-; exit $?`;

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
  isJob: boolean;
  stdout: number;
  stderr: number;
}

export interface Exit {
  status: number | null;
  signal: string | null;
}

export function runAtTerminal(test: TestProcess): Promise<Exit> {
  return exitOf(start(test, AT_TERMINAL));
}

/** Nothing that the command has started outlives it. It has no terminal to prompt at. */
export async function runInGroup(test: TestProcess, stop: AbortSignal): Promise<Exit> {
  const shell = start(test, IN_GROUP);
  const closePipe = (): void => void shell.stdio[3]?.destroy();
  let strays: number[] = [];
  const end = (): void => {
    strays = groupsStartedBy(shell.pid);
    signalGroups(strays, 'SIGTERM');
    closePipe();
  };
  stop.addEventListener('abort', end);
  try {
    return await exitOf(shell);
  } finally {
    stop.removeEventListener('abort', end);
    if (shell.pid !== undefined) signalGroups([shell.pid, ...strays], 'SIGKILL');
    closePipe();
  }
}

function start(test: TestProcess, script: string): ChildProcess {
  const { words, cwd, commit, isJob, stdout, stderr } = test;
  const detached = script === IN_GROUP;
  mkdirSync(cwd, { recursive: true });
  return spawn('sh', ['-c', script, 'sh', ...words], {
    cwd,
    env: { ...process.env, ...(isJob && OWN_REPOSITORY), AMALGAM_COMMIT: commit },
    stdio: [isJob ? 'ignore' : 0, stdout, stderr, ...(detached ? ['pipe' as const] : [])],
    detached,
  });
}

/** The other process groups below a group's leader. Browsers and `timeout` make their own. */
function groupsStartedBy(leader: number | undefined): number[] {
  const processes = allProcesses();
  const groups = new Set(leader === undefined ? [] : [leader]);
  for (const group of groups) {
    const members = new Set(processes.filter((one) => one.group === group).map(({ id }) => id));
    for (const one of processes) if (members.has(one.parent)) groups.add(one.group);
  }
  return [...groups].slice(1);
}

/** Small containers have no `ps`, and macOS has no `/proc`. */
function allProcesses(): { id: number; parent: number; group: number }[] {
  const statOf = (id: string): string => {
    try {
      return readFileSync(`/proc/${id}/stat`, 'latin1').replace(/\(.*\) \S/s, '');
    } catch {
      return '';
    }
  };
  const lines = existsSync('/proc/self/stat')
    ? readdirSync('/proc').filter(Number).map(statOf)
    : String(spawnSync('ps', ['-A', '-o', 'pid=', '-o', 'ppid=', '-o', 'pgid=']).stdout).split(
        '\n',
      );
  return lines
    .map((line) => line.trim().split(/\s+/).map(Number))
    .flatMap(([id, parent, group]) => (group > 1 ? { id, parent, group } : []));
}

function signalGroups(groups: number[], signal: NodeJS.Signals): void {
  for (const group of groups) {
    try {
      process.kill(-group, signal);
    } catch {
      // The whole group has ended already.
    }
  }
}

async function exitOf(shell: ChildProcess): Promise<Exit> {
  const [status, signal] = (await once(shell, 'exit')) as [number | null, string | null];
  return { status, signal };
}
