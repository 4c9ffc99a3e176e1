import { AmalgamError } from '../model/errors.js';

/** The error for a call that `signal` has stopped. */
export function abortedBy(signal: AbortSignal): AmalgamError {
  return new AmalgamError('aborted', 'the call was aborted', { cause: signal.reason });
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw abortedBy(signal);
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
