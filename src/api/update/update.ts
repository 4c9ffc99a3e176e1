import { positionOf } from '../../adapter/ancestry.js';
import { noteKept } from '../../adapter/heads/kept.js';
import type { Session } from '../../adapter/session.js';
import {
  forgetLastUpdate,
  writeLastUpdate,
  type Checkout,
} from '../../adapter/update/last-update.js';
import { capability } from '../../git/capabilities/index.js';
import type { WorkTreeCommands } from '../../git/capabilities/work-tree.js';
import { readCommits } from '../../git/commits.js';
import { requireWorkTree } from '../../git/layout.js';
import { withLock } from '../../git/lock.js';
import { refusal, toAmalgamError, usageError, type AmalgamError } from '../../model/errors.js';
import { decideUpdate, type UpdateFlag } from '../../model/update/table.js';
import { hint, operands, shortId } from '../../model/wording.js';
import { headsFrom, type HeadsReport } from '../heads/report.js';
import { moveViaStash, warnOfCarriedChanges, withStashNamed, type Outcome } from './carry.js';
import {
  refuseChangedSubmodule,
  refuseIntended,
  refuseOverlooked,
  refuseToOverwrite,
  refuseToStrand,
} from './obstacles.js';
import { describeReplay, type ReplayReport } from './onto.js';
import { updateTarget, type TargetOptions, type UpdateTarget } from './target.js';
import { readCheckout, undoUpdate } from './undo.js';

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
  /** Null without `onto`. */
  rebase: ReplayReport | null;
  /** Whether `undo` can take this call back. */
  undoable: boolean;
}

type Movement = Omit<UpdateResult, 'subject' | 'heads'>;

interface Plan {
  target: UpdateTarget;
  moved: boolean;
  changes: 'none' | 'carried' | 'discarded';
  /** The changes must be out of the way while it moves. */
  needsStash: boolean;
}

const FLAGS: UpdateFlag[] = ['check', 'clean', 'merge'];

export async function update(session: Session, options: UpdateOptions = {}): Promise<UpdateResult> {
  const { rev, from, onto, keep, undo, dryRun = false } = options;
  const flags = FLAGS.filter((flag) => options[flag]);
  if (decideUpdate({ flags, dirty: false, linear: true }) === 'usage-error') {
    throw usageError('give only one of --check, --clean and --merge');
  }
  if (undo && (flags.length > 0 || (rev ?? from ?? onto ?? keep) !== undefined)) {
    throw usageError('--undo takes no revision, and no flag but --dry-run');
  }
  const tree = capability(session.backend, 'workTree', 'update');
  requireWorkTree(session.backend, 'update');
  const work = async (): Promise<Movement> => {
    if (undo) return goBack(session, tree, dryRun);
    const plan = await planUpdate(session, tree, options, flags);
    return dryRun ? describePlan(session, plan) : carryOut(session, tree, plan);
  };
  const movement =
    dryRun && !undo
      ? await work()
      : await withLock(session.backend, 'update', () => session.rereadRefs().then(work));

  return withHeads(session, movement).catch((error: unknown) => {
    throw withStashNamed(error, movement.stash);
  });
}

async function withHeads(session: Session, movement: Movement): Promise<UpdateResult> {
  const { id, branch, rebase } = movement;
  const [{ subject }] = await readCommits(session.backend, [id]);
  const isOnBranch = branch !== null && !rebase?.stopped;
  const heads = isOnBranch ? (await headsFrom(session, branch, id)).heads : [];
  return { ...movement, subject, heads };
}

async function goBack(
  session: Session,
  tree: WorkTreeCommands,
  dryRun: boolean,
): Promise<Movement> {
  const { head } = session.refs;
  const { id, branch, index, files } = await undoUpdate(session, tree, dryRun).finally(() =>
    warnOfCarriedChanges(session),
  );
  const [{ tree: committed }] = await readCommits(session.backend, [id]);
  const changes = index === committed && files === committed ? 'none' : 'carried';
  const moved = id !== head.id || branch !== head.branch;
  return { id, branch, moved, changes, stash: null, ref: null, rebase: null, undoable: false };
}

/** Makes every check, and changes nothing. */
async function planUpdate(
  session: Session,
  tree: WorkTreeCommands,
  options: UpdateOptions,
  flags: UpdateFlag[],
): Promise<Plan> {
  await warnOfCarriedChanges(session);
  await session.requireNoOperation('update');
  const { head } = session.refs;
  const target = await updateTarget(session, tree, options);
  await refuseToStrand(session, tree, target);

  const { changed, deleted, conflicted, intended } = await tree.changes();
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
  const needsStash = overlaps || action === 'discard';
  if (needsStash) refuseIntended(intended);
  if (needsStash || isRebase) await refuseOverlooked(session, tree);
  // A replay writes files that a later commit stops tracking, and a stash puts deleted ones back.
  const replayed = isRebase ? (await session.backend.changedFiles(target.picks)).flat() : [];
  await refuseToOverwrite(tree, [
    ...difference.added,
    ...replayed.flatMap(({ path, isSubmodule }) => (isSubmodule ? [] : path)),
    ...(needsStash ? deleted : []),
  ]);
  const changes = action === 'discard' ? 'discarded' : dirty ? 'carried' : 'none';
  const moved = target.id !== head.id || target.branch !== head.branch;
  return { target, moved, changes, needsStash };
}

async function describePlan(session: Session, { target, moved, changes }: Plan): Promise<Movement> {
  const { id, branch } = target;
  const ref = target.ref === undefined ? null : session.refs.shorten(target.ref);
  const rebase = target.kind === 'rebase' ? await describeReplay(session, target) : null;
  return { id, branch, moved, ref, changes, stash: null, rebase, undoable: false };
}

async function carryOut(session: Session, tree: WorkTreeCommands, plan: Plan): Promise<Movement> {
  const { target, moved, changes, needsStash } = plan;
  const planned = await describePlan(session, plan);
  if (!moved && changes !== 'discarded') return planned;

  const before = await readCheckout(session, tree);
  if (target.kind === 'rebase' && target.facts.forcePush && target.plan.kept.length > 0) {
    await noteKept(session, target.facts.forcePush, target.plan.kept);
  }
  let isThrough = true;
  const move = async (): Promise<boolean> => (isThrough = !moved || (await moveTo(tree, target)));
  let outcome: Outcome = { changes, stash: null };
  if (needsStash) outcome = await moveViaStash(tree, move, changes === 'discarded');
  else await move();

  await session.rereadRefs().catch((error: unknown) => {
    throw withStashNamed(error, outcome.stash);
  });
  const undoable = await noteForUndo(session, tree, {
    before,
    target,
    outcome,
    rebasing: !isThrough,
  });
  const rebase = planned.rebase && { ...planned.rebase, stopped: !isThrough };
  return { ...planned, ...outcome, id: session.refs.head.id ?? target.id, rebase, undoable };
}

/** False if a rebase has stopped at a conflict. */
async function moveTo(tree: WorkTreeCommands, target: UpdateTarget): Promise<boolean> {
  if (target.kind === 'rebase') return tree.rebase.start(target.mine, target.id, target.picks);
  if (target.kind === 'detach') await tree.detach(target.id);
  else if (target.kind === 'switch') await tree.switchTo(target.branch, target.ref);
  else await tree.fastForward(target.branch, target.id);
  return true;
}

/** Says whether it could. The update has happened, so a failure must not hide its result. */
async function noteForUndo(
  session: Session,
  tree: WorkTreeCommands,
  done: { before: Checkout; target: UpdateTarget; outcome: Outcome; rebasing: boolean },
): Promise<boolean> {
  const { backend } = session;
  const { before, target, outcome, rebasing } = done;
  try {
    await writeLastUpdate(backend, {
      before,
      after: await readCheckout(session, tree),
      madeBranch: target.kind === 'switch' && target.ref !== undefined,
      rebasing,
      stash: outcome.stash === null ? null : await backend.resolve('refs/stash'),
    });
    return before.id !== null;
  } catch (error) {
    await forgetLastUpdate(backend);
    const was = before.id === null ? '' : `; HEAD was at ${shortId(before.id)}`;
    session.warn(`--undo can't take this update back: ${toAmalgamError(error).message}${was}`);
    return false;
  }
}

function dirtyRefusal(
  action: 'refuse' | 'refuse-across',
  { rev, from, onto, keep }: TargetOptions,
): AmalgamError {
  const again = (flag: string): string[] => [
    ...['git', 'amalgam', 'update', flag],
    ...(from === undefined ? [] : [`--from=${from}`]),
    ...(onto === undefined ? [] : [`--onto=${onto}`]),
    ...(keep === undefined ? [] : [`--keep=${keep}`]),
    ...(rev === undefined ? [] : operands(rev)),
  ];
  return refusal(
    `there are uncommitted changes${action === 'refuse' ? '' : ', and the target is on another line of history'}`,
    hint('to carry them along', again('--merge')),
    hint('to leave them in a stash entry', again('--clean')),
  );
}
