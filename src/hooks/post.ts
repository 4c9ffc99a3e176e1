// What each `post-*` hook has to tell. Nothing, most of the time.
import { hasUntrackedUpstream } from '../adapter/heads/family.js';
import { reflogOf } from '../adapter/heads/logs.js';
import type { Session } from '../adapter/session.js';
import { headNews, type HeadNews } from '../api/heads/news.js';
import { backNews, takenNews, type BackNews, type TakenNews } from '../api/heads/pull-news.js';
import { newTagProblems } from '../api/tags/pull/notes.js';
import type { TagProblem } from '../api/tags/problems.js';
import { readCommits } from '../git/commits.js';
import { operationsInProgress } from '../git/layout.js';
import { BRANCHES } from '../git/refs.js';
import { ifPossible } from '../git/storage.js';
import type { HookEvent } from '../model/heads/head-news.js';
import type { HookName } from './names.js';

/** Marks a rebase as a pull's, which `git rebase --continue` forgets. Git removes it at the end. */
const PULL_MARK = 'rebase-merge/amalgam-pull';

export interface HookReport extends HeadNews {
  taken?: TakenNews;
  back?: BackNews;
  tags?: TagProblem[];
}

export async function runPostHook(
  session: Session,
  hook: Exclude<HookName, 'pre-push'>,
  args: readonly string[],
  { reflogAction }: { reflogAction: string | undefined },
): Promise<HookReport> {
  const { backend, refs } = session;
  const isPull = /^pull\b/.test(reflogAction ?? '');
  const operations = await operationsInProgress(backend);
  const startsRebase = hook === 'post-checkout' && isPull && operations.includes('rebase');
  if (startsRebase && (await hasStepsLeft(session))) {
    await ifPossible(backend.storage.write(inGitDir(session, PULL_MARK), ''));
    return {};
  }
  // A rebase that picks nothing runs no other hook, so its start is also its end.
  const endsRebase = startsRebase || (hook === 'post-rewrite' && args[0] === 'rebase');
  // Git calls these hooks before it clears away the merge or the rebase that they conclude.
  const concluded = endsRebase ? 'rebase' : hook === 'post-merge' ? 'merge' : undefined;
  const isMidway = operations.some((operation) => operation !== concluded);
  const branch = refs.head.branch ?? (endsRebase ? await rebasedBranch(session) : null);
  const { id } = refs.head;
  if (isMidway || branch === null || id === null) return {};

  // The launcher watches neither FETCH_HEAD nor a branch that a rebase has yet to move.
  const isWatched =
    refs.commitOf(BRANCHES + branch) === id && !hasUntrackedUpstream(session, branch);
  const headsAfter = async (event: HookEvent): Promise<HookReport> => {
    const news = await headNews(session, branch, id, event);
    return { ...news, isSettled: news.isSettled && isWatched };
  };
  const afterJoin = async (event: HookEvent): Promise<HookReport> => {
    const from = event === 'squash' ? undefined : await formerTip(session, branch, id);
    const move = from === undefined ? undefined : { branch, from, to: id };
    const canTake =
      event === 'rebase' &&
      (isPull || (await backend.storage.exists(inGitDir(session, PULL_MARK))));
    const [report, taken, back, tags] = await Promise.all([
      headsAfter(event),
      move && canTake ? takenNews(session, move) : undefined,
      move && backNews(session, move, event === 'merge'),
      newTagProblems(session, reflogAction),
    ]);
    return { ...report, taken, back, tags };
  };
  if (endsRebase) return afterJoin('rebase');
  switch (hook) {
    case 'post-merge':
      return afterJoin(args[0] === '1' ? 'squash' : 'merge');
    case 'post-commit':
      return (await isMergeCommit(session, branch, id)) ? afterJoin('merge') : headsAfter('commit');
    case 'post-checkout':
      return args[2] === '1' ? headsAfter('switch') : {};
    case 'post-rewrite':
      return {};
  }
}

function inGitDir({ backend }: Session, name: string): string {
  return `${backend.layout.gitDir}/${name}`;
}

async function hasStepsLeft(session: Session): Promise<boolean> {
  const path = inGitDir(session, 'rebase-merge/git-rebase-todo');
  const todo = await session.backend.storage.readText(path);
  return todo === undefined || /^(?!noop|label |reset )[a-z]/m.test(todo);
}

/** The branch that a rebase has not yet gone back to. `git rebase --apply` doesn't name it. */
async function rebasedBranch(session: Session): Promise<string | null> {
  const { backend, refs } = session;
  const named = await backend.storage.readText(inGitDir(session, 'rebase-merge/head-name'));
  if (named !== undefined) return /^refs\/heads\/(.+)/.exec(named)?.[1] ?? null;
  if (!(await backend.storage.exists(inGitDir(session, 'rebase-apply')))) return null;
  const before = await backend.resolve('ORIG_HEAD');
  const branches = [...refs.under(BRANCHES)].filter(([, { peeled }]) => peeled === before);
  return branches.length === 1 ? branches[0][0] : null;
}

/** Where the branch was before this merge or rebase, which may not have moved it yet. */
async function formerTip(
  session: Session,
  branch: string,
  id: string,
): Promise<string | undefined> {
  const stored = session.refs.commitOf(BRANCHES + branch);
  if (stored !== id) return stored;
  const last = (await reflogOf(session, BRANCHES + branch)).at(-1);
  return last?.after === id && /[^0]/.test(last.before) ? last.before : undefined;
}

async function isMergeCommit(session: Session, branch: string, id: string): Promise<boolean> {
  const how = (await reflogOf(session, BRANCHES + branch)).at(-1)?.message ?? '';
  if (/^(commit( \((initial|amend|cherry-pick)\))?|cherry-pick):/.test(how)) return false;
  // Without a reflog, or under another tool's name for the action, the commit itself tells.
  return (await readCommits(session.backend, [id]))[0].parents.length > 1;
}
