import { concatBytes, decodeBytes, encodeBytes, hasRawBytes } from '../bytes.js';
import { entryOf } from '../collections.js';
import { AmalgamError } from '../errors.js';
import { isObjectId, REMOVED, toTagValue } from './tag-value.js';

export const MAX_TAG_FILE_BYTES = 16 * 1024 * 1024;
/** A file that is no tag file at all would otherwise cost far more in reports than it holds. */
const MAX_PROBLEMS = 100;

export interface TagLine {
  value: string;
  name: string;
}

export interface TagFileProblem {
  line: number;
  message: string;
}

export interface TagFile {
  /** Each name's values, oldest first, and the lines that they stand on. */
  tags: Map<string, { values: string[]; lines: number[] }>;
  /** The first lines that can't be read. */
  problems: TagFileProblem[];
}

/** How a file was saved, so that what is added to it matches. */
export interface TextStyle {
  encoding: 'utf-8' | 'utf-16le' | 'utf-16be';
  byteOrderMark: boolean;
  newline: string;
}

export function tagFileTooLarge(what: string, size: number): AmalgamError {
  const message = `${what} has ${size} bytes, over the limit of ${MAX_TAG_FILE_BYTES}`;
  return new AmalgamError('limit-exceeded', message);
}

export function decodeLines(
  bytes: Uint8Array,
  maxBytes = MAX_TAG_FILE_BYTES,
): { lines: string[]; style: TextStyle } {
  if (bytes.length > maxBytes) throw tagFileTooLarge('the tag file', bytes.length);
  const [first, second] = bytes;
  // A line starts with ASCII, so UTF-16 shows even without a byte-order mark.
  const littleEndian = (first === 0xff && second === 0xfe) || (first > 0 && second === 0);
  const bigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second > 0);
  const encoding = littleEndian ? 'utf-16le' : bigEndian ? 'utf-16be' : 'utf-8';
  const text =
    encoding === 'utf-8'
      ? decodeBytes(bytes)
      : new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes);
  const byteOrderMark = text.startsWith('\ufeff');
  const lines = text.slice(byteOrderMark ? 1 : 0).split(text.includes('\r') ? /\r\n|\n|\r/ : '\n');
  if (lines.at(-1) === '') lines.pop();
  return {
    lines,
    style: { encoding, byteOrderMark, newline: /\r\n|\n|\r/.exec(text)?.[0] ?? '\n' },
  };
}

export function encodeLines(lines: readonly string[], style: TextStyle): Uint8Array {
  const text = lines.map((line) => line + style.newline).join('');
  return encodeText((style.byteOrderMark ? '\ufeff' : '') + text, style);
}

function encodeText(text: string, { encoding }: TextStyle): Uint8Array {
  if (encoding === 'utf-8') return encodeBytes(text);
  const view = new DataView(new ArrayBuffer(2 * text.length));
  for (let i = 0; i < text.length; i++) {
    view.setUint16(2 * i, text.charCodeAt(i), encoding === 'utf-16le');
  }
  return new Uint8Array(view.buffer);
}

/** The file with lines added at its end, and every byte that it had left as it was. */
export function appendLines(bytes: Uint8Array, added: readonly string[]): Uint8Array {
  if (added.length === 0) return bytes;
  const { lines, style } = decodeLines(bytes);
  const endsWith = (text: string): boolean => {
    const tail = encodeText(text, style);
    return tail.every((byte, i) => bytes[bytes.length - tail.length + i] === byte);
  };
  const isOpen = lines.length > 0 && !endsWith('\n') && !endsWith('\r');
  const halfCharacter = new Uint8Array(style.encoding === 'utf-8' ? 0 : bytes.length % 2);
  const text = [...(isOpen ? [''] : []), ...added];
  return concatBytes([bytes, halfCharacter, encodeLines(text, { ...style, byteOrderMark: false })]);
}

/** The tag that a line sets, why it can't be read, or null for a blank line. */
export function parseLine(line: string): TagLine | string | null {
  // `trim` also drops a byte-order mark left in the middle by joining two files.
  const text = line.trim();
  if (text === '') return null;
  const gap = text.search(/\s/);
  const id = (gap < 0 ? text : text.slice(0, gap)).toLowerCase();
  if (!isObjectId(id)) {
    if (/^([<=>|])\1{6}/.test(id)) return 'a conflict marker';
    return /^[0-9a-f]{4,}$/.test(id)
      ? `the id has ${id.length} digits, but a full one of 40 or 64 is needed`
      : 'not of the form "<commit id> <name>"';
  }
  if (gap < 0) return 'the name is missing';
  const name = text.slice(gap).trimStart();
  if (hasRawBytes(name)) return 'the name is not UTF-8; save the file as UTF-8';
  return { value: toTagValue(id), name };
}

/**
 * The same, but a line of `git show-ref` is no tag: its name is a whole ref's, and its id may be a
 * tag object's. A removal of such a name counts, so that a team can get rid of one.
 */
export function readTagLine(line: string): TagLine | string | null {
  const parsed = parseLine(line);
  if (parsed === null || typeof parsed === 'string') return parsed;
  return parsed.value !== REMOVED && parsed.name.startsWith('refs/')
    ? `"${parsed.name}" is a whole ref, as git show-ref prints it; git amalgam tags import writes a tag's own name`
    : parsed;
}

export function parseTagFile(content: Uint8Array | string): TagFile {
  const file: TagFile = { tags: new Map(), problems: [] };
  const { lines } = decodeLines(typeof content === 'string' ? encodeBytes(content) : content);
  lines.forEach((text, index) => {
    const parsed = readTagLine(text);
    if (parsed === null) return;
    if (typeof parsed === 'string') {
      if (file.problems.length < MAX_PROBLEMS) {
        file.problems.push({ line: index + 1, message: parsed });
      }
      return;
    }
    const tag = entryOf(file.tags, parsed.name, () => ({ values: [], lines: [] }));
    tag.values.push(parsed.value);
    tag.lines.push(index + 1);
  });
  return file;
}

export function valuesIn(file: TagFile | undefined, name: string): string[] {
  return file?.tags.get(name)?.values ?? [];
}
