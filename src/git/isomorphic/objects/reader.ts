// The half of the backend that reads objects and history, without the `git` executable.
import { decodeBytes } from '../../../model/bytes.js';
import { unique } from '../../../model/collections.js';
import type { BlobInfo, CommitVisitor, FileChange, GitObject } from '../../backend.js';
import { missingObject } from '../../commits.js';
import { diffTrees, entriesAt, entriesOf } from '../../trees.js';
import { ID_BYTES } from './format.js';
import { parseNode, targetOf, type CommitNode } from './links.js';
import { Recent } from './recent.js';
import { ObjectFolders, type ObjectPlace } from './store.js';
import { commitsOnlyIn, mergeBase, walkAll } from './walk.js';

const CACHED_COMMITS = 20_000;

export interface ReaderPlace extends ObjectPlace {
  /** The commits at which a shallow clone's history is cut off. */
  boundary: ReadonlySet<string>;
}

export class ObjectReader {
  private readonly store: ObjectFolders;
  private readonly boundary: ReadonlySet<string>;
  private readonly nodes = new Recent<string, CommitNode>(CACHED_COMMITS, () => 1);

  constructor(place: ReaderPlace) {
    this.store = new ObjectFolders(place);
    this.boundary = place.boundary;
  }

  readObjects(ids: readonly string[]): Promise<(GitObject | null)[]> {
    return this.mapInTurn(ids, (id) => this.store.read(id));
  }

  peel(ids: readonly string[]): Promise<({ id: string; type: string } | null)[]> {
    return this.mapInTurn(ids, async (id) => {
      const found = await this.peeled(id);
      return found && { id: found.id, type: found.type };
    });
  }

  /** The one object whose id starts so, or else the one of them that leads to a commit. */
  expand(digits: string): Promise<string | undefined> {
    return this.store.reading(async () => {
      const ids =
        digits.length === 2 * ID_BYTES ? [digits] : await this.store.idsWithPrefix(digits);
      const peeled = await this.peel(ids);
      const fitting = ids.filter(
        (_, i) => peeled[i] && (ids.length < 2 || peeled[i].type === 'commit'),
      );
      return fitting.length === 1 ? fitting[0] : undefined;
    });
  }

  /** Follows steps such as `~2^2` from a commit. */
  stepBack(commit: string, steps: string): Promise<string | null> {
    return this.store.reading(async () => {
      let id: string | undefined = commit;
      for (const [, sign, digits] of steps.matchAll(/([~^])(\d*)/g)) {
        const n = Number(digits || 1);
        const [count, position] = sign === '~' ? [n, 0] : [Math.min(n, 1), n - 1];
        for (let i = 0; i < count && id; i++) id = (await this.commit(id)).parents.at(position);
      }
      return id ?? null;
    });
  }

  findFile(commits: readonly string[], path: string): Promise<(BlobInfo | null)[]> {
    return this.store.reading(async () => {
      const blobs = await this.blobOfEach(commits, path);
      const sizes = new Map<string, number>();
      for (const id of unique(blobs)) if (id) sizes.set(id, (await this.object(id)).content.length);
      return blobs.map((id) => (id ? { id, size: sizes.get(id) ?? 0 } : null));
    });
  }

  changedFiles(commits: readonly string[], under?: readonly string[]): Promise<FileChange[][]> {
    return this.store.reading(async () => {
      const pairs = await this.mapInTurn(commits, async (id) => {
        const { tree, parents } = await this.commit(id);
        const before = await this.mapInTurn(parents, async (id) => (await this.commit(id)).tree);
        return { before, after: tree };
      });
      return diffTrees(this, pairs, under);
    });
  }

  /** Follows parents for as long as one has the same text at the same line. */
  lineOrigin(commit: string, path: string, line: number): Promise<string | null> {
    const texts = new Map<string | undefined, string | undefined>();
    const textAt = async (id: string): Promise<string | undefined> => {
      const [blob] = await this.blobOfEach([id], path);
      if (blob !== undefined && !texts.has(blob))
        texts.set(blob, decodeBytes((await this.object(blob)).content).split('\n')[line - 1]);
      return texts.get(blob);
    };
    return this.store.reading(async () => {
      const text = await textAt(commit);
      for (let origin = commit; text !== undefined;) {
        const { parents } = await this.commit(origin);
        const same = (await this.mapInTurn(parents, textAt)).indexOf(text);
        if (same < 0) return origin;
        origin = parents[same];
      }
      return null;
    });
  }

  walk(tips: readonly string[], excluded: readonly string[], visit: CommitVisitor): Promise<void> {
    return this.store.reading(async () => {
      const starts = (await this.commitsOf(tips)).flatMap((node) => node?.id ?? []);
      const ends = (await this.commitsOf(excluded)).flatMap((node) => node?.id ?? []);
      // This walk reads no commit twice, so it keeps none.
      const readOnce = async (id: string): Promise<CommitNode> =>
        this.nodeOf(id, await this.store.read(id));
      if (ends.length === 0) return walkAll(readOnce, starts, visit);
      for (const node of await commitsOnlyIn((id) => this.commit(id), starts, ends)) {
        if (visit(node.id, node.time, [...node.parents]) === false) return;
      }
    });
  }

  mergeBase(a: string, b: string): Promise<string | null> {
    return this.store.reading(async () => {
      const [left, right] = await this.commitsOf([a, b]);
      if (!left || !right) throw missingObject(left ? b : a);
      return mergeBase((id) => this.commit(id), left.id, right.id);
    });
  }

  /** An object and all that it refers to, less those that `has` knows. Each comes after its parts. */
  async *reachableFrom(
    start: string,
    has: (id: string) => Promise<boolean>,
  ): AsyncGenerator<GitObject> {
    const stack: { id: string; object?: GitObject }[] = [{ id: start }];
    for (let next = stack.pop(); next; next = stack.pop()) {
      const { id } = next;
      if (next.object) yield next.object;
      else if (!(await has(id))) {
        const object = await this.store.reading(() => this.object(id));
        stack.push({ id, object });
        for (const part of this.partsOf(id, object)) stack.push({ id: part });
      }
    }
  }

  private partsOf(id: string, object: GitObject): string[] {
    if (object.type === 'blob') return [];
    if (object.type === 'tag') return [targetOf(object.content)];
    if (object.type === 'tree') {
      const entries = entriesOf(id, object.content).filter(({ kind }) => kind !== 'submodule');
      return entries.map((entry) => entry.id);
    }
    const { tree, parents } = this.nodeOf(id, object);
    return [tree, ...parents];
  }

  private async blobOfEach(
    commits: readonly string[],
    path: string,
  ): Promise<(string | undefined)[]> {
    const roots = (await this.commitsOf(commits)).map((node) => node?.tree);
    const entries = await entriesAt(this, roots, path);
    return entries.map((entry) => (entry?.kind === 'file' ? entry.id : undefined));
  }

  /** The commit that each id peels to, if there is one. */
  private commitsOf(ids: readonly string[]): Promise<(CommitNode | undefined)[]> {
    return this.mapInTurn(ids, async (id) => {
      const known = this.nodes.get(id);
      if (known) return known;
      const found = await this.peeled(id);
      if (found?.type !== 'commit') return undefined;
      return this.nodes.keep(found.id, this.nodeOf(found.id, found));
    });
  }

  private async peeled(id: string): Promise<(GitObject & { id: string }) | null> {
    const object = await this.store.read(id);
    if (object?.type === 'tag') return this.peeled(targetOf(object.content));
    return object && { id, ...object };
  }

  private async commit(id: string): Promise<CommitNode> {
    return this.nodes.get(id) ?? this.nodes.keep(id, this.nodeOf(id, await this.store.read(id)));
  }

  private nodeOf(id: string, object: GitObject | null): CommitNode {
    if (object?.type !== 'commit') throw missingObject(id);
    const node = parseNode(id, object.content);
    if (this.boundary.has(id)) node.parents = [];
    return node;
  }

  private async object(id: string): Promise<GitObject> {
    const object = await this.store.read(id);
    if (!object) throw missingObject(id);
    return object;
  }

  /** One at a time, so that each read finds what the one before it has cached. */
  private async mapInTurn<T, R>(items: readonly T[], map: (item: T) => Promise<R>): Promise<R[]> {
    if (items.length === 0) return [];
    return this.store.reading(async () => {
      const results: R[] = [];
      for (const item of items) results.push(await map(item));
      return results;
    });
  }
}
