// What `update` refuses to lose.
import { countOnly } from '../../adapter/ancestry.js';
import type { Session } from '../../adapter/session.js';
import { BRANCHES, REMOTE_BRANCHES, TAGS } from '../../git/refs.js';
import type { WorkTreeCommands } from '../../git/capabilities/work-tree.js';
import { refusal, type Hint } from '../../model/errors.js';
import { hint, plural, shortId } from '../../model/wording.js';
import type { UpdateTarget } from './target.js';

/** How many commits a detached `HEAD` holds that no branch, tag or one of `keptBy` does. */
export async function strandedCommits(
  { backend, refs }: Session,
  keptBy: readonly string[] = [],
): Promise<number> {
  const { branch, id } = refs.head;
  if (branch !== null || id === null) return 0;
  return countOnly(backend, id, [...keptBy, ...refs.valuesUnder(BRANCHES, REMOTE_BRANCHES, TAGS)]);
}

export function keepingHint(id: string): Hint {
  return hint('to keep them on a branch', ['git', 'branch', `saved-${shortId(id)}`]);
}

/** Refuses what would leave commits, or another worktree, behind. */
export async function refuseToStrand(
  session: Session,
  tree: WorkTreeCommands,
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
  const stranded = await strandedCommits(session, [target.id]);
  if (stranded > 0) {
    throw refusal(
      `${plural(stranded, 'commit')} that only the detached HEAD holds would be left behind`,
      keepingHint(head.id ?? ''),
    );
  }
}

export async function refuseToOverwrite(
  tree: WorkTreeCommands,
  written: readonly string[],
): Promise<void> {
  const [obstacle] = await tree.untrackedInTheWay(written);
  if (obstacle === undefined) return;
  throw refusal(
    `the untracked file "${obstacle}" would be overwritten`,
    hint('to set it aside', ['git', 'stash', 'push', '--all', '--', `:(top,literal)${obstacle}`]),
  );
}

export function refuseIntended([path]: readonly string[]): void {
  if (path === undefined) return;
  throw refusal(
    `"${path}" was added with --intent-to-add, and Git can't stash that`,
    hint('to stage it', ['git', 'add', '--', `:(top,literal)${path}`]),
  );
}

export async function refuseOverlooked(
  { backend }: Session,
  tree: WorkTreeCommands,
): Promise<void> {
  const [path] = await tree.states.overlooked();
  if (path === undefined) return;
  const fromHere = backend.layout.prefix.replace(/[^/]+/g, '..') + path;
  throw refusal(
    `"${path}" has edits that would be lost, because Git assumes that it is unchanged`,
    hint('to let Git see them', ['git', 'update-index', '--no-assume-unchanged', '--', fromHere]),
  );
}

export async function refuseChangedSubmodule(
  { backend }: Session,
  tree: WorkTreeCommands,
): Promise<void> {
  const [path] = await tree.changedSubmodules();
  if (path === undefined) return;
  const show = ['diff', '--submodule=diff', '--ignore-submodules=untracked', 'HEAD', '--'];
  throw refusal(
    `there are uncommitted changes in the submodule "${path}"`,
    hint('to see them', ['git', ...show, backend.layout.prefix ? `:(top,literal)${path}` : path]),
  );
}
