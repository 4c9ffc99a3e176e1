import { commonPrefixLength, unique } from '../collections.js';
import {
  appendLines,
  decodeLines,
  encodeLines,
  readTagLine,
  parseTagFile,
  valuesIn,
} from './tag-file.js';
import { fileClaim, replaces } from './tag-rule.js';
import { fromTagValue } from './tag-value.js';

export interface TagMerge {
  content: Uint8Array;
  /** Names that both sides set differently. `content` ends with conflict markers for them. */
  conflicts: string[];
}

interface NameMerge {
  /** Drop our lines for the name first. */
  restart?: boolean;
  append: string[];
  conflict?: boolean;
}

/** Merges by appending to ours, so that each side's history of a name stays in order. */
export function mergeTagFiles(base: Uint8Array, ours: Uint8Array, theirs: Uint8Array): TagMerge {
  const [baseFile, ourFile, theirFile] = [base, ours, theirs].map((bytes) => parseTagFile(bytes));
  const { lines: ourLines, style } = decodeLines(ours);
  const theirLines = decodeLines(theirs).lines;
  const idLength = [...ourLines, ...theirLines].some((line) => /^[0-9a-f]{64}\s/i.test(line))
    ? 64
    : 40;
  const format = (name: string, value: string): string =>
    `${fromTagValue(value, idLength)} ${name}`;

  const restarted = new Set<string>();
  const conflicts: string[] = [];
  const added: { text: string; position: number }[] = [];
  for (const name of unique([...theirFile.tags.keys(), ...baseFile.tags.keys()])) {
    const [before, mine, other] = [baseFile, ourFile, theirFile].map((f) => valuesIn(f, name));
    const { restart, append, conflict } = mergeName(before, mine, other);
    if (restart) restarted.add(name);
    if (conflict) conflicts.push(name);
    const positions = theirFile.tags.get(name)?.lines.slice(-append.length) ?? [];
    append.forEach((value, i) => {
      added.push({ text: format(name, value), position: positions[i] ?? positions.at(-1) });
    });
  }
  // Lines that we can't read may still mean something to the person who wrote them.
  const familiar = new Set([...decodeLines(base).lines, ...ourLines]);
  theirLines.forEach((text, i) => {
    const isNew = !familiar.has(text) && typeof readTagLine(text) === 'string';
    if (isNew) added.push({ text, position: i + 1 });
  });

  const lines = added.sort((a, b) => a.position - b.position).map(({ text }) => text);
  for (const name of conflicts) {
    const [mine, other] = [ourFile, theirFile].map((file) => fileClaim(valuesIn(file, name)).value);
    lines.push(
      '<<<<<<< ours',
      format(name, mine),
      '=======',
      format(name, other),
      '>>>>>>> theirs',
    );
  }
  const isKept = (text: string): boolean => {
    const line = readTagLine(text);
    return line === null || typeof line === 'string' || !restarted.has(line.name);
  };
  const kept = restarted.size === 0 ? ours : encodeLines(ourLines.filter(isKept), style);
  return { content: appendLines(kept, lines), conflicts };
}

function mergeName(base: string[], ours: string[], theirs: string[]): NameMerge {
  const isSame = (a: string[], b: string[]): boolean =>
    a.length === b.length && commonPrefixLength(a, b) === a.length;
  if (isSame(theirs, base)) return { append: [] };
  const fork = commonPrefixLength(ours, theirs);
  const [ourNews, theirNews] = [ours.slice(fork), theirs.slice(fork)];
  if (ourNews.length === 0) return { append: theirNews };
  if (isSame(ours, base)) return { restart: true, append: theirs };
  if (theirNews.length === 0) return { append: [] };

  const [mine, other] = [fileClaim(ourNews), fileClaim(theirNews)];
  if (mine.value === other.value || replaces(other, mine)) return { append: theirNews };
  if (replaces(mine, other)) return { append: [...theirNews, mine.value] };
  return { append: theirNews, conflict: true };
}
