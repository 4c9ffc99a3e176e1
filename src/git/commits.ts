import { decodeBytes, hasRawBytes } from '../model/bytes.js';
import { AmalgamError } from '../model/errors.js';
import { hint } from '../model/wording.js';
import type { Backend } from './backend.js';

export interface Signature {
  name: string;
  email: string;
  /** Seconds since 1970. */
  time: number;
  /** Minutes east of UTC. */
  zone: number;
}

export interface CommitText {
  id: string;
  tree: string;
  /** As the object has them, before grafts and shallow cuts. */
  parents: string[];
  author: Signature;
  committer: Signature;
  subject: string;
  message: string;
}

export async function readCommits(backend: Backend, ids: readonly string[]): Promise<CommitText[]> {
  return (await backend.readObjects(ids)).map((object, i) => {
    if (object?.type !== 'commit') throw missingObject(ids[i]);
    return parseCommit(ids[i], object.content);
  });
}

export async function readBlobs(backend: Backend, ids: readonly string[]): Promise<Uint8Array[]> {
  return (await backend.readObjects(ids)).map((blob, i) => {
    if (!blob) throw missingObject(ids[i]);
    return blob.content;
  });
}

/** The commits that the ids peel to, without those that are missing or are something else. */
export async function commitsAmong(backend: Backend, ids: readonly string[]): Promise<string[]> {
  return (await backend.peel(ids)).flatMap((found) => (found?.type === 'commit' ? [found.id] : []));
}

export function missingObject(id: string): AmalgamError {
  return new AmalgamError('unreadable', `object ${id} is missing or damaged`, {
    hints: [hint('to see what else is lost', ['git', 'fsck'])],
  });
}

function parseCommit(id: string, content: Uint8Array): CommitText {
  const { headers, message } = splitObject(content);
  const values = (key: string): string[] =>
    headers.filter((line) => line.startsWith(key)).map((line) => line.slice(key.length));
  const firstParagraph = message.trimStart().split(/\n\s*\n/, 1)[0];
  return {
    id,
    tree: values('tree ')[0],
    parents: values('parent '),
    author: parseSignature(values('author ').at(0) ?? ''),
    committer: parseSignature(values('committer ').at(0) ?? ''),
    subject: firstParagraph
      .split('\n')
      .map((line) => line.trim())
      .join(' ')
      .trim(),
    message,
  };
}

/** A tag object's message, without a signature, which would not hold for another commit. */
export function tagMessage(content: Uint8Array): string {
  return splitObject(content).message.replace(/^-----BEGIN [A-Z ]+-----$[^]*/m, '');
}

function splitObject(content: Uint8Array): { headers: string[]; message: string } {
  const text = decodeObject(content);
  const gap = text.indexOf('\n\n');
  return {
    headers: (gap < 0 ? text : text.slice(0, gap)).split('\n'),
    message: gap < 0 ? '' : text.slice(gap + 2),
  };
}

function decodeObject(content: Uint8Array): string {
  const text = decodeBytes(content);
  const encoding = /^encoding (.+)$/m.exec(text.slice(0, text.indexOf('\n\n')))?.[1];
  try {
    if (encoding !== undefined && !/^utf/i.test(encoding)) {
      return new TextDecoder(encoding).decode(content);
    }
  } catch {
    // An encoding that nobody knows is treated like none.
  }
  // Git itself takes stray bytes for Latin-1 when it writes a commit.
  if (!hasRawBytes(text)) return text;
  return text.replace(/[\udc80-\udcff]/gu, (raw) => String.fromCharCode(raw.charCodeAt(0) & 0xff));
}

function parseSignature(text: string): Signature {
  const [open, close] = [text.indexOf('<'), text.lastIndexOf('>')];
  const [time, zone] = text
    .slice(close + 1)
    .trim()
    .split(' ')
    .map(Number);
  return {
    name: text.slice(0, Math.max(open, 0)).trim(),
    email: text.slice(open + 1, Math.max(close, 0)),
    time: time || 0,
    zone: Math.trunc(zone / 100) * 60 + (zone % 100) || 0,
  };
}
