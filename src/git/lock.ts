import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode, refusal } from '../model/errors.js';
import { hint } from '../model/wording.js';
import type { Backend } from './backend.js';
import type { Files } from './files.js';
import { ownPath } from './layout.js';

/** A writer gives up when one and the same holder has kept it waiting this long. */
const PATIENCE_MS = 30_000;
/** A lock that is still empty after this long was left by a kill. */
const WRITE_TIME_MS = 2000;

/**
 * Runs `work` while no other writer, in this process or another, holds the lock of that name.
 * Whatever `work` changes it must also read, since another writer may have just finished.
 * The lock of a process that was killed is taken over.
 */
export async function withLock<T>(
  backend: Backend,
  name: string,
  work: () => Promise<T>,
  patienceMs = PATIENCE_MS,
): Promise<T> {
  const { files } = backend;
  const path = ownPath(backend, `${name}.lock`);
  const host = (await import('node:os')).hostname();
  const token = `${process.pid} ${Math.random().toString(36).slice(2)} ${host}`;
  let waiting = { holder: token, since: 0 };
  while (!files.create(path, token)) {
    const holder = files.readText(path) ?? '';
    if (holder !== waiting.holder) waiting = { holder, since: Date.now() };
    const waited = Date.now() - waiting.since;
    if (holder === '' ? waited > WRITE_TIME_MS : hasEnded(holder, host))
      takeOver(files, path, holder);
    if (waited > patienceMs) {
      throw refusal(
        `another git-amalgam is still at work here (process ${parseInt(holder)})`,
        hint('if it has ended', ['rm', path]),
      );
    }
    await sleep(5 + 20 * Math.random());
  }
  try {
    return await work();
  } finally {
    if (files.readText(path) === token) files.remove(path);
  }
}

function hasEnded(holder: string, host: string): boolean {
  if (!holder.endsWith(` ${host}`)) return false;
  try {
    process.kill(parseInt(holder), 0);
    return false;
  } catch (error) {
    return errorCode(error) !== 'EPERM';
  }
}

/** Only one waiter at a time may look and remove, or one could remove the other's new lock. */
function takeOver(files: Files, path: string, holder: string): void {
  const guard = `${path}.${parseInt(holder) || 0}`;
  if (!files.create(guard, '')) return;
  if (files.readText(path) === holder) files.remove(path);
  files.remove(guard);
}
