import type { Bisection } from '../../adapter/bisect/search.js';
import { requireBisection } from '../../adapter/bisect/store.js';
import type { Session } from '../../adapter/session.js';
import { sessionName, termFor } from '../../git/bisect/state.js';
import { unlessAborted } from '../../git/cancellation.js';
import { capability } from '../../git/capabilities/index.js';
import { withLock } from '../../git/lock.js';
import type { Verdict } from '../../model/bisect/sets.js';
import { refusal, usageError } from '../../model/errors.js';
import { hint } from '../../model/wording.js';
import { requireCanCheckOut } from './checkout.js';
import { requireCanMark } from './commands.js';
import { runJobs } from './jobs.js';
import { NoisyStrategy, type Progress } from './noisy-strategy.js';
import { jobTree, nowhere, OwnWorkTree, type Place } from './places.js';
import { PlainStrategy } from './plain-strategy.js';
import { statusOf, type BisectStatus } from './status.js';
import { goodCommit, workersIn, type BisectTest } from './worker.js';

const MAX_JOBS = 256;
/** About three weeks. A timer can't wait much longer. */
const MAX_TIMEOUT = 2_000_000;
/** Another run is unlikely to end soon, so it is not waited for. */
const PATIENCE_MS = 3000;

export interface BisectRunOptions {
  /** Takes each result as evidence, for a test that fails only some of the time. */
  flaky?: boolean | undefined;
  /** The test gives a number, or `skip`, and the run finds where that number changed. */
  metric?: boolean | undefined;
  /** With `flaky` or `metric`, the probability at which to stop: 0.95 unless given. */
  confidence?: number | undefined;
  /** A test that takes more than this many seconds is bad, or with `metric` is skipped. */
  timeout?: number | undefined;
}

export interface RunOptions extends BisectRunOptions {
  /** Tests this many commits at once, each in a temporary worktree. */
  jobs?: number | undefined;
  onProgress?: ((progress: Progress) => void) | undefined;
}

/** Judges or measures a commit. `signal` is aborted at the timeout, and when the call is. */
export type BisectRunTest = (
  id: string,
  context: { signal: AbortSignal },
) => Verdict | number | Promise<Verdict | number>;

/** The library's run. A caller's test may ignore its signal, so the run doesn't wait for it. */
export function runWithCallback(
  session: Session,
  test: BisectRunTest,
  { flaky, metric, confidence, timeout }: BisectRunOptions = {},
): Promise<BisectStatus> {
  const untilAborted: BisectTest = (id, { signal }) =>
    unlessAborted(Promise.resolve(test(id, { signal })), signal);
  return runBisection(session, untilAborted, { flaky, metric, confidence, timeout });
}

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
  options: RunOptions,
): Promise<BisectStatus> {
  await session.rereadRefs();
  const bisection = await requireBisection(session);
  const status = statusOf(bisection);
  if (status.state === 'waiting') throw lackingMark(bisection);
  if (status.state === 'inconsistent') return status;
  session.warnIfShallow();
  requireCanCheckOut(session, bisection);
  await session.backend.can.bisecting?.removeJobTrees();

  const strategy =
    options.flaky || options.metric
      ? await NoisyStrategy.begin(session, options)
      : new PlainStrategy(session, bisection);
  const runIn = async (places: Place[]): Promise<BisectStatus> => {
    await runJobs(session, strategy, workersIn(places, session, bisection, test, options));
    return strategy.finish();
  };
  if (options.jobs) return inJobTrees(session, bisection, options.jobs, runIn);
  if (bisection.stored.noCheckout) return runIn([nowhere(session, bisection)]);
  return inOwnWorkTree(session, bisection, runIn);
}

type RunIn = (places: Place[]) => Promise<BisectStatus>;

async function inJobTrees(
  { backend }: Session,
  bisection: Bisection,
  count: number,
  runIn: RunIn,
): Promise<BisectStatus> {
  const git = capability(backend, 'bisecting', 'make worktrees');
  try {
    const roots = await git.addJobTrees(count, goodCommit(bisection));
    return await runIn(roots.map((root) => jobTree(git, root)));
  } finally {
    await git.removeJobTrees();
  }
}

async function inOwnWorkTree(
  session: Session,
  bisection: Bisection,
  runIn: RunIn,
): Promise<BisectStatus> {
  const place = await OwnWorkTree.enter(session, bisection);
  try {
    const status = await runIn([place]);
    await place.leave();
    return place.putBack ? { ...status, putBack: place.putBack } : status;
  } catch (error) {
    // The commit stays checked out, for a look at why the run has stopped.
    await place.tidy().finally(() => {
      if (!place.putBack) return;
      session.warn(
        `files changed during the tests; the changes are kept in ${place.putBack.keptIn}`,
      );
    });
    throw error;
  }
}

function checkOptions({ flaky, metric, confidence, timeout, jobs }: RunOptions): void {
  if (flaky && metric) throw usageError("a run can't be both flaky and metric: choose one");
  if (confidence !== undefined && !flaky && !metric)
    throw usageError('a confidence is only for a flaky or a metric run');
  if (confidence !== undefined && !(confidence >= 0.5 && confidence < 1))
    throw usageError('the confidence is a probability from 0.5 to below 1, such as 0.99');
  if (timeout !== undefined && !(timeout > 0 && timeout <= MAX_TIMEOUT))
    throw usageError(`the timeout is a number of seconds, above 0 and up to ${MAX_TIMEOUT}`);
  if (jobs !== undefined && !(Number.isInteger(jobs) && jobs >= 1 && jobs <= MAX_JOBS))
    throw usageError(`the number of jobs is a whole number from 1 to ${MAX_JOBS}`);
}

function lackingMark({ marks, stored }: Bisection): Error {
  return refusal(
    `mark a ${termFor(stored.terms, marks.bad.isEmpty() ? 'bad' : 'good')} commit first`,
    hint('to see where it stands', ['git', 'amalgam', 'bisect']),
  );
}
