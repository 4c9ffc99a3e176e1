// Reads from commits and tags only what a walk needs. No text is made of the rest, which is slow, and
// which each id that was cut from it would keep in memory.
import { ID_BYTES } from './format.js';

const ID_LENGTH = 2 * ID_BYTES;
const [NEWLINE, SPACE, ZERO, NINE, END_OF_EMAIL] = [...'\n 09>'].map((text) => text.charCodeAt(0));
const codes = new Array<number>(ID_LENGTH).fill(0);

export interface CommitNode {
  id: string;
  tree: string;
  /** The committer's. */
  time: number;
  parents: string[];
}

export function parseNode(id: string, commit: Uint8Array): CommitNode {
  const node: CommitNode = { id, tree: idAt(commit, 'tree '.length), time: 0, parents: [] };
  let line = 'tree \n'.length + ID_LENGTH;
  for (; hasAt(commit, line, 'parent '); line += 'parent \n'.length + ID_LENGTH)
    node.parents.push(idAt(commit, line + 'parent '.length));

  // The author's line comes next, and then the committer's. Git takes any other form for 1970.
  line = commit.indexOf(NEWLINE, line) + 1;
  if (!hasAt(commit, line, 'committer ')) return node;
  let at = commit.lastIndexOf(END_OF_EMAIL, commit.indexOf(NEWLINE, line)) + 1;
  while (commit[at] === SPACE) at++;
  while (commit[at] >= ZERO && commit[at] <= NINE) node.time = 10 * node.time + commit[at++] - ZERO;
  return node;
}

/** What a tag object points to. */
export function targetOf(tag: Uint8Array): string {
  return idAt(tag, 'object '.length);
}

function idAt(bytes: Uint8Array, at: number): string {
  for (let i = 0; i < ID_LENGTH; i++) codes[i] = bytes[at + i];
  return String.fromCharCode(...codes);
}

function hasAt(bytes: Uint8Array, at: number, text: string): boolean {
  for (let i = 0; i < text.length; i++) if (bytes[at + i] !== text.charCodeAt(i)) return false;
  return true;
}
