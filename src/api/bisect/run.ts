import type { Bisection } from '../../adapter/bisect/search.js';
import { requireBisection } from '../../adapter/bisect/store.js';
import type { Session } from '../../adapter/session.js';
import { sessionName, termFor } from '../../git/bisect/state.js';
import { capability } from '../../git/capabilities/index.js';
import { readCommits } from '../../git/commits.js';
import { withLock } from '../../git/lock.js';
import type { Verdict } from '../../model/bisect/sets.js';
import { idsOf } from '../../model/graph/commit-table.js';
import { refusal, usageError } from '../../model/errors.js';
import { hint } from '../../model/wording.js';
import { goTo, requireCanCheckOut, SubmoduleWatch } from './checkout.js';
import { requireCanMark } from './commands.js';
import { FlakyStrategy, type FlakyProgress } from './flaky-strategy.js';
import { runJobs, type Worker } from './jobs.js';
import { PlainStrategy } from './plain-strategy.js';
import { statusOf, type BisectStatus } from './status.js';
import type { Purpose, Strategy } from './strategy.js';

const USUAL_CONFIDENCE = 0.95;
const MAX_JOBS = 256;
/** Another run is unlikely to end soon, so it is not waited for. */
const PATIENCE_MS = 3000;

export interface BisectRunOptions {
  /** Takes each result as evidence, for a test that fails only some of the time. */
  flaky?: boolean | undefined;
  /** With `flaky`, the probability at which to stop: 0.95 unless given. */
  confidence?: number | undefined;
}

export interface RunOptions extends BisectRunOptions {
  /** Tests this many commits at once, each in a temporary worktree. */
  jobs?: number | undefined;
  onProgress?: ((progress: FlakyProgress) => void) | undefined;
}

export interface TestContext {
  subject: string;
  purpose: Purpose;
  /** The temporary worktree that has the commit, if it is not the user's own. */
  jobTree: string | undefined;
  /** Aborted when the result can no longer matter. */
  signal: AbortSignal;
  /** Runs `action` with a commit that is marked good checked out, then comes back. */
  onGoodCommit<T>(action: (id: string) => Promise<T>): Promise<T>;
}

/** Judges the commit that is checked out. Throwing stops the run and leaves the session open. */
export type BisectTest = (id: string, context: TestContext) => Verdict | Promise<Verdict>;

/** Tests until no test could change the result. */
export async function runBisection(
  session: Session,
  test: BisectTest,
  options: RunOptions = {},
): Promise<BisectStatus> {
  checkOptions(options);
  await requireCanMark(session);
  const { backend } = session;
  // Two runs would check out commits under each other's tests.
  const work = (): Promise<BisectStatus> => runAlone(session, test, options);
  return withLock(backend, `run-${sessionName(backend)}`, work, PATIENCE_MS);
}

async function runAlone(
  session: Session,
  test: BisectTest,
  { flaky, confidence = USUAL_CONFIDENCE, jobs, onProgress }: RunOptions,
): Promise<BisectStatus> {
  const { backend } = session;
  await session.rereadRefs();
  const bisection = await requireBisection(session);
  const status = statusOf(bisection);
  if (status.state === 'waiting') throw lackingMark(bisection);
  if (status.state === 'inconsistent') return status;
  session.warnIfShallow();
  requireCanCheckOut(session, bisection);
  await backend.can.bisecting?.removeJobTrees();

  const strategy = flaky
    ? await FlakyStrategy.begin(session, confidence, onProgress)
    : new PlainStrategy(session, bisection);
  const submodules = new SubmoduleWatch(session, bisection);
  try {
    const trees = jobs
      ? await capability(backend, 'bisecting', 'make worktrees').addJobTrees(
          jobs,
          goodCommit(bisection),
        )
      : [undefined];
    const workers = trees.map((tree) => workerIn(tree, session, strategy, test, submodules));
    await runJobs(session, strategy, workers);
  } finally {
    if (jobs) await backend.can.bisecting?.removeJobTrees();
  }
  return strategy.finish();
}

function workerIn(
  jobTree: string | undefined,
  session: Session,
  strategy: Strategy,
  test: BisectTest,
  submodules: SubmoduleWatch,
): Worker {
  const visit = (id: string): Promise<void> =>
    jobTree
      ? capability(session.backend, 'bisecting', 'make worktrees').checkOutInJobTree(jobTree, id)
      : goTo(session, strategy.bisection, id);
  return async ({ id, purpose }, signal) => {
    const { stored } = strategy.bisection;
    // Side by side, a failed read would end the run in the middle of the checkout.
    const [{ subject }] = await readCommits(session.backend, [id]);
    await visit(id);
    signal.throwIfAborted();
    const verdict = await test(id, {
      subject,
      purpose,
      jobTree,
      signal,
      onGoodCommit: async (action) => {
        const good = goodCommit(strategy.bisection);
        await visit(good);
        return action(good).finally(() => visit(id));
      },
    });
    if (!['good', 'bad', 'skip'].includes(verdict))
      throw usageError(`a verdict is good, bad or skip, not "${verdict}"`);
    const root = jobTree ?? (stored.detachedAt === null ? session.backend.layout.workTree : null);
    if (root !== null) await submodules.check(root, id);
    return verdict;
  };
}

function goodCommit({ graph, marks }: Bisection): string {
  return idsOf(graph, marks.good)[0];
}

function checkOptions({ flaky, confidence, jobs }: RunOptions): void {
  if (confidence !== undefined && !flaky) throw usageError('a confidence is only for a flaky run');
  if (confidence !== undefined && !(confidence >= 0.5 && confidence < 1))
    throw usageError('the confidence is a probability from 0.5 to below 1, such as 0.99');
  if (jobs !== undefined && !(Number.isInteger(jobs) && jobs >= 1 && jobs <= MAX_JOBS))
    throw usageError(`the number of jobs is a whole number from 1 to ${MAX_JOBS}`);
}

function lackingMark({ marks, stored }: Bisection): Error {
  return refusal(
    `mark a ${termFor(stored.terms, marks.bad.isEmpty() ? 'bad' : 'good')} commit first`,
    hint('to see where it stands', ['git', 'amalgam', 'bisect']),
  );
}
