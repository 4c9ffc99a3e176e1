// Taking uncommitted changes through a move. At every moment they are in the work tree or in a
// stash entry, which is dropped only once all of it is back. So a kill loses nothing.
import type { Session } from '../../adapter/session.js';
import type { WorkTreeCommands } from '../../git/capabilities/work-tree.js';
import { AmalgamError, refusal, toAmalgamError } from '../../model/errors.js';
import { hint } from '../../model/wording.js';

export interface Outcome {
  /** What became of the uncommitted changes. */
  changes: 'none' | 'carried' | 'conflicted' | 'discarded';
  /** The stash entry that keeps them, such as `stash@{0}`. */
  stash: string | null;
}

/** Says whether it got through. If not, it has left a rebase that stopped at a conflict. */
export type Move = () => Promise<boolean>;

const CARRIED = 'carried by git amalgam update';
const DISCARDED = 'discarded by git amalgam update --clean';
const NEWEST = 'stash@{0}';

/** Names the stash entries that an update has left, as it does if it is killed. */
export async function warnOfCarriedChanges(session: Session): Promise<void> {
  for (const { name, message } of (await session.backend.can.workTree?.stash.list()) ?? []) {
    if (message.endsWith(CARRIED)) session.warn(`${name} holds changes from an earlier update`);
  }
}

export async function moveViaStash(
  tree: WorkTreeCommands,
  move: Move,
  discard: boolean,
): Promise<Outcome> {
  const earlier = (await tree.stash.list()).length;
  const ownEntry = async (): Promise<string | undefined> =>
    (await tree.stash.list()).at(-1 - earlier)?.id;
  let isThrough: boolean;
  try {
    await tree.stash.push(discard ? DISCARDED : CARRIED);
    isThrough = await move();
  } catch (error) {
    const entry = await ownEntry();
    const isSafe = entry === undefined || (await putBack(tree, entry).catch(() => false));
    throw withStashNamed(error, isSafe ? null : NEWEST);
  }

  const entry = await ownEntry();
  if (entry === undefined) return { changes: 'none', stash: null };
  if (discard) return { changes: 'discarded', stash: NEWEST };
  const carrying = isThrough ? reapply(tree, entry) : handToRebase(tree, entry);
  return carrying.catch((error: unknown) => Promise.reject(withStashNamed(error, NEWEST)));
}

async function isClean(tree: WorkTreeCommands): Promise<boolean> {
  return (await tree.changes()).changed.size === 0;
}

/** Only onto a work tree with no changes, where a failure can't have mixed others in. */
async function putBack(tree: WorkTreeCommands, entry: string): Promise<boolean> {
  if (await tree.rebase.isUnderWay()) return false;
  const isBack = (await isClean(tree)) && (await tree.stash.apply(entry, true));
  if (isBack) await tree.stash.drop(entry);
  return isBack;
}

async function reapply(tree: WorkTreeCommands, entry: string): Promise<Outcome> {
  if (await putBack(tree, entry)) return { changes: 'carried', stash: null };
  // What was staged may not fit although the files do. The entry then still has that version.
  const isApplied = (await isClean(tree)) && (await tree.stash.apply(entry, false));
  if (!isApplied && (await isClean(tree))) {
    throw refusal('the update is done, but Git could not write your changes back');
  }
  return { changes: isApplied ? 'carried' : 'conflicted', stash: NEWEST };
}

/** Git brings the changes back unstaged, so the entry stays if it has a staged version. */
async function handToRebase(tree: WorkTreeCommands, entry: string): Promise<Outcome> {
  const hasStaged = (await tree.states.compare(`${entry}^1`, `${entry}^2`)).length > 0;
  await tree.rebase.applyAtEnd(entry);
  if (!hasStaged) await tree.stash.drop(entry);
  return { changes: 'carried', stash: hasStaged ? NEWEST : null };
}

/** A failure must not hide where the changes are. */
export function withStashNamed(error: unknown, stash: string | null): AmalgamError {
  if (stash === null) return toAmalgamError(error);
  const { code, message } = toAmalgamError(error);
  return new AmalgamError(code, `${message}; your uncommitted changes are in ${stash}`, {
    hints: [
      hint('to see where it stopped', ['git', 'status']),
      hint('then to get them back', ['git', 'stash', 'pop', '--index']),
    ],
    cause: error,
  });
}
