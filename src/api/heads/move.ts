// Moving a work tree to a target, with its uncommitted changes.
import type { Checkout } from '../../adapter/heads/last-update.js';
import type { WorkTree } from '../../git/work-tree.js';
import { refusal, toAmalgamError } from '../../model/errors.js';
import type { UpdateTarget } from './update-target.js';

export interface Outcome {
  /** What became of the uncommitted changes. */
  changes: 'none' | 'carried' | 'conflicted' | 'discarded';
  /** The stash entry that keeps them, such as `stash@{0}`. */
  stash: string | null;
}

export const CARRIED = 'carried by git amalgam update';
const DISCARDED = 'discarded by git amalgam update --clean';

export async function moveTo(tree: WorkTree, target: UpdateTarget): Promise<void> {
  if (target.kind === 'detach') await tree.detach(target.id);
  else if (target.kind === 'rebase') await tree.rebase(target.id, target.picks);
  else if (target.kind === 'switch') await tree.switchTo(target.branch, target.ref);
  else await tree.fastForward(target.branch, target.id);
}

/** Git's own autostash carries the changes, since it outlasts a stop at a conflict. */
export async function rebaseCarrying(
  tree: WorkTree,
  { id, picks }: { id: string; picks: readonly string[] },
  before: Checkout,
): Promise<Outcome> {
  const entries = (await tree.stashes()).length;
  const isThrough = await tree.rebase(id, picks);
  if ((await tree.stashes()).length > entries) return { changes: 'conflicted', stash: 'stash@{0}' };
  // An autostash comes back unstaged.
  if (isThrough && before.id !== null) await tree.stageAgain(before.id, before.index);
  return { changes: 'carried', stash: null };
}

/** The entry is dropped only once all of it is back, so a kill at any point loses nothing. */
export async function moveViaStash(
  tree: WorkTree,
  move: () => Promise<void>,
  discard: boolean,
): Promise<Outcome> {
  const stash = await tree.stash(discard ? DISCARDED : CARRIED);
  const putBack = async (): Promise<boolean> => {
    if (stash !== null && !(await tree.applyStash(stash, true))) return false;
    if (stash !== null) await tree.dropStash(stash);
    return true;
  };
  try {
    await move();
  } catch (error) {
    if (await putBack()) throw error;
    throw refusal(`${toAmalgamError(error).message}; your changes are in stash@{0}`);
  }
  if (stash === null) return { changes: 'none', stash: null };
  if (discard) return { changes: 'discarded', stash: 'stash@{0}' };
  if (await putBack()) return { changes: 'carried', stash: null };
  // What was staged may not fit although the files do. The entry then still has that version.
  const untouched = (await tree.changes()).changed.size === 0;
  const applied = untouched && (await tree.applyStash(stash, false));
  return { changes: applied ? 'carried' : 'conflicted', stash: 'stash@{0}' };
}
