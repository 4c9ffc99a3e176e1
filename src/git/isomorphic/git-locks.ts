import { refusal } from '../../model/errors.js';
import { hint } from '../../model/wording.js';
import type { Storage } from '../storage.js';
import { sleep } from '../turns.js';

/** Git waits a tenth of this for a ref, and this long for `packed-refs`. */
const PATIENCE_MS = 1000;
/** Off the disk no one can remove a lock by hand, as after a tab was closed in mid-write. */
const ABANDONED_MS = 60_000;

/** Runs `work` while holding `FILE.lock` for each file, as Git does before it changes one. */
export async function withGitLocks<T>(
  storage: Storage,
  files: readonly string[],
  work: (held: Set<string>) => Promise<T>,
): Promise<T> {
  // `work` takes out the locks that it renames, since their names may then be someone else's.
  const held = new Set<string>();
  try {
    for (const lock of files.map((file) => `${file}.lock`)) {
      await take(storage, lock);
      held.add(lock);
    }
    return await work(held);
  } finally {
    for (const lock of held) await storage.remove(lock);
  }
}

async function take(storage: Storage, lock: string): Promise<void> {
  for (const start = Date.now(); !(await storage.create(lock, '')); await sleep(20)) {
    const age = Date.now() - ((await storage.stat(lock))?.modified || Date.now());
    if (!storage.onDisk && age > ABANDONED_MS) await storage.remove(lock);
    else if (Date.now() - start > PATIENCE_MS) {
      throw refusal(`another Git process holds ${lock}`, hint('if it has ended', ['rm', lock]));
    }
  }
}
