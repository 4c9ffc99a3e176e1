// The files of the tag branch, as docs/tag-branch.md describes them.
import { concatBytes, decodeBytes, encodeBytes } from '../bytes.js';
import { entryOf, groupBy, unique } from '../collections.js';
import { FEW_WORDS, linesHolding } from '../long-text.js';
import { NO_PAST, valueOf, type TagPast, type TagTarget } from './rule.js';
import {
  appendLines,
  decodeLines,
  MAX_TAG_FILE_BYTES,
  parseLine,
  tagFileTooLarge,
} from '../tags/tag-file.js';
import { fromTagValue, isObjectId } from '../tags/tag-value.js';

export const TARGETS_FOLDER = 'tag-refs';
export const COPIES_FOLDER = 'tag-objects';

export interface BranchEntry {
  name: string;
  /** Null for a removal. */
  target: TagTarget | null;
  /** Values to write ahead of its own line, so that it outranks other tag files. */
  before?: readonly string[] | undefined;
}

/** Names are spread over 256 files, so that a push reads and writes only a small one. */
function targetsPath(name: string): string {
  const sum = encodeBytes(name).reduce((total, byte) => total + byte, 0);
  return `${TARGETS_FOLDER}/${(sum % 256).toString(16).padStart(2, '0')}`;
}

function allTargetsPaths(): string[] {
  return Array.from(
    { length: 256 },
    (_, i) => `${TARGETS_FOLDER}/${i.toString(16).padStart(2, '0')}`,
  );
}

export function copyPath(object: string): string {
  return `${COPIES_FOLDER}/${object.slice(0, 2)}/${object.slice(2)}`;
}

/** The record at one commit, from the contents of its files by path. */
export class TagBranch {
  private readonly pasts = new Map<string, { values: string[]; targets: TagTarget[] }>();

  /** With `names`, it knows only of those, and needs only their files of targets. */
  constructor(
    private readonly files: ReadonlyMap<string, Uint8Array>,
    private readonly tagFile: string,
    names?: readonly string[],
  ) {
    for (const [path, content] of files) {
      for (const text of linesFor(content, names)) {
        const gap = path === tagFile ? -1 : text.indexOf(' ');
        const line = parseLine(text.slice(gap + 1));
        if (line === null || typeof line === 'string') continue;
        const past = entryOf(this.pasts, line.name, () => ({ values: [], targets: [] }));
        const object = text.slice(0, Math.max(gap, 0));
        if (path === tagFile) past.values.push(line.value);
        else if (isObjectId(object)) past.targets.push({ object, peeled: line.value });
      }
    }
  }

  /** The files that it takes to know of these names, or of all. */
  static pathsFor(tagFile: string, names?: readonly string[]): string[] {
    return [tagFile, ...(names ? unique(names.map(targetsPath)) : allTargetsPaths())];
  }

  names(): string[] {
    return [...this.pasts.keys()];
  }

  pastOf(name: string): TagPast {
    return this.pasts.get(name) ?? NO_PAST;
  }

  /** The files that change when the entries are added, but for the copies of tag objects. */
  filesWith(entries: readonly BranchEntry[], idLength: number): Map<string, Uint8Array> {
    const lines = entries.flatMap(({ name, target, before = [] }) =>
      [...before, valueOf(target)].map((value) => ({
        path: this.tagFile,
        text: `${fromTagValue(value, idLength)} ${name}`,
      })),
    );
    for (const { name, target } of entries) {
      if (!target) continue;
      lines.push({ path: targetsPath(name), text: `${target.object} ${target.peeled} ${name}` });
    }
    // The tag file is there from the first commit on, even while it has no line.
    const changed = new Map([[this.tagFile, this.contentOf(this.tagFile)]]);
    for (const [path, added] of groupBy(lines, (line) => line.path)) {
      const content = withLines(
        this.contentOf(path),
        added.map(({ text }) => text),
      );
      if (content.length > MAX_TAG_FILE_BYTES) throw tagFileTooLarge(path, content.length);
      changed.set(path, content);
    }
    return changed;
  }

  private contentOf(path: string): Uint8Array {
    return this.files.get(path) ?? new Uint8Array(0);
  }
}

/** Whether the file is as we write it, and not as some editor has saved it. */
function isPlain(content: Uint8Array): boolean {
  return content.at(-1) === 10 && content[0] < 128 && !content.includes(13) && !content.includes(0);
}

/** Those that may be about one of the names, and perhaps more. */
function linesFor(content: Uint8Array, names: readonly string[] | undefined): string[] {
  const isSearched = names !== undefined && names.length <= FEW_WORDS && isPlain(content);
  return isSearched ? linesHolding(decodeBytes(content), names) : decodeLines(content).lines;
}

function withLines(content: Uint8Array, lines: readonly string[]): Uint8Array {
  if (!isPlain(content)) return appendLines(content, lines);
  return concatBytes([content, encodeBytes(`${lines.join('\n')}\n`)]);
}
