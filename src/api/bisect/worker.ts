// One test of one commit: its checkout, its time limit, and the check of its result.
import type { Bisection } from '../../adapter/bisect/search.js';
import type { Session } from '../../adapter/session.js';
import { onAbort } from '../../git/cancellation.js';
import { readCommits } from '../../git/commits.js';
import type { Verdict } from '../../model/bisect/sets.js';
import { idsOf } from '../../model/graph/commit-table.js';
import { usageError } from '../../model/errors.js';
import { SubmoduleWatch } from './checkout.js';
import type { Worker } from './jobs.js';
import type { Place } from './places.js';
import type { Purpose, TestResult } from './strategy.js';

/** The reason of a test's signal when its time is up. */
export const TIMED_OUT = new Error('the test timed out');

export interface TestContext {
  subject: string;
  purpose: Purpose;
  /** The temporary worktree that has the commit, if it is not the user's own. */
  jobTree: string | null;
  /** Aborted at the timeout, or when the result can no longer matter. The test must then throw. */
  signal: AbortSignal;
  /** Runs `action` with a commit that is marked good checked out, then comes back. */
  onGoodCommit<T>(action: (id: string) => Promise<T>): Promise<T>;
}

/** Judges or measures the commit that is checked out. Throwing stops the run. */
export type BisectTest = (id: string, context: TestContext) => Promise<Verdict | number>;

export function workersIn(
  places: Place[],
  session: Session,
  bisection: Bisection,
  test: BisectTest,
  { metric = false, timeout }: { metric?: boolean | undefined; timeout?: number | undefined },
): Worker[] {
  const submodules = new SubmoduleWatch(session, bisection);
  return places.map((place) => async ({ id, purpose }, stop): Promise<TestResult> => {
    const [{ subject }] = await readCommits(session.backend, [id]);
    await place.visit(id);
    stop.throwIfAborted();
    const result = await withTimeout(timeout, stop, (signal) =>
      test(id, {
        subject,
        purpose,
        jobTree: place.isTemporary ? place.root : null,
        signal,
        onGoodCommit: async (action) => {
          const good = goodCommit(bisection);
          await place.visit(good);
          return action(good).finally(() => place.visit(id));
        },
      }),
    );
    await place.tidy?.();
    if (result === TIMED_OUT) return { id, result: metric ? 'skip' : 'bad', timedOut: true };
    if (place.root !== null) await submodules.check(place.root, id);
    return { id, result: checked(result, metric) };
  });
}

export function goodCommit({ graph, marks }: Bisection): string {
  return idsOf(graph, marks.good)[0];
}

async function withTimeout<T>(
  seconds: number | undefined,
  stop: AbortSignal,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T | typeof TIMED_OUT> {
  const limit = new AbortController();
  const unlisten = onAbort(stop, () => limit.abort(stop.reason));
  const timer = seconds && setTimeout(() => limit.abort(TIMED_OUT), 1000 * seconds);
  try {
    return await work(limit.signal);
  } catch (error) {
    if (limit.signal.reason === TIMED_OUT) return TIMED_OUT;
    throw error;
  } finally {
    clearTimeout(timer);
    unlisten();
  }
}

function checked(result: unknown, metric: boolean): Verdict | number {
  if (result === 'skip' || (!metric && (result === 'good' || result === 'bad'))) return result;
  if (metric && typeof result === 'number' && Number.isFinite(result)) return result;
  const wanted = metric
    ? 'a measurement is a finite number or skip'
    : 'a verdict is good, bad or skip';
  throw usageError(`${wanted}, not "${String(result)}"`);
}
