import { createHash, randomUUID } from 'node:crypto';
import * as git from 'isomorphic-git';
import { decodeBytes } from '../../model/bytes.js';
import { errorCode } from '../../model/errors.js';
import type { CommitVisitor, FileChange, GitObject, Layout } from '../backend.js';
import type { Cancellation } from '../cancellation.js';
import { missingObject, parseCommit } from '../commits.js';
import type { Files } from '../files.js';
import { quarantineOf } from '../quarantine.js';
import { placeOf, type Place } from './place.js';

export interface TreeEntry {
  mode: string;
  id: string;
}

interface CommitNode {
  tree: string;
  time: number;
  parents: string[];
}

/** Readers find a pack by its index, so that comes last. */
const PACK_FILES = ['.pack', '.idx'];
const TREE = '40000';
const SUBMODULE = '160000';
const EMPTY_TREE = '4b825dc642cb6eb9a060e54bf8d69288fbee4904';

/** Objects, and the walks and diffs over them. Names are read as bytes, which the library won't. */
export class ObjectStore {
  readonly place: Place;
  /** The commits at which a shallow clone's history is cut off. */
  readonly boundary: Set<string>;
  /** Where objects may be: here, and within `pre-receive` also among those just pushed. */
  private readonly sources: Place[];
  private readonly commits = new Map<string, CommitNode>();

  constructor(
    private readonly files: Files,
    layout: Layout,
    private readonly cancellation: Cancellation,
  ) {
    const { commonDir } = layout;
    const pushed = quarantineOf(files, layout);
    this.place = placeOf(files, commonDir);
    this.sources = [this.place, ...(pushed ? [placeOf(files, commonDir, pushed)] : [])];
    this.boundary = new Set(files.readText(`${commonDir}/shallow`)?.match(/\S+/g));
  }

  async read(oid: string): Promise<GitObject | null> {
    if (oid === EMPTY_TREE) return { type: 'tree', content: Buffer.alloc(0) };
    if (this.cancellation.signal) await this.cancellation.checkpoint();
    for (const source of this.sources) {
      try {
        const { type, object } = await git.readObject({ ...source, oid, format: 'content' });
        return { type, content: Buffer.from(object as Uint8Array) };
      } catch (error) {
        if (errorCode(error) !== 'NotFoundError') throw error;
      }
    }
    return null;
  }

  /** Says whether the pack is whole. It is indexed aside, so that no reader meets half of it. */
  async addPack(pack: Buffer): Promise<boolean> {
    const { files, place } = this;
    const checksum = createHash('sha1').update(pack.subarray(0, -20)).digest('hex');
    if (checksum !== pack.subarray(-20).toString('hex')) return false;
    const dir = `${place.gitdir}/objects`;
    const aside = `tmp_pack_${randomUUID()}`;
    try {
      files.write(`${dir}/${aside}.pack`, pack);
      await git.indexPack({ ...place, dir, filepath: `${aside}.pack` });
      files.makeFolder(`${dir}/pack`);
      for (const ending of PACK_FILES) {
        files.rename(`${dir}/${aside}${ending}`, `${dir}/pack/pack-${checksum}${ending}`);
      }
      return true;
    } finally {
      for (const ending of PACK_FILES) files.remove(`${dir}/${aside}${ending}`);
    }
  }

  write(type: string, object: Uint8Array): Promise<string> {
    return git.writeObject({ ...this.place, type: type as 'blob', object, format: 'content' });
  }

  async peel(start: string): Promise<{ id: string; type: string } | null> {
    for (let id = start; ;) {
      const object = await this.read(id);
      if (object?.type !== 'tag') return object && { id, type: object.type };
      id = object.content.toString('latin1', 7, 47);
    }
  }

  async commit(id: string): Promise<CommitNode> {
    let node = this.commits.get(id);
    if (!node) {
      const { tree, committer, parents } = parseCommit(id, await this.contentOf(id));
      node = { tree, time: committer.time, parents: this.boundary.has(id) ? [] : parents };
      this.commits.set(id, node);
    }
    return node;
  }

  async tree(id: string | undefined): Promise<Map<string, TreeEntry>> {
    const entries = new Map<string, TreeEntry>();
    const content = await this.contentOf(id ?? EMPTY_TREE);
    for (let at = 0; at < content.length;) {
      const [gap, end] = [content.indexOf(32, at), content.indexOf(0, at)];
      if (gap < 0 || end < 0) throw missingObject(id ?? EMPTY_TREE);
      entries.set(decodeBytes(content.subarray(gap + 1, end)), {
        mode: content.toString('latin1', at, gap).replace(/^0/, ''),
        id: content.toString('hex', end + 1, end + 21),
      });
      at = end + 21;
    }
    return entries;
  }

  async blobAt(commit: string, path: string): Promise<string | undefined> {
    let entry: TreeEntry | undefined = { mode: TREE, id: (await this.commit(commit)).tree };
    for (const name of path.split('/')) {
      entry = entry?.mode === TREE ? (await this.tree(entry.id)).get(name) : undefined;
    }
    return entry?.mode === TREE || entry?.mode === SUBMODULE ? undefined : entry?.id;
  }

  /** Visits the ancestors of `tips`, the newest first, without entering `seen`. */
  async walk(tips: readonly string[], seen: Set<string>, visit: CommitVisitor): Promise<void> {
    const queue: { id: string; time: number }[] = [];
    const enqueue = async (id: string): Promise<void> => {
      if (seen.has(id)) return;
      seen.add(id);
      const { time } = await this.commit(id);
      queue.splice(queue.findLastIndex((other) => other.time < time) + 1, 0, { id, time });
    };
    for (const tip of tips) await enqueue(tip);
    for (let next = queue.pop(); next; next = queue.pop()) {
      const { parents } = await this.commit(next.id);
      if (visit(next.id, next.time, parents) === false) return;
      for (const parent of parents) await enqueue(parent);
    }
  }

  async ancestors(tips: readonly string[]): Promise<Set<string>> {
    const seen = new Set<string>();
    await this.walk(tips, seen, () => true);
    return seen;
  }

  async changedFiles(id: string): Promise<FileChange[]> {
    const { tree, parents } = await this.commit(id);
    const against = async (parent?: string): Promise<FileChange[]> =>
      this.diff(parent && (await this.commit(parent)).tree, tree);
    let changes = await against(parents.at(0));
    for (const parent of parents.slice(1)) {
      const paths = new Set((await against(parent)).map(({ path }) => path));
      changes = changes.filter(({ path }) => paths.has(path));
    }
    return changes;
  }

  /** Copies into `other` what it lacks of an object and all that it refers to, that last. */
  async copyTo(other: ObjectStore, start: string): Promise<void> {
    const stack: { id: string; object?: GitObject }[] = [{ id: start }];
    for (let next = stack.pop(); next; next = stack.pop()) {
      if (next.object) {
        await other.write(next.object.type, next.object.content);
      } else if (!(await other.read(next.id))) {
        const object = await this.read(next.id);
        if (!object) throw missingObject(next.id);
        stack.push({ id: next.id, object });
        for (const id of await this.linksOf(next.id, object)) stack.push({ id });
      }
    }
  }

  private async linksOf(id: string, { type, content }: GitObject): Promise<string[]> {
    if (type === 'blob') return [];
    if (type === 'tag') return [content.toString('latin1', 7, 47)];
    if (type === 'tree') {
      const entries = [...(await this.tree(id)).values()];
      return entries.filter(({ mode }) => mode !== SUBMODULE).map((entry) => entry.id);
    }
    const { tree, parents } = await this.commit(id);
    return [tree, ...parents];
  }

  private async diff(oldTree: string | undefined, newTree: string): Promise<FileChange[]> {
    const changes: FileChange[] = [];
    const pending: [string, string | undefined, string | undefined][] = [['', oldTree, newTree]];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const [olds, news] = [await this.tree(next[1]), await this.tree(next[2])];
      for (const name of new Set([...olds.keys(), ...news.keys()])) {
        const sides = [olds.get(name), news.get(name)];
        if (sides[0]?.id === sides[1]?.id && sides[0]?.mode === sides[1]?.mode) continue;
        const path = next[0] + name;
        const [oldSubtree, newSubtree] = sides.map((e) => (e?.mode === TREE ? e.id : undefined));
        const [before, after] = sides.map((e) => (e && e.mode !== TREE ? e.id : null));
        if (oldSubtree ?? newSubtree) pending.push([`${path}/`, oldSubtree, newSubtree]);
        const isSubmodule = sides.some((entry) => entry?.mode === SUBMODULE);
        if (before ?? after) changes.push({ path, before, after, isSubmodule });
      }
    }
    return changes;
  }

  private async contentOf(id: string): Promise<Buffer> {
    const object = await this.read(id);
    if (!object) throw missingObject(id);
    return object.content;
  }
}
