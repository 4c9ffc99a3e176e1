// What the last `update` in this work tree found and left, for `update --undo`.
import type { Backend } from '../../git/backend.js';
import type { Head } from '../../git/refs.js';
import type { TreeState } from '../../git/tree-state.js';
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
export function readLastUpdate(backend: Backend): LastUpdate | null {
  const text = backend.files.readText(pathIn(backend));
  try {
    const stored = JSON.parse(text ?? '') as LastUpdate & { format: number };
    const ids = [stored.before, stored.after].flatMap(({ index, files }) => [index, files]);
    return stored.format === FORMAT && ids.every(isObjectId) ? stored : null;
  } catch {
    return null;
  }
}

export function writeLastUpdate(backend: Backend, update: LastUpdate | null): void {
  if (update === null) backend.files.remove(pathIn(backend));
  else backend.files.write(pathIn(backend), JSON.stringify({ format: FORMAT, ...update }));
}
