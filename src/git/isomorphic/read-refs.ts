// isomorphic-git misreads refs in linked worktrees and after a packed tag moves, so we read them.
import { AmalgamError } from '../../model/errors.js';
import { isObjectId } from '../../model/tags/tag-value.js';
import type { Backend, Layout } from '../backend.js';
import { missingObject } from '../commits.js';
import { branchInHeadFile, Refs, type RefTarget } from '../refs.js';
import { isTagRef } from '../remotes.js';
import { cannot } from './discover.js';

const MAX_SYMBOLIC_DEPTH = 5;
const PER_WORKTREE = /^(?!refs\/)|^refs\/(bisect|worktree|rewritten)\//;
const ID_LENGTH = 40;

type Place = Pick<Backend, 'storage' | 'layout'>;

/** The Git folder that has a ref's file and its log. */
export function folderOf({ gitDir, commonDir }: Layout, ref: string): string {
  return PER_WORKTREE.test(ref) ? gitDir : commonDir;
}

export async function readRefs(backend: Backend): Promise<Refs> {
  const stored = await StoredRefs.read(backend);
  const all = new Map<string, RefTarget>();
  const unpeeled: RefTarget[] = [];
  for (const ref of [...stored.texts.keys()].sort()) {
    if (ref.startsWith('refs/replace/')) throw cannot('read replace refs');
    const object = stored.objectOf(ref);
    if (object === null || ref === 'HEAD') continue;
    const peeled = isTagRef(ref) ? stored.peeled.get(object) : object;
    const target = { object, peeled: peeled ?? object };
    if (peeled === undefined) unpeeled.push(target);
    all.set(ref, target);
  }
  (await backend.peel(unpeeled.map(({ object }) => object))).forEach((found, i) => {
    if (!found) throw missingObject(unpeeled[i].object);
    unpeeled[i].peeled = found.id;
  });
  const branch = branchInHeadFile(stored.texts.get('HEAD') ?? '');
  return new Refs({ id: stored.objectOf('HEAD'), branch }, all);
}

/** The refs as their files have them. */
export class StoredRefs {
  /** An id, or `ref: ` and the name of another ref. */
  readonly texts = new Map<string, string>();
  readonly packed = new Set<string>();
  /** What an object peels to never changes, so even an outdated `packed-refs` is right about it. */
  readonly peeled = new Map<string, string>();

  /** `others` are names such as `BISECT_HEAD`, which no listing shows. */
  static async read({ storage, layout }: Place, others: string[] = []): Promise<StoredRefs> {
    const stored = new StoredRefs();
    const names = ['HEAD', ...others];
    for (const dir of new Set([layout.commonDir, layout.gitDir])) {
      for (const ref of await storage.listBelow(`${dir}/refs`, 'refs/')) {
        if (folderOf(layout, ref) === dir && !ref.endsWith('.lock')) names.push(ref);
      }
    }
    for (const ref of names) {
      const text = await storage.readText(`${folderOf(layout, ref)}/${ref}`);
      if (text !== undefined) stored.texts.set(ref, text.trim());
    }
    // Last, since `git gc` packs a ref before it removes its file.
    stored.addPacked((await storage.readText(`${layout.commonDir}/packed-refs`)) ?? '');
    return stored;
  }

  /** Null if there is no such ref, or none behind a symbolic one. */
  objectOf(ref: string): string | null {
    let text = this.texts.get(ref);
    for (let depth = 0; text?.startsWith('ref:') && depth < MAX_SYMBOLIC_DEPTH; depth++) {
      text = this.texts.get(text.slice('ref:'.length).trim());
    }
    if (text === undefined || isObjectId(text)) return text ?? null;
    throw new AmalgamError('unreadable', `the ref ${ref} is damaged`);
  }

  private addPacked(text: string): void {
    const isPeeled = /^#.* fully-peeled /.test(text);
    let object = '';
    for (const line of text.split('\n')) {
      if (line[0] === '^') this.peeled.set(object, line.slice(1));
      if (line[ID_LENGTH] !== ' ' || line[0] === '#') continue;
      const ref = line.slice(ID_LENGTH + 1);
      object = line.slice(0, ID_LENGTH);
      this.packed.add(ref);
      if (!this.texts.has(ref)) this.texts.set(ref, object);
      if (isPeeled) this.peeled.set(object, object);
    }
  }
}
