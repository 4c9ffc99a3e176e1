// What a tag object says in its headers.
import { decodeBytes } from '../model/bytes.js';

/** The object that a tag object points at, and whether that is a tag object too. */
export function taggedObject(content: Uint8Array): { id: string; isTag: boolean } {
  const [, id = '', type] =
    /^object (\w+)\ntype (\w+)\n/.exec(decodeBytes(content.subarray(0, 100))) ?? [];
  return { id, isTag: type === 'tag' };
}

/** Who made a tag object, and when in seconds; null for a very old one that doesn't say. */
export function parseTagger(
  content: Uint8Array,
): { name: string; email: string; time: number } | null {
  const [headers] = decodeBytes(content).split('\n\n', 1);
  const match = /\ntagger ([^<\n]*)<([^>\n]*)> *(\d+)/.exec(headers);
  return match && { name: match[1].trim(), email: match[2], time: Number(match[3]) };
}
