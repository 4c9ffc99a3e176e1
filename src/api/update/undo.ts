import {
  forgetLastUpdate,
  readLastUpdate,
  type Checkout,
  type LastUpdate,
} from '../../adapter/update/last-update.js';
import type { Session } from '../../adapter/session.js';
import type { TreeState, WorkTreeCommands } from '../../git/capabilities/work-tree.js';
import { BRANCHES } from '../../git/refs.js';
import { refusal } from '../../model/errors.js';
import { hint, shortId } from '../../model/wording.js';
import { refuseToOverwrite } from './obstacles.js';

export async function readCheckout(session: Session, tree: WorkTreeCommands): Promise<Checkout> {
  return { ...session.refs.head, ...(await tree.states.read(await tree.changes())) };
}

/** Puts back what the last `update` found. Edits made since, to files that it left alone, stay. */
export async function undoUpdate(
  session: Session,
  tree: WorkTreeCommands,
  dryRun: boolean,
): Promise<Checkout & { id: string }> {
  const { backend } = session;
  const last = await readLastUpdate(backend);
  if (last === null) throw refusal('there is no update to undo in this work tree');
  const { before, after } = last;
  const isRebasing = last.rebasing && (await tree.rebase.isUnderWay());
  if (!isRebasing) await session.requireNoOperation('undo an update');
  await refuseIfMoved(session, tree, last);
  const { id } = before;
  if (id === null) throw refusal(`branch "${before.branch}" had no commits to go back to`);
  const needed = [id, before.index, before.files, after.index, after.files];
  if ((await backend.peel(needed)).includes(null)) {
    throw refusal("the last update can't be undone, because git gc has removed what it kept");
  }

  const now = await readCheckout(session, tree);
  const target = await keepingLaterEdits(tree, last, now);
  await refuseToOverwrite(tree, (await tree.difference(now.files, target.files)).added);
  if (dryRun) return { ...before, id };

  // The files come first: until HEAD moves, a second undo can finish what a kill has cut short.
  if (isRebasing) await tree.rebase.abort();
  await tree.states.restore(isRebasing ? await readCheckout(session, tree) : now, target);
  if (before.branch === after.branch && before.branch !== null && id !== after.id) {
    const move = { ref: BRANCHES + before.branch, to: id, from: after.id };
    await backend.updateRefs([move], 'amalgam update --undo');
  } else if (!isRebasing) await tree.pointHead(before.branch, id, after.branch ?? after.id);
  if (last.madeBranch && after.branch !== null) await tree.deleteBranch(after.branch);
  if (last.stash !== null) await tree.stash.drop(last.stash);
  await forgetLastUpdate(backend);
  await session.rereadRefs();
  return { ...before, id };
}

async function refuseIfMoved(
  { refs }: Session,
  tree: WorkTreeCommands,
  { before, after }: LastUpdate,
): Promise<void> {
  const moved = (what: string, ref: string): Error =>
    refusal(
      `${what} has moved since the last update, and undoing it could lose that work`,
      hint('to see where it has been', ['git', 'reflog', '-10', ref]),
    );
  if (refs.head.id !== after.id || refs.head.branch !== after.branch) throw moved('HEAD', 'HEAD');
  if (before.branch === null || before.branch === after.branch) return;
  if ((refs.commitOf(BRANCHES + before.branch) ?? null) !== before.id) {
    throw moved(`branch "${before.branch}"`, BRANCHES + before.branch);
  }
  const holder = await tree.holderOf(BRANCHES + before.branch);
  if (holder !== undefined) throw refusal(`branch "${before.branch}" is checked out at ${holder}`);
}

/** The state to go back to. Refuses if an edit made since is to a file that must be put back. */
async function keepingLaterEdits(
  tree: WorkTreeCommands,
  { before, after, rebasing }: LastUpdate,
  now: Checkout,
): Promise<TreeState> {
  const { states } = tree;
  const differing = async (...pairs: [string, string][]): Promise<Set<string>> => {
    const found = await Promise.all(pairs.map(([from, to]) => states.compare(from, to)));
    return new Set(found.flat());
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
    const diff = ['git', 'diff', shortId(after.files), '--', `:(top,literal)${clash}`];
    throw refusal(
      `"${clash}" has been edited since the update, and undoing the update would lose that`,
      conflicted.length > 0
        ? hint('to see the edit', diff)
        : hint(
            'to set it aside, and undo',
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
