import { encodeBytes } from './bytes.js';
import type { Hint } from './errors.js';

/** Controls, raw bytes, and the marks that reorder text or break a line. */
export const UNPRINTABLE =
  // eslint-disable-next-line no-control-regex
  /[\u0000-\u001f\u007f-\u009f\u2028-\u202e\u2066-\u2069\ud800-\udfff]/gu;

export function shortId(id: string): string {
  return id.slice(0, 7);
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Quotes for a POSIX shell, in printable characters only. */
export function shellWord(word: string): string {
  if (/^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word)) return word;
  return `'${word.replaceAll("'", `'\\''`)}'`.replace(UNPRINTABLE, (character) => {
    const octal = [...encodeBytes(character)].map((byte) => `\\${byte.toString(8)}`);
    return `'"$(printf '${octal.join('')}')"'`;
  });
}

/** The names as a command's operands, so that none is taken for a flag. */
export function operands(...names: string[]): string[] {
  return names.some((name) => name.startsWith('-')) ? ['--', ...names] : names;
}

/** A hint whose commands, each a list of words, run one after the other. */
export function hint(purpose: string, ...commands: string[][]): Hint {
  return { purpose, command: commands.map((words) => words.map(shellWord).join(' ')).join(' && ') };
}

/** The candidate that `word` is most likely a slip for, as text to add to a message. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  let best: string | undefined;
  let bestDistance = word.length > 100 ? 0 : word.length < 5 ? 2 : 3;
  for (const candidate of candidates) {
    if (candidate === word || Math.abs(candidate.length - word.length) >= bestDistance) continue;
    const distance = editDistance(word.toLowerCase(), candidate.toLowerCase());
    if (distance < Math.min(bestDistance, word.length))
      [best, bestDistance] = [candidate, distance];
  }
  return best === undefined ? '' : `; did you mean "${best}"?`;
}

/** Insertions, deletions, changes and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const change = rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const swap = swapped ? rows[i - 2][j - 2] + 1 : Infinity;
      row.push(Math.min(change, swap, rows[i - 1][j] + 1, row[j - 1] + 1));
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}
