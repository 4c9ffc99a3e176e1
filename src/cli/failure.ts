import { toAmalgamError, type ErrorCode, type Hint, type Span } from '../model/errors.js';
import { printable, tell } from './output.js';

const EXIT_STATUS: Record<ErrorCode, number> = {
  refused: 1,
  usage: 2,
  'bad-revset': 2,
  'unknown-name': 2,
  'not-a-repository': 3,
  unsupported: 3,
  unreadable: 3,
  'remote-unreachable': 3,
  'limit-exceeded': 3,
  io: 3,
  aborted: 1,
  'callback-failed': 3,
};
const CONTEXT = 60;

export function hintLines(hints: readonly Hint[]): string[] {
  return [...new Set(hints.map(({ purpose, command }) => `hint: ${purpose}: ${command}`))];
}

/** Tells the user, and returns the exit status. */
export function reportFailure(thrown: unknown): number {
  const error = toAmalgamError(thrown);
  tell(`error: ${error.message}`, ...caretLines(error.span), ...hintLines(error.hints));
  return EXIT_STATUS[error.code];
}

function caretLines(span: Span | undefined): string[] {
  // A caret under the whole revset would point at nothing.
  if (!span || (span.start === 0 && span.end >= span.text.length && span.end > 1)) return [];
  const { text, start } = span;
  if (text.trim() === '') return [];
  const end = Math.min(span.end, start + CONTEXT);
  const shown = (from: number, to: number): string =>
    printable(text.slice(Math.max(0, from), to).replace(/\s/g, ' '));
  const before = `${start > CONTEXT ? '...' : ''}${shown(start - CONTEXT, start)}`;
  const spot = shown(start, end);
  return [
    `  ${before}${spot}${shown(end, end + CONTEXT)}${text.length > end + CONTEXT ? '...' : ''}`,
    `  ${' '.repeat([...before].length)}${'^'.repeat(Math.max(1, [...spot].length))}`,
  ];
}
