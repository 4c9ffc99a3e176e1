/** Codes are stable: later releases add to them and never rename one. */
export type ErrorCode =
  | 'usage'
  | 'bad-revset'
  | 'unknown-name'
  | 'refused'
  | 'not-a-repository'
  | 'unsupported'
  | 'unreadable'
  | 'remote-unreachable'
  | 'limit-exceeded'
  | 'io'
  | 'aborted'
  | 'callback-failed';

/** A way forward. `command` is quoted for a POSIX shell. */
export interface Hint {
  purpose: string;
  command: string;
}

/** The part of a revset that an error is about, in UTF-16 offsets. */
export interface Span {
  text: string;
  start: number;
  end: number;
}

export class AmalgamError extends Error {
  override readonly name = 'AmalgamError';
  readonly code: ErrorCode;
  readonly hints: readonly Hint[];
  readonly span: Span | undefined;

  constructor(
    code: ErrorCode,
    message: string,
    details: { hints?: readonly Hint[]; span?: Span; cause?: unknown } = {},
  ) {
    super(message, { cause: details.cause });
    this.code = code;
    this.hints = details.hints ?? [];
    this.span = details.span;
  }
}

export function refusal(message: string, ...hints: Hint[]): AmalgamError {
  return new AmalgamError('refused', message, { hints });
}

export function usageError(message: string, ...hints: Hint[]): AmalgamError {
  return new AmalgamError('usage', message, { hints });
}

/** Gives whatever was thrown one of our codes. */
export function toAmalgamError(error: unknown): AmalgamError {
  if (error instanceof AmalgamError) return error;
  const message = error instanceof Error ? error.message : String(error);
  const isSystemError = /^E[A-Z]+$/.test(errorCode(error) ?? '');
  return new AmalgamError(isSystemError ? 'io' : 'unreadable', message, { cause: error });
}

/** For a `catch` that goes on without a result: an abort or a callback's exception still ends the call. */
export function throwIfCallersOwn(error: unknown): void {
  const code = errorCode(error);
  if (code === 'aborted' || code === 'callback-failed') throw error;
}

export function errorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null)?.code;
  return typeof code === 'string' ? code : undefined;
}
