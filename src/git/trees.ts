// Looks into many trees at once, with one read for each level of folders.
import { decodeBytes, encodeBytes } from '../model/bytes.js';
import { compare, inBatches, unique } from '../model/collections.js';
import type { FileSelector } from '../model/glob.js';
import { readId } from '../model/graph/hex.js';
import type { Backend, FileChange } from './backend.js';
import { missingObject, readCommits } from './commits.js';

/** A root tree may have tens of kilobytes. */
const TREE_BATCH = 500;
const [NUL, SPACE, SLASH, ZERO] = [0, 0x20, 0x2f, 0x30];
const [KIND_BITS, FOLDER, SUBMODULE, EXECUTABLE] = [0o170000, 0o040000, 0o160000, 0o100];

type TreeSource = Pick<Backend, 'readObjects'>;

export interface TreeEntry {
  id: string;
  kind: 'file' | 'folder' | 'submodule';
  path: string;
}

/** Steps through a tree, whose entries are each a mode, a space, a name, a zero byte and an id. */
class Cursor {
  mode = 0;
  private nameAt = 0;
  private nameEnd = 0;
  private next = 0;
  private readonly idBytes: number;

  constructor(
    private readonly treeId: string,
    private readonly tree: Uint8Array,
  ) {
    this.idBytes = treeId.length / 2;
    this.advance();
  }

  get isDone(): boolean {
    return this.nameAt > this.tree.length;
  }

  advance(): void {
    const { tree } = this;
    let at = this.next;
    let mode = 0;
    while (at < tree.length && tree[at] !== SPACE) mode = 8 * mode + tree[at++] - ZERO;
    this.nameAt = ++at;
    while (at < tree.length && tree[at] !== NUL) at++;
    // Git keeps no more of a mode than this, though old trees have more.
    this.mode = mode & (KIND_BITS | EXECUTABLE);
    this.nameEnd = at;
    if (this.next < tree.length && at + this.idBytes >= tree.length)
      throw missingObject(this.treeId);
    this.next = at + 1 + this.idBytes;
  }

  entry(prefix: string): TreeEntry {
    const { tree, nameAt, nameEnd } = this;
    const kind = this.mode & KIND_BITS;
    return {
      id: readId(tree, nameEnd + 1, this.idBytes),
      kind: kind === FOLDER ? 'folder' : kind === SUBMODULE ? 'submodule' : 'file',
      path: prefix + decodeBytes(tree.subarray(nameAt, nameEnd)),
    };
  }

  hasName(name: Uint8Array): boolean {
    const { tree, nameAt, nameEnd } = this;
    return nameEnd - nameAt === name.length && name.every((byte, i) => byte === tree[nameAt + i]);
  }

  /** In the order of a tree, where a folder's name counts as ending in a slash. */
  compareName(other: Cursor): number {
    const shift = other.nameAt - this.nameAt;
    let at = this.nameAt;
    while (at < this.nameEnd && this.tree[at] === other.tree[at + shift]) at++;
    return this.sortedAs(at) - other.sortedAs(at + shift);
  }

  hasContentOf(other: Cursor): boolean {
    for (let i = 1; i <= this.idBytes; i++) {
      if (this.tree[this.nameEnd + i] !== other.tree[other.nameEnd + i]) return false;
    }
    return this.mode === other.mode;
  }

  private sortedAs(at: number): number {
    return at === this.nameEnd && (this.mode & KIND_BITS) === FOLDER ? SLASH : this.tree[at];
  }
}

function prefixOf(folder: string): string {
  return folder === '' ? '' : `${folder}/`;
}

export function entriesOf(id: string, tree: Uint8Array, folder = ''): TreeEntry[] {
  const entries: TreeEntry[] = [];
  for (const cursor = new Cursor(id, tree); !cursor.isDone; cursor.advance())
    entries.push(cursor.entry(prefixOf(folder)));
  return entries;
}

/** Maps items in batches. `look` can ask for the trees that `idsOf` has named. */
async function withTrees<T, R>(
  source: TreeSource,
  items: readonly T[],
  idsOf: (item: T) => (string | undefined)[],
  look: (item: T, treeOf: (id: string) => Uint8Array) => R,
): Promise<R[]> {
  const results: R[] = [];
  for (const batch of inBatches(items, TREE_BATCH)) {
    const ids = unique(batch.flatMap(idsOf)).filter((id) => id !== undefined);
    const objects = new Map((await source.readObjects(ids)).map((object, i) => [ids[i], object]));
    const treeOf = (id: string): Uint8Array => {
      const object = objects.get(id);
      if (object?.type !== 'tree') throw missingObject(id);
      return object.content;
    };
    for (const item of batch) results.push(look(item, treeOf));
  }
  return results;
}

/** What each of the root trees has at a path. */
export async function entriesAt(
  source: TreeSource,
  roots: readonly (string | undefined)[],
  path: string,
): Promise<(TreeEntry | undefined)[]> {
  let entries = roots.map((id): TreeEntry | undefined =>
    id === undefined ? undefined : { id, kind: 'folder', path: '' },
  );
  const names = path.split('/').filter(Boolean);
  for (const [depth, name] of names.entries()) {
    const wanted = encodeBytes(name);
    const ids = unique(entries.flatMap((entry) => (entry?.kind === 'folder' ? [entry.id] : [])));
    const found = await withTrees(
      source,
      ids,
      (id) => [id],
      (id, treeOf) => {
        const cursor = new Cursor(id, treeOf(id));
        while (!cursor.isDone && !cursor.hasName(wanted)) cursor.advance();
        const prefix = prefixOf(names.slice(0, depth).join('/'));
        return [id, cursor.isDone ? undefined : cursor.entry(prefix)] as const;
      },
    );
    const byTree = new Map(found);
    entries = entries.map((entry) => entry && byTree.get(entry.id));
  }
  return entries;
}

async function entriesInCommits(
  backend: Backend,
  commits: readonly string[],
  path: string,
): Promise<(TreeEntry | undefined)[]> {
  const roots = (await readCommits(backend, commits)).map(({ tree }) => tree);
  return entriesAt(backend, roots, path);
}

/** Maps each folder by its entries. */
function withEntries<R>(
  source: TreeSource,
  folders: readonly TreeEntry[],
  look: (entries: TreeEntry[]) => R,
): Promise<R[]> {
  return withTrees(
    source,
    folders,
    ({ id }) => [id],
    ({ id, path }, treeOf) => look(entriesOf(id, treeOf(id), path)),
  );
}

const isFolder = ({ kind }: TreeEntry): boolean => kind === 'folder';

/** The paths of one commit's selected files. */
export async function listFiles(
  backend: Backend,
  commit: string,
  { under, matches }: FileSelector,
): Promise<string[]> {
  const [top] = await entriesInCommits(backend, [commit], under);
  const files: string[] = [];
  for (let level = top ? [top] : []; level.length > 0;) {
    for (const entry of level) if (!isFolder(entry) && matches(entry.path)) files.push(entry.path);
    level = (await withEntries(backend, level.filter(isFolder), (entries) => entries)).flat();
  }
  return files;
}

/** Whether each commit has a selected file. */
export async function haveFile(
  backend: Backend,
  commits: readonly string[],
  { under, matches }: FileSelector,
): Promise<boolean[]> {
  const entries = await entriesInCommits(backend, commits, under);
  const holds = await holdingMatch(
    backend,
    entries.filter((entry) => entry !== undefined),
    matches,
  );
  return entries.map((entry) => entry !== undefined && holds(entry));
}

/** Gives a test of whether one of the entries is a matching file, or has one at any depth. */
async function holdingMatch(
  source: TreeSource,
  entries: TreeEntry[],
  matches: FileSelector['matches'],
): Promise<(entry: TreeEntry) => boolean> {
  const isMatch = (entry: TreeEntry): boolean => !isFolder(entry) && matches(entry.path);
  const keyOf = ({ id, path }: TreeEntry): string => id + path;
  // Neighbouring commits share most of their trees.
  const folders = [...new Map(entries.filter(isFolder).map((one) => [keyOf(one), one])).values()];
  if (folders.length === 0) return isMatch;
  const worthALook = await withEntries(source, folders, (children) => {
    const match = children.find(isMatch);
    return match ? [match] : children.filter(isFolder);
  });
  const holds = await holdingMatch(source, worthALook.flat(), matches);
  const holding = new Set(folders.filter((_, i) => worthALook[i].some(holds)).map(keyOf));
  return (entry) => holding.has(keyOf(entry)) || isMatch(entry);
}

/** A tree, and those of its commit's parents. */
export interface TreeChange {
  before: readonly (string | undefined)[];
  after: string | undefined;
}

/**
 * For each change, the files that differ from every tree before it, sorted by path.
 * Files outside `under`, which are files or folders from the root, may be left out.
 */
export async function diffTrees(
  source: TreeSource,
  changes: readonly TreeChange[],
  under: readonly string[] = [],
): Promise<FileChange[][]> {
  const isWanted = (folder: string): boolean =>
    under.length === 0 ||
    under.some((path) => `${path}/`.startsWith(folder) || folder.startsWith(`${path}/`));
  const results = changes.map((): FileChange[] => []);
  let level = changes.map(({ before, after }, i) => ({
    trees: [after, before.at(0), ...before.slice(1)],
    prefix: '',
    files: results[i],
  }));
  while (level.length > 0) {
    const below: typeof level = [];
    await withTrees(
      source,
      level,
      ({ trees }) => trees,
      ({ trees, prefix, files }, treeOf) => {
        const cursors = trees.map(
          (id) => new Cursor(id ?? '', id ? treeOf(id) : new Uint8Array(0)),
        );
        for (const sides of differences(cursors, prefix)) {
          const { kind, path } = sides.find((side) => side !== undefined) as TreeEntry;
          const ids = sides.map((side) => side?.id);
          if (kind !== 'folder') {
            const isSubmodule = sides.some((side) => side?.kind === 'submodule');
            files.push({ path, before: ids[1] ?? null, after: ids[0] ?? null, isSubmodule });
          } else if (isWanted(`${path}/`)) below.push({ trees: ids, prefix: `${path}/`, files });
        }
      },
    );
    level = below;
  }
  return results.map((files) => files.sort((a, b) => compare(a.path, b.path)));
}

/** For each name at which the first tree differs from all the others, what each tree has there. */
function differences(cursors: Cursor[], prefix: string): (TreeEntry | undefined)[][] {
  const found: (TreeEntry | undefined)[][] = [];
  const here = cursors.map(() => false);
  for (;;) {
    let least: Cursor | undefined;
    for (let i = 0; i < cursors.length; i++) {
      const order = cursors[i].isDone ? 1 : least ? cursors[i].compareName(least) : -1;
      if (order < 0) least = cursors[i];
      if (order < 0) here.fill(false);
      here[i] = order <= 0;
    }
    if (!least) return found;
    let differs = true;
    for (let i = 1; i < cursors.length; i++) {
      if (here[i] === here[0] && (!here[0] || cursors[i].hasContentOf(cursors[0]))) differs = false;
    }
    if (differs) found.push(cursors.map((one, i) => (here[i] ? one.entry(prefix) : undefined)));
    for (let i = 0; i < cursors.length; i++) if (here[i]) cursors[i].advance();
  }
}
