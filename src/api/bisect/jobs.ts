// Keeps a run's places busy with the tests that its strategy wants.
import type { Session } from '../../adapter/session.js';
import type { Choice, Strategy, TestResult } from './strategy.js';

/**
 * Tests that began together mostly end together, and the next are better chosen with all their
 * results. So the first to end waits for the others, for this share of its time and no longer.
 */
const [GRACE_SHARE, MAX_GRACE_MS] = [0.1, 1000];

/** Tests one commit. It must end soon after `signal` is aborted. */
export type Worker = (choice: Choice, signal: AbortSignal) => Promise<TestResult>;

class Job {
  readonly done: Promise<Job>;
  readonly startedAt = Date.now();
  outcome: TestResult | { error: unknown } | undefined;
  private readonly stopper = new AbortController();

  constructor(
    readonly worker: Worker,
    readonly choice: Choice,
  ) {
    this.done = worker(choice, this.stopper.signal)
      .then(
        (result) => (this.outcome = result),
        (error: unknown) => (this.outcome = { error }),
      )
      .then(() => this);
  }

  get isStopped(): boolean {
    return this.stopper.signal.aborted;
  }

  stop(): void {
    this.stopper.abort();
  }
}

/** Returns, or throws, only when every test that it has started has ended. */
export async function runJobs(
  session: Session,
  strategy: Strategy,
  workers: Worker[],
): Promise<void> {
  let jobs: Job[] = [];
  const live = (): Job[] => jobs.filter((job) => !job.isStopped);
  const liveIds = (): string[] => live().map(({ choice }) => choice.id);
  const stopAll = (): void => jobs.forEach((job) => job.stop());
  const assign = (): void => {
    const outdated = strategy.outdated(liveIds());
    for (const job of live()) if (outdated.includes(job.choice.id)) job.stop();
    for (const worker of workers.filter((one) => jobs.every((job) => job.worker !== one))) {
      const choice = strategy.next(liveIds());
      if (choice) jobs.push(new Job(worker, choice));
    }
  };
  session.signal?.addEventListener('abort', stopAll);
  try {
    while (!strategy.isOver()) {
      session.throwIfAborted();
      // A result that came while the last were stored may change what is worth testing.
      if (live().every(({ outcome }) => !outcome)) assign();
      if (jobs.length === 0) return;

      const first = await Promise.race(jobs.map(({ done }) => done));
      if (!first.isStopped && live().length > 1) await waitBriefly(first, live());
      const outcomes = live().flatMap(({ outcome }) => outcome ?? []);
      jobs = jobs.filter(({ outcome }) => !outcome);
      const results = outcomes.filter((outcome) => 'result' in outcome);
      const failure = outcomes.find((outcome) => 'error' in outcome);
      if (results.length > 0) {
        strategy.observe(results);
        // Jobs go on while the results are stored. The user's own work tree moves only after that.
        if (workers.length > 1 && !failure && !session.signal?.aborted && !strategy.isOver())
          assign();
        await strategy.store(results);
      }
      if (failure) throw failure.error;
    }
  } finally {
    session.signal?.removeEventListener('abort', stopAll);
    stopAll();
    await Promise.all(jobs.map(({ done }) => done));
  }
}

async function waitBriefly(first: Job, jobs: Job[]): Promise<void> {
  const grace = Math.min(MAX_GRACE_MS, GRACE_SHARE * (Date.now() - first.startedAt));
  let timer: ReturnType<typeof setTimeout> | undefined;
  const graceIsOver = new Promise((resolve) => (timer = setTimeout(resolve, grace)));
  await Promise.race([Promise.all(jobs.map(({ done }) => done)), graceIsOver]);
  clearTimeout(timer);
}
