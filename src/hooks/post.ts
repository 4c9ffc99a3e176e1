// What each `post-*` hook has to tell. Nothing, most of the time.
import { reflogOf } from '../adapter/heads/logs.js';
import type { Session } from '../adapter/session.js';
import { headNews } from '../api/heads/news.js';
import type { HeadsReport } from '../api/heads/report.js';
import { newTagProblems } from '../api/tags/pull/notes.js';
import type { TagProblem } from '../api/tags/problems.js';
import { readCommits } from '../git/commits.js';
import { operationsInProgress } from '../git/layout.js';
import { BRANCHES } from '../git/refs.js';
import type { Hint } from '../model/errors.js';
import type { HookEvent } from '../model/heads/head-news.js';
import type { HookName } from './names.js';

export interface HookReport {
  /** What happened, told only along with other heads. */
  event?: { kind: 'updated'; id: string; subject: string } | { kind: 'new-head' };
  /** Only those that are news. */
  heads?: HeadsReport;
  /** What has just brought back commits that a force-push dropped. */
  restored?: 'merge' | 'rebase';
  silencing?: Hint[];
  tags?: TagProblem[];
  /** Until another member of the family moves, no switch and no plain commit can bring news. */
  isSettled?: boolean;
}

export async function runPostHook(
  session: Session,
  hook: Exclude<HookName, 'pre-push'>,
  args: readonly string[],
  { reflogAction }: { reflogAction: string | undefined },
): Promise<HookReport> {
  const { backend, refs } = session;
  const operations = await operationsInProgress(backend);
  // Git calls these two hooks before it clears away the merge or the rebase that they conclude.
  const concluded = { 'post-merge': 'merge', 'post-rewrite': 'rebase' }[hook as string];
  const isMidway = operations.some((operation) => operation !== concluded);
  const rebased = hook === 'post-rewrite' ? await rebasedBranch(session) : null;
  const branch = refs.head.branch ?? rebased;
  const { id } = refs.head;
  if (isMidway || branch === null || id === null) return {};

  const afterJoin = async (event: HookEvent): Promise<HookReport> => {
    const [report, tags] = await Promise.all([
      reportHeads(session, branch, id, event),
      newTagProblems(session, reflogAction),
    ]);
    return { ...report, tags };
  };
  switch (hook) {
    case 'post-merge':
      return afterJoin(args[0] === '1' ? 'squash' : 'merge');
    case 'post-rewrite':
      return args[0] === 'rebase' ? afterJoin('rebase') : {};
    case 'post-commit':
      return (await isMergeCommit(session, branch, id))
        ? afterJoin('merge')
        : reportHeads(session, branch, id, 'commit');
    case 'post-checkout':
      return args[2] === '1' ? reportHeads(session, branch, id, 'switch') : {};
  }
}

/** `git rebase --apply` runs the hook before it goes back to the branch, which it doesn't name. */
async function rebasedBranch({ backend, refs }: Session): Promise<string | null> {
  if (!(await backend.storage.exists(`${backend.layout.gitDir}/rebase-apply`))) return null;
  const before = await backend.resolve('ORIG_HEAD');
  const branches = [...refs.under(BRANCHES)].filter(([, { peeled }]) => peeled === before);
  return branches.length === 1 ? branches[0][0] : null;
}

/** Other heads, under what has just happened. */
async function reportHeads(
  session: Session,
  branch: string,
  mine: string,
  event: HookEvent,
): Promise<HookReport> {
  const { news, isSettled } = await headNews(session, branch, mine, event);
  if (news === null) return { isSettled };
  const updated = { kind: 'updated', id: mine, subject: news.mine.subject } as const;
  const moved = event === 'merge' || event === 'rebase';
  const isNewHead = event === 'commit' && news.isFirstStep;
  return {
    event: moved ? updated : isNewHead ? { kind: 'new-head' } : undefined,
    heads: { branch, heads: news.heads },
    restored: news.hasRestored ? (event === 'rebase' ? 'rebase' : 'merge') : undefined,
    silencing: news.silencing,
    isSettled,
  };
}

async function isMergeCommit(session: Session, branch: string, id: string): Promise<boolean> {
  const how = (await reflogOf(session, BRANCHES + branch)).at(-1)?.message ?? '';
  if (/^(commit( \((initial|amend|cherry-pick)\))?|cherry-pick):/.test(how)) return false;
  // Without a reflog, or under another tool's name for the action, the commit itself tells.
  return (await readCommits(session.backend, [id]))[0].parents.length > 1;
}
