import { writeSync } from 'node:fs';
import { encodeBytes } from '../model/bytes.js';
import { errorCode } from '../model/errors.js';
import { UNPRINTABLE } from '../model/wording.js';

const COLORS = {
  red: 31,
  green: 32,
  yellow: 33,
  blue: 34,
  magenta: 35,
  cyan: 36,
  dim: 2,
  boldRed: '1;31',
  boldGreen: '1;32',
  boldYellow: '1;33',
  boldCyan: '1;36',
};

export type Color = keyof typeof COLORS;
export type Part = string | { text: string; color: Color };
export type Line = string | Part[];

/** Thrown when whoever reads our output has stopped, as `head` does. */
export class ReaderGone extends Error {}

export function colored(color: Color, text: string): Part {
  return { text, color };
}

/** Shows what a terminal would act on, so that other people's text stays text. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    if (character === '\t') return ' ';
    return [...encodeBytes(character)]
      .map((byte) => `\\x${byte.toString(16).padStart(2, '0')}`)
      .join('');
  });
}

export function textOf(part: Part): string {
  return typeof part === 'string' ? part : part.text;
}

export function renderLines(lines: readonly Line[], useColor: boolean): string {
  const inColor = (part: Part): string => {
    const text = printable(textOf(part));
    return typeof part === 'string' || text === ''
      ? text
      : `\x1b[${COLORS[part.color]}m${text}\x1b[m`;
  };
  const render = (line: Line): string => {
    if (typeof line === 'string') return printable(line);
    return useColor ? line.map(inColor).join('') : printable(line.map(textOf).join(''));
  };
  return lines.map((line) => `${render(line).trimEnd()}\n`).join('');
}

export function renderJson(value: unknown, indent = 2): string {
  return JSON.stringify(value, null, indent).replace(UNPRINTABLE, (character) =>
    character === '\n' ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Unbuffered, so that exiting loses nothing. */
export function writeTo(descriptor: 1 | 2, text: string | Uint8Array): void {
  const bytes = typeof text === 'string' ? Buffer.from(text) : text;
  for (let at = 0; at < bytes.length;) {
    try {
      at += writeSync(descriptor, bytes, at);
    } catch (error) {
      if (errorCode(error) === 'EAGAIN')
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
      else if (descriptor === 2) return;
      else throw /^(EPIPE|ECONNRESET|EOF)$/.test(errorCode(error) ?? '') ? new ReaderGone() : error;
    }
  }
}

export function tell(...lines: Line[]): void {
  if (lines.length > 0) writeTo(2, renderLines(lines, false));
}

/** Pads all but the last cell of each row to the width of its column. */
export function table(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows)
    row.forEach((cell, i) => (widths[i] = Math.max(widths[i] ?? 0, cell.length)));
  return rows.map(
    (row) =>
      '  ' +
      row
        .map((cell, i) => cell.padEnd(widths[i]))
        .join('  ')
        .trimEnd(),
  );
}
