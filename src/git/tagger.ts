import { decodeBytes } from '../model/bytes.js';

/** Who made a tag object, and when in seconds; null for a very old one that doesn't say. */
export function parseTagger(content: Buffer): { name: string; email: string; time: number } | null {
  const [headers] = decodeBytes(content).split('\n\n', 1);
  const match = /\ntagger ([^<\n]*)<([^>\n]*)> *(\d+)/.exec(headers);
  return match && { name: match[1].trim(), email: match[2], time: Number(match[3]) };
}
