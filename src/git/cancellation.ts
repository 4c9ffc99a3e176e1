import { AmalgamError } from '../model/errors.js';

/** The error for a call that `signal` has stopped. */
export function abortedBy(signal: AbortSignal): AmalgamError {
  return new AmalgamError('aborted', 'the call was aborted', { cause: signal.reason });
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw abortedBy(signal);
}

/** Stops waiting on abort, for work that takes no signal, such as the caller's own callbacks. */
export async function unlessAborted<T>(
  work: Promise<T>,
  signal: AbortSignal | undefined,
): Promise<T> {
  if (!signal) return work;
  let onAbort = (): void => undefined;
  const aborted = new Promise<never>((_, reject) => (onAbort = () => reject(abortedBy(signal))));
  signal.addEventListener('abort', onAbort);
  if (signal.aborted) onAbort();
  try {
    return await Promise.race([aborted, work]);
  } finally {
    signal.removeEventListener('abort', onAbort);
  }
}

/**
 * When a caller's signal may stop a call. Waiting for a remote can always be stopped. Local work
 * can be stopped only until refs or the work tree begin to change, so no change is left half made.
 */
export class Cancellation {
  private isChanging = false;

  constructor(readonly signal?: AbortSignal) {}

  get localSignal(): AbortSignal | undefined {
    return this.isChanging ? undefined : this.signal;
  }

  beginChange(): void {
    throwIfAborted(this.localSignal);
    this.isChanging = true;
  }
}
