// A run whose test is flaky or gives a number: results are kept as evidence, and only the answer becomes marks.
import { fixedScope, type Bisection } from '../../adapter/bisect/search.js';
import {
  addMarks,
  addResult,
  asOnlyWriter,
  dropRuns,
  keepOnly,
  requireBisection,
} from '../../adapter/bisect/store.js';
import type { Session } from '../../adapter/session.js';
import { linesAsEvidence, linesBeforeConclusion, RUN_NOTES } from '../../git/bisect/log.js';
import { verdictFor } from '../../git/bisect/state.js';
import type { Prior } from '../../model/bisect/evidence.js';
import { FlakyBelief } from '../../model/bisect/flaky.js';
import { MetricBelief, MOST_MEASUREMENTS } from '../../model/bisect/metric.js';
import { NoisySearch } from '../../model/bisect/noisy.js';
import type { Side } from '../../model/bisect/sets.js';
import type { CommitSet } from '../../model/graph/commit-set.js';
import { commitsOf, idsOf } from '../../model/graph/commit-table.js';
import { refusal } from '../../model/errors.js';
import { shortId } from '../../model/wording.js';
import { UNDO } from './commands.js';
import { bisectStatus, statusOf, withoutAnswer, type BisectStatus } from './status.js';
import { timeoutNotes, type Choice, type Strategy, type TestResult } from './strategy.js';

const SHOWN_SUSPECTS = 3;
const USUAL_CONFIDENCE = 0.95;
/** A metric run's first suspects are all alike, so it names none until one is this likely. */
const WORTH_NAMING = 0.5;

export interface Progress {
  /** How many results there are, those of interrupted runs included. */
  tests: number;
  suspects: { id: string; probability: number }[];
}

export interface NoisyOptions {
  metric?: boolean | undefined;
  confidence?: number | undefined;
  onProgress?: ((progress: Progress) => void) | undefined;
}

export class NoisyStrategy implements Strategy {
  private search: NoisySearch<Side | number>;
  private tests = 0;
  private failures = 0;
  private readonly mostTests: number;

  private constructor(
    private readonly session: Session,
    private bisection: Bisection,
    private readonly options: NoisyOptions,
  ) {
    this.search = this.searchOf(bisection);
    this.mostTests = options.metric ? this.tests + MOST_MEASUREMENTS : Infinity;
    if (this.tests > 0) this.tellProgress();
  }

  /**
   * Reopens the answer that such a run has just given, so that it can go on to more confidence.
   * The marks of a plain run become evidence too, since it took each result for certain.
   */
  static begin(session: Session, options: NoisyOptions): Promise<NoisyStrategy> {
    return asOnlyWriter(session, async () => {
      const bisection = await requireBisection(session);
      const { steps, terms } = bisection.stored;
      const lines = steps.map((step) => {
        if (step.confidence !== undefined)
          return step === steps.at(-1) ? linesBeforeConclusion(step) : step.lines;
        const isCertain = step.culprits ?? step.marks.some(({ term }) => term !== 'skip');
        return step.by === 'run' && isCertain
          ? linesAsEvidence(step, (term) => verdictFor(terms, term))
          : step.lines;
      });
      if (steps.some((step, i) => lines[i] !== step.lines))
        await keepOnly(session, bisection, lines.flat());
      return new NoisyStrategy(session, await requireBisection(session), options);
    });
  }

  isOver(): boolean {
    return this.search.ending() !== undefined || this.tests >= this.mostTests;
  }

  next(running: string[]): Choice | undefined {
    const commit = this.search.next(this.numbered(running));
    return commit === undefined
      ? undefined
      : { id: this.bisection.graph.idOf(commit), purpose: 'search' };
  }

  outdated(running: string[]): string[] {
    return this.search
      .outdated(this.numbered(running))
      .map((commit) => this.bisection.graph.idOf(commit));
  }

  observe(results: TestResult[]): void {
    const { graph, marks } = this.bisection;
    for (const one of results) {
      this.count(this.search, this.bisection, one);
      const isEnd = marks.good.or(marks.bad).has(graph.find(one.id) ?? -1);
      if (this.options.metric && isEnd && one.result === 'skip')
        this.session.warn(
          `the end ${shortId(one.id)} can't be measured; its neighbours stand in, and a change beyond them is missed`,
        );
    }
    if (results.every(({ result }) => result === 'skip')) return;
    const lead = this.search.suspects(1).at(0)?.probability ?? 0;
    if (!this.options.metric || lead >= WORTH_NAMING) this.tellProgress();
  }

  store(results: TestResult[]): Promise<void> {
    const { session } = this;
    return asOnlyWriter(session, async () => {
      const now = await requireBisection(
        session,
        results.map(({ id }) => id),
      );
      const skipped = results.filter(({ result }) => result === 'skip').map(({ id }) => id);
      const notes = results.flatMap(({ id, result }) =>
        result === 'skip' ? [] : RUN_NOTES.evidence(id, result),
      );
      await addMarks(session, now, {
        by: 'run',
        marks: { skip: commitsOf(now.graph, skipped) },
        notes: [...notes, ...timeoutNotes(results)],
      });
      if (JSON.stringify(now.stored.marks) === JSON.stringify(this.bisection.stored.marks)) return;
      this.bisection = await requireBisection(session);
      this.search = this.searchOf(this.bisection);
    });
  }

  finish(): Promise<BisectStatus> {
    const { session, tests, failures } = this;
    const ending = this.search.ending();
    if (!ending && tests < this.mostTests)
      throw refusal('no commit that is left can be tested', UNDO);
    if (!ending) {
      session.warn(
        `no commit stands out after ${tests} measurements; the number may change gradually, or too little`,
      );
      return bisectStatus(session);
    }
    return asOnlyWriter(session, async () => {
      const now = await requireBisection(session);
      if (ending.culprits.isEmpty()) {
        const { metric } = statusOf(now);
        const { good, bad, skip } = now.marks;
        const skippedEnds = idsOf(now.graph, good.or(bad).and(skip));
        // These results would mislead the next run, which may have a better test.
        await dropRuns(session, now);
        return {
          ...withoutAnswer(await bisectStatus(session)),
          alike: { tests, failures, ...(skippedEnds.length > 0 && { skippedEnds }) },
          ...(metric && { metric }),
        };
      }
      const within = ({ graph }: Bisection, commits: CommitSet): CommitSet =>
        commitsOf(graph, idsOf(this.bisection.graph, commits));
      const { seeking, confidence } = ending;
      const marks = { good: within(now, ending.good), bad: within(now, ending.bad) };
      await addMarks(session, now, {
        by: 'run',
        marks,
        notes: [RUN_NOTES.confidence(confidence)],
        seeking,
      });
      const marked = await requireBisection(session);
      const culprits = within(marked, ending.culprits);
      await addResult(session, marked, {
        seeking,
        culprits,
        notes: [RUN_NOTES.ended(culprits.count())],
      });
      return bisectStatus(session);
    });
  }

  private searchOf(bisection: Bisection): NoisySearch<Side | number> {
    const { graph, marks, stored } = bisection;
    const { metric, confidence = USUAL_CONFIDENCE } = this.options;
    const prior: Prior<Side | number> = metric ? MetricBelief.before : FlakyBelief.before;
    const search = new NoisySearch(graph.dag, marks, prior, confidence, fixedScope(bisection));
    [this.tests, this.failures] = [0, 0];
    for (const result of stored.steps.flatMap(({ evidence }) => evidence))
      this.count(search, bisection, result);
    return search;
  }

  private count(
    search: NoisySearch<Side | number>,
    { graph }: Bisection,
    { id, result }: TestResult,
  ): void {
    const commit = graph.find(id);
    // The log may also hold the results of the other kind of run.
    const isOurs = (typeof result === 'number') === Boolean(this.options.metric);
    if (commit === undefined || (!isOurs && result !== 'skip')) return;
    search.observe(commit, result);
    if (result !== 'skip') this.tests++;
    if (result === 'bad') this.failures++;
  }

  private numbered(ids: string[]): number[] {
    return ids.flatMap((id) => this.bisection.graph.find(id) ?? []);
  }

  private tellProgress(): void {
    this.options.onProgress?.({
      tests: this.tests,
      suspects: this.search
        .suspects(SHOWN_SUSPECTS)
        .map(({ commit, probability }) => ({ id: this.bisection.graph.idOf(commit), probability })),
    });
  }
}
