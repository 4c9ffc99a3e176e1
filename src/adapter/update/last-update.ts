// What the last `update` in this work tree found and left, for `update --undo`.
import type { Backend } from '../../git/backend.js';
import type { TreeState } from '../../git/capabilities/work-tree.js';
import type { Head } from '../../git/refs.js';
import { isObjectId } from '../../model/tags/tag-value.js';

const FORMAT = 1;

export type Checkout = Head & TreeState;

export interface LastUpdate {
  before: Checkout;
  after: Checkout;
  /** It made the branch that it switched to. */
  madeBranch: boolean;
  /** It left a rebase that had stopped at a conflict. */
  rebasing: boolean;
  /** The stash entry in which it kept the changes. */
  stash: string | null;
}

function pathIn({ layout }: Backend): string {
  return `${layout.gitDir}/amalgam/last-update.json`;
}

/** Null also for a file that is damaged, or that a later release wrote. */
export async function readLastUpdate(backend: Backend): Promise<LastUpdate | null> {
  const text = await backend.storage.readText(pathIn(backend));
  try {
    const stored = JSON.parse(text ?? '') as LastUpdate & { format: number };
    const ids = [stored.before, stored.after].flatMap(({ index, files }) => [index, files]);
    return stored.format === FORMAT && ids.every(isObjectId) ? stored : null;
  } catch {
    return null;
  }
}

export function writeLastUpdate(backend: Backend, update: LastUpdate): Promise<void> {
  return backend.storage.write(pathIn(backend), JSON.stringify({ format: FORMAT, ...update }));
}

export function forgetLastUpdate(backend: Backend): Promise<void> {
  return backend.storage.remove(pathIn(backend));
}
