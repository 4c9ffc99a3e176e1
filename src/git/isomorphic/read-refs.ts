// isomorphic-git misreads refs in linked worktrees and after a packed tag moves, so we read them.
import { AmalgamError } from '../../model/errors.js';
import { isObjectId } from '../../model/tags/tag-value.js';
import type { Backend, Layout } from '../backend.js';
import { peelRefs } from '../peel-refs.js';
import { branchInHeadFile, Refs } from '../refs.js';
import { cannot } from './discover.js';

const MAX_SYMBOLIC_DEPTH = 5;
const PER_WORKTREE = /^(?!refs\/)|^refs\/(bisect|worktree|rewritten)\//;

type Place = Pick<Backend, 'storage' | 'layout'>;

/** The Git folder that has a ref's file and its log. */
export function folderOf({ gitDir, commonDir }: Layout, ref: string): string {
  return PER_WORKTREE.test(ref) ? gitDir : commonDir;
}

export async function readRefs(backend: Backend): Promise<Refs> {
  const stored = await StoredRefs.read(backend);
  const objects = new Map<string, string>();
  for (const ref of [...stored.texts.keys()].sort()) {
    if (ref.startsWith('refs/replace/')) throw cannot('read replace refs');
    const object = stored.objectOf(ref);
    if (object !== null && ref !== 'HEAD') objects.set(ref, object);
  }
  const all = await peelRefs(backend, objects, stored.packedRefs);
  const branch = branchInHeadFile(stored.texts.get('HEAD') ?? '');
  return new Refs({ id: stored.objectOf('HEAD'), branch }, all);
}

/** The refs as their files have them. */
export class StoredRefs {
  /** An id, or `ref: ` and the name of another ref. */
  readonly texts = new Map<string, string>();
  packedRefs = '';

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
    stored.packedRefs = (await storage.readText(`${layout.commonDir}/packed-refs`)) ?? '';
    for (const [, object, ref] of stored.packedRefs.matchAll(/^(\w{40}) ([^\r\n]+)/gm)) {
      if (!stored.texts.has(ref)) stored.texts.set(ref, object);
    }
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
}
