import { AmalgamError } from '../model/errors.js';
import { sleep } from './turns.js';

const PAUSE_EVERY_MS = 20;

/** The error for a call that `signal` has stopped. */
export function abortedBy(signal: AbortSignal): AmalgamError {
  return new AmalgamError('aborted', 'the call was aborted', { cause: signal.reason });
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw abortedBy(signal);
}

export const KILLED_BY = 'it was killed by';

/** Whether the error, however often it was wrapped, says that this signal ended a Git process. */
export function isGitKilledBy(signal: string, error: unknown): boolean {
  return error instanceof Error && error.message.endsWith(`: ${KILLED_BY} ${signal}`);
}

/** Node prints a warning when a signal gets more than ten listeners, so each gets one of ours. */
const listeners = new WeakMap<AbortSignal, Set<() => void>>();

/** Calls `listener` on abort, or at once if that has happened. Gives the way to stop listening. */
export function onAbort(signal: AbortSignal | undefined, listener: () => void): () => void {
  if (signal?.aborted) listener();
  if (!signal || signal.aborted) return () => undefined;
  const waiting = listeners.get(signal) ?? new Set();
  if (!listeners.has(signal)) {
    listeners.set(signal, waiting);
    signal.addEventListener('abort', () => waiting.forEach((each) => each()), { once: true });
  }
  waiting.add(listener);
  return () => void waiting.delete(listener);
}

/** Stops waiting on abort, for work that takes no signal, such as the caller's own callbacks. */
export async function unlessAborted<T>(
  work: Promise<T>,
  signal: AbortSignal | undefined,
): Promise<T> {
  if (!signal) return work;
  let unlisten = (): void => undefined;
  const aborted = new Promise<never>((_, reject) => {
    unlisten = onAbort(signal, () => reject(abortedBy(signal)));
  });
  return Promise.race([aborted, work]).finally(unlisten);
}

/**
 * When a caller's signal may stop a call. Waiting for a remote can always be stopped. Local work
 * can be stopped only until refs or the work tree begin to change, so no change is left half made.
 */
export class Cancellation {
  private isChanging = false;
  private lastPause = Date.now();

  constructor(readonly signal?: AbortSignal) {}

  get localSignal(): AbortSignal | undefined {
    return this.isChanging ? undefined : this.signal;
  }

  /** For work that never waits. Without a pause now and then, no timer could abort it. */
  async checkpoint(): Promise<void> {
    if (this.localSignal && Date.now() - this.lastPause > PAUSE_EVERY_MS) {
      await sleep(0);
      this.lastPause = Date.now();
    }
    throwIfAborted(this.localSignal);
  }

  beginChange(): void {
    throwIfAborted(this.localSignal);
    this.isChanging = true;
  }
}
