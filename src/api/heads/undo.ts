import {
  readLastUpdate,
  writeLastUpdate,
  type Checkout,
  type LastUpdate,
} from '../../adapter/heads/last-update.js';
import type { Session } from '../../adapter/session.js';
import { operationsInProgress } from '../../git/layout.js';
import { BRANCHES } from '../../git/refs.js';
import { TreeStates, type TreeState } from '../../git/tree-state.js';
import type { WorkTree } from '../../git/work-tree.js';
import { refusal } from '../../model/errors.js';
import { hint, shortId } from '../../model/wording.js';
import { refuseToOverwrite } from './obstacles.js';

export async function readCheckout(session: Session, tree: WorkTree): Promise<Checkout> {
  const { changed, conflicted } = await tree.changes();
  return {
    ...session.refs.head,
    ...(await new TreeStates(session.backend).read(changed, conflicted)),
  };
}

/** Puts back what the last `update` found. Edits made since, to files that it left alone, stay. */
export async function undoUpdate(
  session: Session,
  tree: WorkTree,
  dryRun: boolean,
): Promise<Checkout & { id: string }> {
  const { backend } = session;
  const last = readLastUpdate(backend);
  if (last === null) throw refusal('there is no update to undo in this work tree');
  const { before, after } = last;
  const isRebasing = last.rebasing && (await operationsInProgress(backend)).includes('rebase');
  if (!isRebasing) await session.requireNoOperation('undo an update');
  await refuseIfMoved(session, tree, last);
  const { id } = before;
  if (id === null) throw refusal(`branch "${before.branch}" had no commits to go back to`);
  const needed = [id, before.index, before.files, after.index, after.files];
  if ((await backend.peel(needed)).includes(null)) {
    throw refusal("the last update can't be undone, because git gc has removed what it kept");
  }

  const now = await readCheckout(session, tree);
  const target = await keepingLaterEdits(session, tree, last, now);
  await refuseToOverwrite(tree, (await tree.difference(now.files, target.files)).added);
  if (dryRun) return { ...before, id };

  // The files come first: until HEAD moves, a second undo can finish what a kill has cut short.
  if (isRebasing) await tree.abortRebase();
  await new TreeStates(backend).restore(
    isRebasing ? await readCheckout(session, tree) : now,
    target,
  );
  if (before.branch === after.branch && before.branch !== null && id !== after.id) {
    const move = { ref: BRANCHES + before.branch, to: id, from: after.id };
    await backend.updateRefs([move], 'amalgam update --undo');
  } else if (!isRebasing) await tree.pointHead(before.branch, id, after.branch ?? after.id);
  if (last.madeBranch && after.branch !== null) await tree.deleteBranch(after.branch);
  if (last.stash !== null) await tree.dropStash(last.stash);
  writeLastUpdate(backend, null);
  await session.rereadRefs();
  return { ...before, id };
}

async function refuseIfMoved(
  { refs }: Session,
  tree: WorkTree,
  { before, after }: LastUpdate,
): Promise<void> {
  const moved = (what: string): Error =>
    refusal(
      `${what} has moved since the last update, and undoing it could lose that work`,
      hint('to see where it has been', [
        'git',
        'reflog',
        '-10',
        what === 'HEAD' ? what : BRANCHES + before.branch,
      ]),
    );
  if (refs.head.id !== after.id || refs.head.branch !== after.branch) throw moved('HEAD');
  if (before.branch === null || before.branch === after.branch) return;
  if ((refs.commitOf(BRANCHES + before.branch) ?? null) !== before.id) {
    throw moved(`branch "${before.branch}"`);
  }
  const holder = await tree.holderOf(BRANCHES + before.branch);
  if (holder !== undefined) throw refusal(`branch "${before.branch}" is checked out at ${holder}`);
}

/** The state to go back to. Refuses if an edit made since is to a file that must be put back. */
async function keepingLaterEdits(
  { backend }: Session,
  tree: WorkTree,
  { before, after, rebasing }: LastUpdate,
  now: Checkout,
): Promise<TreeState> {
  const states = new TreeStates(backend);
  const differing = async (...pairs: [string, string][]): Promise<Set<string>> => {
    const found = await Promise.all(pairs.map(([from, to]) => states.compare(from, to)));
    return new Set(found.flatMap((entries) => [...entries.keys()]));
  };
  // Content that the update found or left, or that is committed, is no new work.
  const newIn = async (current: string): Promise<string[]> => {
    const known = [after.files, after.index, before.files, before.index, now.id ?? after.index];
    const [first, ...rest] = await Promise.all(known.map((old) => differing([old, current])));
    return [...first].filter((path) => rest.every((paths) => paths.has(path)));
  };
  const edited = new Set([...(await newIn(now.files)), ...(await newIn(now.index))]);
  const touched = await differing([before.files, after.files], [before.index, after.index]);
  const { conflicted } = await tree.changes();
  const clash = [...edited].find(
    (path) => rebasing || touched.has(path) || conflicted.includes(path),
  );
  if (clash !== undefined) {
    throw refusal(
      `"${clash}" has been edited since the update to ${shortId(after.id ?? '')}, and undoing it would lose that`,
      conflicted.length > 0
        ? hint('to see what has changed', [
            'git',
            'diff',
            after.files,
            '--',
            `:(top,literal)${clash}`,
          ])
        : hint(
            'to set that aside, and undo',
            ['git', 'stash'],
            ['git', 'amalgam', 'update', '--undo'],
          ),
    );
  }
  return {
    index: await states.overlay(before.index, now.index, edited),
    files: await states.overlay(before.files, now.files, edited),
  };
}
