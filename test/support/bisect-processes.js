// Running `bisect run` in the background, and seeing which of its tests' processes are left.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { CLI } from './sandbox.js';

/** Shell code that adds the last background process to the repository's list. */
export const notePid = (repo) => `echo $! >>'${repo.path('.git/pids')}'`;

const pidsOf = (repo) => (repo.read('.git/pids') ?? '').split('\n').filter(Boolean);

/** Starts a run in a process group of its own, and returns once its tests have listed `count` processes. */
export async function startRun(repo, args, count) {
  repo.write('.git/pids', '');
  const child = spawn(process.execPath, [CLI, 'bisect', 'run', ...args], {
    cwd: repo.dir,
    env: { ...process.env, ...repo.env },
    stdio: ['ignore', 'ignore', 'pipe'],
    detached: true,
  });
  let stderr = '';
  child.stderr.on('data', (chunk) => (stderr += chunk));
  const ended = once(child, 'close').then(([status]) => ({ status, stderr }));
  while (pidsOf(repo).length < count && child.exitCode === null) await sleep(50);
  /** Signals the whole group, as a terminal does. */
  return (signal) => (process.kill(-child.pid, signal), ended);
}

/** The listed processes that don't end within a minute. */
export async function survivors(repo) {
  // A process that has ended may wait to be reaped, and is then in state Z.
  const isAlive = (pid) => /^[^Z\s]/.test(repo.run('ps', ['-o', 'stat=', '-p', pid]).stdout.trim());
  if (pidsOf(repo).length === 0) throw new Error('no test has listed a process');
  for (let waited = 0; waited < 600 && pidsOf(repo).some(isAlive); waited++) await sleep(100);
  return pidsOf(repo).filter(isAlive);
}
