import { readCommits } from '../../git/commits.js';
import { BRANCHES, REMOTE_BRANCHES, TAGS } from '../../git/refs.js';
import { WorkTree } from '../../git/work-tree.js';
import { AmalgamError, refusal, toAmalgamError, usageError } from '../../model/errors.js';
import { decideUpdate, type UpdateFlag } from '../../model/update-table.js';
import { hint, plural, shortId } from '../../model/wording.js';
import { countOnly, positionOf } from '../../adapter/ancestry.js';
import type { Session } from '../../adapter/session.js';
import { branchHeads, describeHeads, type HeadsReport } from './report.js';
import { findHeads } from '../../adapter/heads/family.js';
import { updateTarget, type UpdateTarget } from './update-target.js';

export interface UpdateOptions {
  /** A branch or a revset; by default, as far forward as the current branch can go. */
  rev?: string | undefined;
  check?: boolean | undefined;
  clean?: boolean | undefined;
  merge?: boolean | undefined;
  dryRun?: boolean | undefined;
}

export interface UpdateResult extends HeadsReport {
  id: string;
  subject: string;
  moved: boolean;
  /** What became of the uncommitted changes. */
  changes: 'none' | 'carried' | 'conflicted' | 'discarded';
  /** The stash entry that keeps them, such as `stash@{0}`. */
  stash: string | null;
}

type Outcome = Pick<UpdateResult, 'changes' | 'stash'>;

const FLAGS: UpdateFlag[] = ['check', 'clean', 'merge'];
const CARRIED = 'carried by git amalgam update';
const DISCARDED = 'discarded by git amalgam update --clean';

export async function update(session: Session, options: UpdateOptions = {}): Promise<UpdateResult> {
  const { backend } = session;
  const flags = FLAGS.filter((flag) => options[flag]);
  if (decideUpdate({ flags, dirty: false, linear: true }) === 'usage-error') {
    throw usageError('give only one of --check, --clean and --merge');
  }
  const tree = new WorkTree(backend, 'update');
  await session.requireNoOperation('update');
  const { head } = session.refs;
  const target = await updateTarget(session, options.rev);
  await refuseToStrand(session, tree, target);
  for (const { name, message } of await tree.stashes()) {
    if (message.endsWith(CARRIED)) session.warn(`${name} holds changes from an earlier update`);
  }

  const changes = await tree.changes();
  if (changes.hasConflicts) {
    throw refusal('there are unresolved conflicts', hint('to list them', ['git', 'status']));
  }
  const dirty = changes.changed.size > 0;
  const position = dirty && head.id ? await positionOf(backend, head.id, target.id) : 'same';
  const linear = position !== 'diverged' && position !== 'unrelated';
  const action = decideUpdate({ flags, dirty, linear });
  if (action === 'refuse' || action === 'refuse-across') throw dirtyRefusal(action, options.rev);

  const difference = await tree.difference(head.id, target.id);
  const viaStash = action === 'discard' || difference.all.some((path) => changes.changed.has(path));
  // Stashing puts deleted files back, which is a write like any other.
  const written = [...difference.added, ...(viaStash ? changes.deleted : [])];
  const [obstacle] = await tree.untrackedInTheWay(written);
  if (obstacle !== undefined) {
    throw refusal(
      `the untracked file "${obstacle}" would be overwritten`,
      hint('to set it aside', ['git', 'stash', 'push', '--all', '--', `:(top,literal)${obstacle}`]),
    );
  }

  const moved = target.id !== head.id || target.branch !== head.branch;
  const move = (): Promise<void> => (moved ? moveTo(tree, target) : Promise.resolve());
  let outcome: Outcome = {
    changes: action === 'discard' ? 'discarded' : dirty ? 'carried' : 'none',
    stash: null,
  };
  if (!options.dryRun) {
    if (viaStash) outcome = await moveViaStash(tree, move, action === 'discard');
    else await move();
    await session.rereadRefs();
  }

  const [{ subject }] = await readCommits(backend, [target.id]);
  const { id, branch } = target;
  const report =
    options.dryRun && branch !== null
      ? await describeHeads(session, branch, id, await findHeads(session, branch, id))
      : branch === null
        ? { branch, heads: [] }
        : await branchHeads(session);
  return { id, subject, moved, ...outcome, ...report };
}

function moveTo(tree: WorkTree, target: UpdateTarget): Promise<void> {
  if (target.kind === 'detach') return tree.detach(target.id);
  if (target.kind === 'switch') return tree.switchTo(target.branch, target.createFrom);
  return tree.fastForward(target.branch, target.id);
}

/** The entry is dropped only once all of it is back, so a kill at any point loses nothing. */
async function moveViaStash(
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

function dirtyRefusal(action: 'refuse' | 'refuse-across', rev?: string): AmalgamError {
  const again = (flag: string): string[] => [
    ...['git', 'amalgam', 'update', flag],
    ...(rev === undefined ? [] : rev.startsWith('-') ? ['--', rev] : [rev]),
  ];
  return refusal(
    `there are uncommitted changes${action === 'refuse' ? '' : ', and the target is on another line of history'}`,
    hint('to carry them along', again('--merge')),
    hint('to leave them in a stash entry', again('--clean')),
  );
}

/** Refuses what would leave commits, or another worktree, behind. */
async function refuseToStrand(
  session: Session,
  tree: WorkTree,
  target: UpdateTarget,
): Promise<void> {
  const { head } = session.refs;
  if (target.branch !== null && target.branch !== head.branch) {
    const holder = await tree.holderOf(BRANCHES + target.branch);
    if (holder !== undefined) {
      throw refusal(
        `branch "${target.branch}" is checked out at ${holder}`,
        hint('to look at its commit here', ['git', 'amalgam', 'update', shortId(target.id)]),
      );
    }
  }
  if (head.branch !== null || head.id === null) return;
  const kept = [target.id, ...session.refs.valuesUnder(BRANCHES, REMOTE_BRANCHES, TAGS)];
  const stranded = await countOnly(session.backend, head.id, kept);
  if (stranded > 0) {
    throw refusal(
      `${plural(stranded, 'commit')} that only the detached HEAD holds would be left behind`,
      hint('to keep them on a branch', ['git', 'branch', `saved-${shortId(head.id)}`]),
    );
  }
}
