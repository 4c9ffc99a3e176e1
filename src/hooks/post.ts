// What each `post-*` hook has to tell. Nothing, most of the time.
import { countOnly } from '../adapter/ancestry.js';
import { findHeads, type FamilyHead } from '../adapter/heads/family.js';
import { describeHeads, warningFor, type HeadsReport } from '../api/heads/report.js';
import type { Session } from '../adapter/session.js';
import { newTagProblems } from '../api/tags/notes.js';
import type { TagProblem } from '../api/tags/problems.js';
import { readCommits } from '../git/commits.js';
import { operationsInProgress } from '../git/layout.js';
import { BRANCHES } from '../git/refs.js';
import { upstreamOf } from '../git/remotes.js';
import type { HookName } from './names.js';

export interface HookReport {
  /** What happened, told only along with other heads. */
  event?: { kind: 'updated'; id: string; subject: string } | { kind: 'new-head' };
  /** Only those worth a warning. */
  heads?: HeadsReport;
  tags?: TagProblem[];
}

export async function runPostHook(
  session: Session,
  hook: Exclude<HookName, 'pre-push'>,
  args: readonly string[],
  reflogAction?: string,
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

  const reporter = new Reporter(session, branch, id, reflogAction);
  switch (hook) {
    case 'post-merge':
      return reporter.afterMerge(args[0] !== '1');
    case 'post-rewrite':
      return args[0] === 'rebase' ? reporter.afterMerge(true) : {};
    case 'post-commit':
      return reporter.afterCommit();
    case 'post-checkout':
      return args[2] === '1' ? reporter.afterSwitch() : {};
  }
}

/** `git rebase --apply` runs the hook before it goes back to the branch, which it doesn't name. */
async function rebasedBranch({ backend, refs }: Session): Promise<string | null> {
  if (!backend.files.exists(`${backend.layout.gitDir}/rebase-apply`)) return null;
  const before = await backend.resolve('ORIG_HEAD');
  const branches = [...refs.under(BRANCHES)].filter(([, { peeled }]) => peeled === before);
  return branches.length === 1 ? branches[0][0] : null;
}

class Reporter {
  constructor(
    private readonly session: Session,
    private readonly branch: string,
    private readonly id: string,
    private readonly reflogAction: string | undefined,
  ) {}

  /** A squash merge has not `moved` the branch. */
  async afterMerge(moved: boolean): Promise<HookReport> {
    const [report, tags] = await Promise.all([
      this.headsAfterMerge(moved),
      newTagProblems(this.session, this.reflogAction),
    ]);
    return { ...report, tags };
  }

  async afterCommit(): Promise<HookReport> {
    const { backend } = this.session;
    const how = (await backend.readReflog(BRANCHES + this.branch)).at(-1)?.message ?? '';
    if (/^(commit \((amend|cherry-pick)\)|cherry-pick):/.test(how)) return {};
    // Without a reflog, or under another tool's name for the action, the commit itself tells.
    const isPlain = /^commit(:| \(initial\))/.test(how);
    if (!isPlain && (await readCommits(backend, [this.id]))[0].parents.length > 1)
      return this.afterMerge(true);

    const fresh: FamilyHead[] = [];
    for (const head of await this.noteworthy()) {
      const isFirstStepAway =
        head.relation === 'diverged' && (await countOnly(backend, this.id, [head.id], 2)) === 1;
      if (isFirstStepAway) fresh.push(head);
    }
    return fresh.length === 0
      ? {}
      : { event: { kind: 'new-head' }, heads: await this.describe(fresh) };
  }

  /** Git has just said how the branch stands to its upstream. */
  async afterSwitch(): Promise<HookReport> {
    const upstream = upstreamOf(this.session.config, this.branch)?.ref ?? '';
    const heads = await this.noteworthy();
    return {
      heads: await this.describe(
        heads.filter(({ relation, refs }) => relation === 'diverged' && !refs.includes(upstream)),
      ),
    };
  }

  private async headsAfterMerge(moved: boolean): Promise<HookReport> {
    const { session, branch, id } = this;
    const others = await this.noteworthy();
    if (others.length === 0) return {};
    // Described along with the others, my own subject costs no further process.
    const all = await describeHeads(session, branch, id, [
      { id, refs: [], relation: 'current' },
      ...others,
    ]);
    const [{ subject }, ...heads] = all.heads;
    return {
      event: moved ? { kind: 'updated', id, subject } : undefined,
      heads: { branch, heads },
    };
  }

  private async noteworthy(): Promise<FamilyHead[]> {
    const { session, branch } = this;
    return (await findHeads(session, branch, this.id)).filter(
      (head) => warningFor(session, branch, head) !== null,
    );
  }

  private async describe(heads: FamilyHead[]): Promise<HeadsReport | undefined> {
    return heads.length === 0
      ? undefined
      : describeHeads(this.session, this.branch, this.id, heads);
  }
}
