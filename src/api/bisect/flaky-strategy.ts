// A run whose test is flaky: results are kept as evidence, and only the answer becomes marks.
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
import { FlakySearch } from '../../model/bisect/flaky.js';
import type { CommitSet } from '../../model/graph/commit-set.js';
import { commitsOf, idsOf } from '../../model/graph/commit-table.js';
import { refusal } from '../../model/errors.js';
import { bisectStatus, withoutAnswer, type BisectStatus } from './status.js';
import type { Choice, Strategy, TestResult } from './strategy.js';

const SHOWN_SUSPECTS = 3;

export interface FlakyProgress {
  /** How many results there are, those of interrupted runs included. */
  tests: number;
  suspects: { id: string; probability: number }[];
}

export class FlakyStrategy implements Strategy {
  private search: FlakySearch;
  private tests = 0;
  private failures = 0;

  private constructor(
    private readonly session: Session,
    public bisection: Bisection,
    private readonly confidence: number,
    private readonly onProgress: ((progress: FlakyProgress) => void) | undefined,
  ) {
    this.search = this.searchOf(bisection);
    if (this.tests > 0) this.tellProgress();
  }

  /**
   * An answer that a flaky run has just given is open to question again, as with more confidence.
   * So are the marks of a plain run, which took each result of the test for certain.
   */
  static begin(
    session: Session,
    confidence: number,
    onProgress?: (progress: FlakyProgress) => void,
  ): Promise<FlakyStrategy> {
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
      return new FlakyStrategy(session, await requireBisection(session), confidence, onProgress);
    });
  }

  isOver(): boolean {
    return this.search.ending() !== undefined;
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
    for (const result of results) this.count(this.search, this.bisection, result);
    this.tellProgress();
  }

  store(results: TestResult[]): Promise<void> {
    const { session } = this;
    return asOnlyWriter(session, async () => {
      const now = await requireBisection(
        session,
        results.map(({ id }) => id),
      );
      const skipped = results.filter(({ verdict }) => verdict === 'skip').map(({ id }) => id);
      const notes = results.flatMap(({ id, verdict }) =>
        verdict === 'skip' ? [] : RUN_NOTES.evidence(id, verdict),
      );
      await addMarks(session, now, {
        by: 'run',
        marks: { skip: commitsOf(now.graph, skipped) },
        notes,
      });
      if (JSON.stringify(now.stored.marks) === JSON.stringify(this.bisection.stored.marks)) return;
      this.bisection = await requireBisection(session);
      this.search = this.searchOf(this.bisection);
    });
  }

  finish(): Promise<BisectStatus> {
    const { session, tests, failures } = this;
    const ending = this.search.ending();
    if (!ending) throw refusal('no commit that is left can be tested');
    return asOnlyWriter(session, async () => {
      const now = await requireBisection(session);
      if (ending.culprits.isEmpty()) {
        // They would only lead the next run, with a better test, to the same end.
        await dropRuns(session, now);
        return { ...withoutAnswer(await bisectStatus(session)), alike: { tests, failures } };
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

  private searchOf(bisection: Bisection): FlakySearch {
    const { graph, marks, stored } = bisection;
    const search = new FlakySearch(graph.dag, marks, this.confidence, fixedScope(bisection));
    [this.tests, this.failures] = [0, 0];
    for (const result of stored.steps.flatMap(({ evidence }) => evidence))
      this.count(search, bisection, result);
    return search;
  }

  private count(search: FlakySearch, { graph }: Bisection, { id, verdict }: TestResult): void {
    const commit = graph.find(id);
    if (commit === undefined) return;
    search.observe(commit, verdict);
    if (verdict !== 'skip') this.tests++;
    if (verdict === 'bad') this.failures++;
  }

  private numbered(ids: string[]): number[] {
    return ids.flatMap((id) => this.bisection.graph.find(id) ?? []);
  }

  private tellProgress(): void {
    this.onProgress?.({
      tests: this.tests,
      suspects: this.search
        .suspects(SHOWN_SUSPECTS)
        .map(({ commit, probability }) => ({ id: this.bisection.graph.idOf(commit), probability })),
    });
  }
}
