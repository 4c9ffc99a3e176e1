// Ending Git together with the `ssh` or the remote helper that it has started.
import type { ChildProcess, spawn as spawnProcess } from 'node:child_process';

type Spawn = typeof spawnProcess;

/** On Windows a detached child gets a console window, and no group. */
export function hasProcessGroups(): boolean {
  return process.platform !== 'win32';
}

/** Ends a child and, if it leads a process group or this is Windows, all that it has started. */
export function endProcessTree(child: ChildProcess, leadsGroup: boolean, spawn: Spawn): void {
  const { pid } = child;
  if (pid === undefined) return;
  const endChild = (): void => void child.kill();
  if (!hasProcessGroups()) {
    spawn('taskkill', ['/pid', String(pid), '/t', '/f'], { stdio: 'ignore', windowsHide: true })
      .on('error', endChild)
      .on('exit', endChild);
    return;
  }
  try {
    process.kill(leadsGroup ? -pid : pid);
  } catch {
    endChild();
  }
}

/** A child in a group of its own hears no Ctrl-C, and would outlive this process. */
export function endWithThisProcess(child: ChildProcess, spawn: Spawn): void {
  if (child.pid === undefined) return;
  const watcher = onEndOfThisProcess('kill -s TERM -- "-$0"', String(child.pid), spawn);
  child.on('close', () => watcher.kill('SIGKILL'));
}

/**
 * Runs `script`, with `word` as its `$0`, however this process ends. A library must not add signal
 * handlers to its host, so a shell waits for a pipe from this process to close.
 */
export function onEndOfThisProcess(script: string, word: string, spawn: Spawn): ChildProcess {
  const watcher = spawn('/bin/sh', ['-c', `read -r _; ${script}`, word], {
    cwd: '/',
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
  });
  watcher.on('error', () => undefined).unref();
  return watcher;
}
