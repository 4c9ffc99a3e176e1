// A lock is a file that names its holder: `<process id> <random word>-<its start> <host name>`.
import { readFileSync } from 'node:fs';
import { errorCode, refusal } from '../../model/errors.js';
import { hint } from '../../model/wording.js';
import { throwIfAborted } from '../cancellation.js';
import { type LockRequest, ifPossible, type Storage } from '../storage.js';
import { sleep } from '../turns.js';

const PATIENCE_MS = 30_000;
/** A holder renews the file's date this often, which is all that another host can see of it. */
const RENEWAL_MS = 20_000;
/** Many renewals, to allow for a busy holder and for clocks that differ. */
const ABANDONED_MS = 5 * 60_000;
/** Writing a lock or taking one over is far quicker than this. */
const MOMENT_MS = 2000;

export async function withFileLock<T>(request: LockRequest, work: () => Promise<T>): Promise<T> {
  const { storage, path, signal, patienceMs = PATIENCE_MS } = request;
  const host = (await import('node:os')).hostname();
  const token = `${process.pid} ${Math.random().toString(36).slice(2)}-${startOf(process.pid)} ${host}`;
  let waiting = { holder: token, since: 0 };
  while (!(await storage.create(path, token))) {
    throwIfAborted(signal);
    const holder = (await storage.readText(path)) ?? '';
    if (holder !== waiting.holder) waiting = { holder, since: Date.now() };
    const waited = Date.now() - waiting.since;
    const isLeft =
      holder === '' ? waited > MOMENT_MS : hasEnded(holder, await ageOf(storage, path), host);
    if (isLeft) await takeOver(storage, path, holder);
    if (waited > patienceMs) {
      throw refusal(
        `another git-amalgam is still at work here (process ${holder.replace(/ \S+ /, ' on ')})`,
        hint('if it has ended', ['rm', path]),
      );
    }
    await sleep(5 + 20 * Math.random());
  }
  const renewal = setInterval(() => void storage.touch(path).catch(() => undefined), RENEWAL_MS);
  renewal.unref();
  try {
    return await work();
  } finally {
    clearInterval(renewal);
    if ((await storage.readText(path)) === token) await storage.remove(path);
  }
}

/**
 * | the holder is                     | it has ended if                                        |
 * | --------------------------------- | ------------------------------------------------------ |
 * | on another host or in a container | it has stopped renewing the lock                       |
 * | on this host                      | no process has its id, or one that started another time |
 */
function hasEnded(holder: string, ageMs: number, host: string): boolean {
  if (!holder.endsWith(` ${host}`)) return ageMs > ABANDONED_MS;
  const pid = parseInt(holder);
  const [noted, actual] = [/^\d+ \w+-(\d+) /.exec(holder)?.[1], startOf(pid)];
  if (noted && actual) return noted !== actual;
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return errorCode(error) !== 'EPERM';
  }
}

/** When a process started, where Linux tells; else empty. A restarted container reuses its ids. */
function startOf(pid: number): string {
  try {
    return readFileSync(`/proc/${pid}/stat`, 'latin1')
      .replace(/^.*\) /s, '')
      .split(' ')[19];
  } catch {
    return '';
  }
}

/** Only one waiter at a time may look and remove, or one could remove the other's new lock. */
async function takeOver(storage: Storage, path: string, holder: string): Promise<void> {
  const guard = `${path}.${parseInt(holder) || 0}`;
  if (await storage.create(guard, '')) {
    if ((await storage.readText(path)) === holder) await storage.remove(path);
    await storage.remove(guard);
  } else if ((await ageOf(storage, guard)) > 5 * MOMENT_MS) {
    await ifPossible(storage.remove(guard));
  }
}

async function ageOf(storage: Storage, path: string): Promise<number> {
  return Date.now() - ((await storage.stat(path))?.modified || Date.now());
}
