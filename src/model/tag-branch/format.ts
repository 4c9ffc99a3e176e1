// The files of the tag branch, as docs/tag-branch.md describes them.
import { concatBytes, decodeBytes, encodeBytes } from '../bytes.js';
import { entryOf, groupBy, unique } from '../collections.js';
import { FEW_WORDS, linesHolding } from '../long-text.js';
import {
  DOUBT_REASONS,
  NO_PAST,
  valueOf,
  type Doubt,
  type TagPast,
  type TagTarget,
} from './rule.js';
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
export const DOUBTS_FILE = 'tag-doubts';

/** `<object> <commit> <count> <reason> <name>`; see `readDoubt`. */
const DOUBT_LINE = /^(\S+) (\S+) (\d+) (\S+) (.+)$/s;
/** In place of a reason: the commit has reached a branch. */
const ENDED = 'ended';

export interface BranchEntry {
  name: string;
  /** Null for a removal. */
  target: TagTarget | null;
  /** Values to write ahead of its own line, so that it outranks other tag files. */
  before?: readonly string[] | undefined;
  doubt?: Doubt | undefined;
}

interface StoredPast {
  values: string[];
  targets: TagTarget[];
  doubt?: Doubt | undefined;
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

/** The tag branch at one commit, from the contents of its files by path. */
export class TagBranch {
  private readonly pasts = new Map<string, StoredPast>();

  /** With `known`, it knows only of those names, and needs only their files of targets. */
  constructor(
    private readonly files: ReadonlyMap<string, Uint8Array>,
    private readonly tagFile: string,
    private readonly known?: readonly string[],
  ) {
    for (const [path, content] of files) {
      if (path === DOUBTS_FILE) continue;
      for (const text of linesFor(content, known)) this.readValue(text, path !== tagFile);
    }
    for (const text of linesFor(this.contentOf(DOUBTS_FILE), known)) this.readDoubt(text);
  }

  private readValue(text: string, startsWithObject: boolean): void {
    const gap = startsWithObject ? text.indexOf(' ') : -1;
    const line = parseLine(text.slice(gap + 1));
    if (line === null || typeof line === 'string') return;
    const past = entryOf(this.pasts, line.name, () => ({ values: [], targets: [] }));
    const object = text.slice(0, Math.max(gap, 0));
    if (!startsWithObject) past.values.push(line.value);
    else if (isObjectId(object)) past.targets.push({ object, peeled: line.value });
  }

  /**
   * A doubt stands while the tag file has exactly `count` lines for the name. So any later line
   * settles it, even one by a release that knows nothing of doubts.
   */
  private readDoubt(text: string): void {
    const [, object, peeled, count, word, name] = DOUBT_LINE.exec(text) ?? [];
    const past = this.pasts.get(name);
    if (past?.values.length !== Number(count) || ![object, peeled].every(isObjectId)) return;
    const reason = DOUBT_REASONS.find((known) => known === word);
    if (reason) past.doubt = { reason, before: { object, peeled } };
    else if (word === ENDED) past.doubt = undefined;
  }

  /** The files that it takes to know of these names, or of all. */
  static pathsFor(tagFile: string, names?: readonly string[]): string[] {
    return [tagFile, DOUBTS_FILE, ...(names ? unique(names.map(targetsPath)) : allTargetsPaths())];
  }

  names(): string[] {
    return [...this.pasts.keys()];
  }

  pastOf(name: string): TagPast {
    return this.pasts.get(name) ?? NO_PAST;
  }

  /** The branch as it will be once the entries are added. */
  with(entries: readonly BranchEntry[], idLength: number): TagBranch {
    const files = new Map([...this.files, ...this.filesWith(entries, idLength)]);
    return new TagBranch(files, this.tagFile, this.known);
  }

  /**
   * The files that change when the entries are added, at most one for a name, and the doubts of
   * the names in `ended` end. The copies of tag objects are not among them.
   */
  filesWith(
    entries: readonly BranchEntry[],
    idLength: number,
    ended: readonly string[] = [],
  ): Map<string, Uint8Array> {
    const lines: { path: string; text: string }[] = [];
    const add = (path: string, ...words: (string | number)[]): number =>
      lines.push({ path, text: words.join(' ') });
    const addDoubt = (
      name: string,
      { object, peeled }: TagTarget,
      word: string,
      more = 0,
    ): number =>
      add(DOUBTS_FILE, object, peeled, this.pastOf(name).values.length + more, word, name);
    for (const name of ended) {
      const { doubt } = this.pastOf(name);
      if (doubt) addDoubt(name, doubt.before, ENDED);
    }
    for (const { name, target, before = [], doubt } of entries) {
      const values = [...before, valueOf(target)];
      for (const value of values) add(this.tagFile, fromTagValue(value, idLength), name);
      if (target) add(targetsPath(name), target.object, target.peeled, name);
      if (doubt) addDoubt(name, doubt.before, doubt.reason, values.length);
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

/** The lines that may be about one of the names, and perhaps more. */
function linesFor(content: Uint8Array, names: readonly string[] | undefined): string[] {
  const isSearched = names !== undefined && names.length <= FEW_WORDS && isPlain(content);
  return isSearched ? linesHolding(decodeBytes(content), names) : decodeLines(content).lines;
}

function withLines(content: Uint8Array, lines: readonly string[]): Uint8Array {
  if (!isPlain(content)) return appendLines(content, lines);
  return concatBytes([content, encodeBytes(`${lines.join('\n')}\n`)]);
}
