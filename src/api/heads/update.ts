import { positionOf } from '../../adapter/ancestry.js';
import { writeLastUpdate } from '../../adapter/heads/last-update.js';
import type { Session } from '../../adapter/session.js';
import { readCommits } from '../../git/commits.js';
import { operationsInProgress } from '../../git/layout.js';
import { withLock } from '../../git/lock.js';
import { WorkTree } from '../../git/work-tree.js';
import { refusal, usageError, type AmalgamError } from '../../model/errors.js';
import { decideUpdate, type UpdateFlag } from '../../model/heads/update-table.js';
import { hint } from '../../model/wording.js';
import { sampleOf, type CommitSample } from './commit-sample.js';
import { CARRIED, moveTo, moveViaStash, rebaseCarrying, type Outcome } from './move.js';
import { refuseChangedSubmodule, refuseToOverwrite, refuseToStrand } from './obstacles.js';
import { headsFrom, type HeadsReport } from './report.js';
import { readCheckout, undoUpdate } from './undo.js';
import { updateTarget, type TargetOptions, type UpdateTarget } from './update-target.js';

export interface UpdateOptions extends TargetOptions {
  check?: boolean | undefined;
  clean?: boolean | undefined;
  merge?: boolean | undefined;
  /** Put the branch, `HEAD`, the index and the uncommitted changes back as the last update found them. */
  undo?: boolean | undefined;
  dryRun?: boolean | undefined;
}

export interface UpdateResult extends HeadsReport, Outcome {
  id: string;
  subject: string;
  moved: boolean;
  /** The remote's branch, or other ref, that the commit was taken from. */
  ref: string | null;
  /** With `onto`: how many commits are replayed, which are left out, and whether a conflict stopped it. */
  rebase: { commits: number; dropped: CommitSample; stopped: boolean } | null;
}

type Movement = Omit<UpdateResult, 'subject' | 'heads'>;

interface Plan {
  target: UpdateTarget;
  moved: boolean;
  changes: 'none' | 'carried' | 'discarded';
  /** The changes are to files that the move writes. */
  overlaps: boolean;
}

const FLAGS: UpdateFlag[] = ['check', 'clean', 'merge'];

export async function update(session: Session, options: UpdateOptions = {}): Promise<UpdateResult> {
  const { rev, from, onto, undo, dryRun = false } = options;
  const flags = FLAGS.filter((flag) => options[flag]);
  if (decideUpdate({ flags, dirty: false, linear: true }) === 'usage-error') {
    throw usageError('give only one of --check, --clean and --merge');
  }
  if (undo && (flags.length > 0 || (rev ?? from ?? onto) !== undefined)) {
    throw usageError('--undo takes no revision, and no flag but --dry-run');
  }
  const tree = new WorkTree(session.backend, 'update');
  const work = async (): Promise<Movement> => {
    if (undo) return goBack(session, tree, dryRun);
    const plan = await planUpdate(session, tree, options, flags);
    return dryRun ? describePlan(session, plan) : carryOut(session, tree, plan);
  };
  const movement =
    dryRun && !undo
      ? await work()
      : await withLock(session.backend, 'update', () => session.rereadRefs().then(work));

  const { id, branch, rebase } = movement;
  const [{ subject }] = await readCommits(session.backend, [id]);
  const isOnBranch = branch !== null && !rebase?.stopped;
  const heads = isOnBranch ? (await headsFrom(session, branch, id)).heads : [];
  return { ...movement, subject, heads };
}

async function goBack(session: Session, tree: WorkTree, dryRun: boolean): Promise<Movement> {
  const { head } = session.refs;
  const { id, branch, index, files } = await undoUpdate(session, tree, dryRun);
  const [{ tree: committed }] = await readCommits(session.backend, [id]);
  const changes = index === committed && files === committed ? 'none' : 'carried';
  const moved = id !== head.id || branch !== head.branch;
  return { id, branch, moved, changes, stash: null, ref: null, rebase: null };
}

/** Makes every check, and changes nothing. */
async function planUpdate(
  session: Session,
  tree: WorkTree,
  options: UpdateOptions,
  flags: UpdateFlag[],
): Promise<Plan> {
  await session.requireNoOperation('update');
  const { head } = session.refs;
  const target = await updateTarget(session, options);
  await refuseToStrand(session, tree, target);
  for (const { name, message } of await tree.stashes()) {
    if (message.endsWith(CARRIED)) session.warn(`${name} holds changes from an earlier update`);
  }

  const { changed, deleted, conflicted } = await tree.changes();
  if (conflicted.length > 0) {
    throw refusal('there are unresolved conflicts', hint('to list them', ['git', 'status']));
  }
  const dirty = changed.size > 0;
  const isRebase = target.kind === 'rebase';
  const position =
    dirty && head.id && !isRebase ? await positionOf(session.backend, head.id, target.id) : 'same';
  const linear = position !== 'diverged' && position !== 'unrelated';
  const action = decideUpdate({ flags, dirty, linear });
  if (action === 'refuse' || action === 'refuse-across') throw dirtyRefusal(action, options);
  if (options.check) await refuseChangedSubmodule(session, tree);

  const difference = await tree.difference(head.id, target.id);
  const overlaps = isRebase ? dirty : difference.all.some((path) => changed.has(path));
  // Stashing puts deleted files back, which is a write like any other.
  const isStashed = overlaps || action === 'discard';
  await refuseToOverwrite(tree, [...difference.added, ...(isStashed ? deleted : [])]);
  const changes = action === 'discard' ? 'discarded' : dirty ? 'carried' : 'none';
  const moved = target.id !== head.id || target.branch !== head.branch;
  return { target, moved, changes, overlaps };
}

async function describePlan(session: Session, { target, moved, changes }: Plan): Promise<Movement> {
  const { id, branch } = target;
  const ref = target.ref === undefined ? null : session.refs.shorten(target.ref);
  const rebase =
    target.kind === 'rebase'
      ? {
          commits: target.picks.length,
          dropped: await sampleOf(session.backend, target.dropped),
          stopped: false,
        }
      : null;
  return { id, branch, moved, ref, changes, stash: null, rebase };
}

async function carryOut(session: Session, tree: WorkTree, plan: Plan): Promise<Movement> {
  const { backend } = session;
  const { target, moved, changes, overlaps } = plan;
  const planned = await describePlan(session, plan);
  if (!moved && changes !== 'discarded') return planned;

  const before = await readCheckout(session, tree);
  const move = (): Promise<void> => (moved ? moveTo(tree, target) : Promise.resolve());
  let outcome: Outcome = { changes, stash: null };
  if (changes === 'discarded') outcome = await moveViaStash(tree, move, true);
  else if (!overlaps) await move();
  else if (target.kind === 'rebase') outcome = await rebaseCarrying(tree, target, before);
  else outcome = await moveViaStash(tree, move, false);

  await session.rereadRefs();
  const after = await readCheckout(session, tree);
  const rebasing =
    target.kind === 'rebase' && (await operationsInProgress(backend)).includes('rebase');
  writeLastUpdate(backend, {
    before,
    after,
    madeBranch: target.kind === 'switch' && target.ref !== undefined,
    rebasing,
    stash: outcome.stash === null ? null : await backend.resolve('refs/stash'),
  });
  const rebase = planned.rebase && { ...planned.rebase, stopped: rebasing };
  return { ...planned, ...outcome, id: after.id ?? target.id, rebase };
}

function dirtyRefusal(
  action: 'refuse' | 'refuse-across',
  { rev, from, onto }: TargetOptions,
): AmalgamError {
  const again = (flag: string): string[] => [
    ...['git', 'amalgam', 'update', flag],
    ...(from === undefined ? [] : [`--from=${from}`]),
    ...(onto === undefined ? [] : [`--onto=${onto}`]),
    ...(rev === undefined ? [] : rev.startsWith('-') ? ['--', rev] : [rev]),
  ];
  return refusal(
    `there are uncommitted changes${action === 'refuse' ? '' : ', and the target is on another line of history'}`,
    hint('to carry them along', again('--merge')),
    hint('to leave them in a stash entry', again('--clean')),
  );
}
