// Looks into the trees of many commits at once, with one read for each level of folders.
import { decodeBytes, encodeBytes } from '../model/bytes.js';
import { inBatches, unique } from '../model/collections.js';
import type { FileSelector } from '../model/glob.js';
import type { Backend } from './backend.js';
import { missingObject, readCommits } from './commits.js';

/** A root tree may have tens of kilobytes. */
const TREE_BATCH = 1000;
const [SPACE, NUL] = [0x20, 0];
const FOLDER_MODE = /^0?40000$/;

interface Entry {
  id: string;
  isFolder: boolean;
}

/** Whether each commit has a selected file. */
export async function haveFile(
  backend: Backend,
  commits: readonly string[],
  { under, matches }: FileSelector,
): Promise<boolean[]> {
  const entries = await entriesAt(backend, commits, under);
  const folders = entries.flatMap((entry) => (entry?.isFolder ? [entry.id] : []));
  const holding = await foldersWithMatch(
    backend,
    folders.map((id) => ({ id, path: under })),
    matches,
  );
  return entries.map(
    (entry) =>
      entry !== undefined &&
      (entry.isFolder ? holding.has(keyOf({ id: entry.id, path: under })) : matches(under)),
  );
}

/** The paths of one commit's selected files. */
export async function listFiles(
  backend: Backend,
  commit: string,
  { under, matches }: FileSelector,
): Promise<string[]> {
  const [top] = await entriesAt(backend, [commit], under);
  const files: string[] = [];
  for (let level = top ? [{ ...top, path: under }] : []; level.length > 0;) {
    for (const { isFolder, path } of level) if (!isFolder && matches(path)) files.push(path);
    const folders = level.filter(({ isFolder }) => isFolder);
    level = (await mapTrees(backend, folders, childrenOf)).flat();
  }
  return files;
}

interface Folder {
  id: string;
  path: string;
}

function keyOf({ id, path }: Folder): string {
  return id + path;
}

/** The keys of the folders that have a matching file at any depth. */
async function foldersWithMatch(
  backend: Backend,
  given: Folder[],
  matches: FileSelector['matches'],
): Promise<Set<string>> {
  // Neighbouring commits share most of their trees.
  const folders = [...new Map(given.map((folder) => [keyOf(folder), folder])).values()];
  if (folders.length === 0) return new Set();
  const looks = await mapTrees(backend, folders, (folder, tree) => {
    const below: Folder[] = [];
    for (const child of childrenOf(folder, tree)) {
      if (child.isFolder) below.push(child);
      else if (matches(child.path)) return { hasOwn: true, below: [] };
    }
    return { hasOwn: false, below };
  });
  const deeper = await foldersWithMatch(
    backend,
    looks.flatMap(({ below }) => below),
    matches,
  );
  const holds = (i: number): boolean =>
    looks[i].hasOwn || looks[i].below.some((folder) => deeper.has(keyOf(folder)));
  return new Set(folders.filter((_, i) => holds(i)).map(keyOf));
}

/** What each commit has at a path. */
async function entriesAt(
  backend: Backend,
  commits: readonly string[],
  path: string,
): Promise<(Entry | undefined)[]> {
  const roots = await readCommits(backend, commits);
  let entries = roots.map(({ tree }): Entry | undefined => ({ id: tree, isFolder: true }));
  for (const name of path.split('/').filter(Boolean)) {
    const wanted = encodeBytes(name);
    const ids = unique(entries.flatMap((entry) => (entry?.isFolder ? [entry.id] : [])));
    const found = await mapTrees(
      backend,
      ids.map((id) => ({ id })),
      ({ id }, tree) => [id, entryNamed(tree, wanted, id.length / 2)] as const,
    );
    const byTree = new Map(found);
    entries = entries.map((entry) => entry && byTree.get(entry.id));
  }
  return entries;
}

async function mapTrees<T extends { id: string }, R>(
  backend: Backend,
  folders: readonly T[],
  look: (folder: T, tree: Buffer) => R,
): Promise<R[]> {
  const results: R[] = [];
  for (const batch of inBatches(folders, TREE_BATCH)) {
    (await backend.readObjects(batch.map(({ id }) => id))).forEach((object, i) => {
      if (object?.type !== 'tree') throw missingObject(batch[i].id);
      results.push(look(batch[i], object.content));
    });
  }
  return results;
}

// Each entry of a tree is a mode, a space, a name, a zero byte and an id.

function childrenOf(folder: Folder, tree: Buffer): (Entry & Folder)[] {
  const idBytes = folder.id.length / 2;
  const prefix = folder.path === '' ? '' : `${folder.path}/`;
  const children: (Entry & Folder)[] = [];
  for (let at = 0; at < tree.length;) {
    const [space, end] = [skipTo(tree, SPACE, at), skipTo(tree, NUL, at)];
    const path = prefix + decodeBytes(tree.subarray(space + 1, end));
    children.push({ ...entryIn(tree, at, end, idBytes), path });
    at = end + 1 + idBytes;
  }
  return children;
}

/** Makes no string for the other entries, of which there may be hundreds. */
function entryNamed(tree: Buffer, name: Uint8Array, idBytes: number): Entry | undefined {
  for (let at = 0; at < tree.length;) {
    const start = skipTo(tree, SPACE, at) + 1;
    const end = skipTo(tree, NUL, start);
    if (end - start === name.length && name.every((byte, i) => byte === tree[start + i]))
      return entryIn(tree, at, end, idBytes);
    at = end + 1 + idBytes;
  }
  return undefined;
}

function entryIn(tree: Buffer, start: number, nameEnd: number, idBytes: number): Entry {
  return {
    id: tree.toString('hex', nameEnd + 1, nameEnd + 1 + idBytes),
    isFolder: FOLDER_MODE.test(tree.toString('latin1', start, skipTo(tree, SPACE, start))),
  };
}

function skipTo(tree: Buffer, byte: number, from: number): number {
  let at = from;
  while (at < tree.length && tree[at] !== byte) at++;
  return at;
}
