// A run whose test is believed: each result becomes a mark at once.
import type { Bisection } from '../../adapter/bisect/search.js';
import {
  addMarks,
  addResult,
  asOnlyWriter,
  dropRuns,
  requireBisection,
} from '../../adapter/bisect/store.js';
import type { Session } from '../../adapter/session.js';
import { RUN_NOTES } from '../../git/bisect/log.js';
import { RunPlan } from '../../model/bisect/plan.js';
import { bisectSets, type Verdict } from '../../model/bisect/sets.js';
import type { CommitSet } from '../../model/graph/commit-set.js';
import { commitsOf } from '../../model/graph/commit-table.js';
import { shortId } from '../../model/wording.js';
import { bisectStatus, withoutAnswer, type BisectStatus } from './status.js';
import { timeoutNotes, type Choice, type Strategy, type TestResult } from './strategy.js';

export class PlainStrategy implements Strategy {
  private plan: RunPlan;
  private disputed: BisectStatus['disputed'];

  constructor(
    private readonly session: Session,
    private bisection: Bisection,
  ) {
    this.plan = planFor(bisection);
  }

  isOver(): boolean {
    return this.disputed !== undefined || this.plan.wanted.isEmpty();
  }

  next(running: string[]): Choice | undefined {
    const { graph, marks } = this.bisection;
    const commit = this.plan.next([...commitsOf(graph, running).toArray()]);
    if (commit === undefined) return undefined;
    const isEnd = marks.good.has(commit) || marks.bad.has(commit);
    const isInRange = bisectSets(graph.dag, marks).range().has(commit);
    return { id: graph.idOf(commit), purpose: isEnd ? 'end' : isInRange ? 'search' : 'extension' };
  }

  outdated(running: string[]): string[] {
    return running.filter((id) => !this.plan.wanted.has(this.bisection.graph.find(id) ?? -1));
  }

  observe(results: TestResult[]): void {
    const { graph, marks: before } = this.bisection;
    const { added, ends } = sorted(this.bisection, results);
    for (const { id, result, timedOut } of ends) {
      if (result !== 'good' && result !== 'bad')
        this.session.warn(`${shortId(id)} can't be tested, so its mark is taken on trust`);
      else if (!before[result].has(graph.find(id) ?? -1)) {
        this.disputed = { id, verdict: result };
        if (timedOut)
          this.session.warn(`the timeout may be too short: ${shortId(id)} is marked good`);
      }
    }
    const marks = {
      ...before,
      good: before.good.or(added.good),
      bad: before.bad.or(added.bad),
      skip: before.skip.or(added.skip),
      tested: before.tested.or(
        commitsOf(
          graph,
          results.map(({ id }) => id),
        ),
      ),
    };
    this.plan = planFor({ ...this.bisection, marks });
  }

  store(results: TestResult[]): Promise<void> {
    const { session } = this;
    return asOnlyWriter(session, async () => {
      const before = await requireBisection(
        session,
        results.map(({ id }) => id),
      );
      // Whether the test or that mark is wrong, the run's marks would mislead the next one.
      if (this.disputed) return dropRuns(session, before);
      const { added, ends } = sorted(before, results);
      const notes = [...ends.map(({ id }) => RUN_NOTES.checked(id)), ...timeoutNotes(results)];
      await addMarks(session, before, {
        by: 'run',
        marks: added,
        notes,
        seeking: this.plan.seeking,
      });
      this.bisection = await requireBisection(session);
      this.plan = planFor(this.bisection);
    });
  }

  async finish(): Promise<BisectStatus> {
    const { session, disputed } = this;
    if (disputed) return { ...withoutAnswer(await bisectStatus(session)), disputed };
    return asOnlyWriter(session, async () => {
      const bisection = await requireBisection(session);
      const { seeking, candidates: culprits, wanted } = planFor(bisection);
      if (wanted.isEmpty() && !bisection.stored.steps.at(-1)?.culprits)
        await addResult(session, bisection, {
          seeking,
          culprits,
          notes: [RUN_NOTES.ended(culprits.count())],
        });
      return bisectStatus(session);
    });
  }
}

/** The new marks among the results, and the results for commits that had a mark. */
function sorted(
  { graph, marks }: Bisection,
  results: TestResult[],
): { added: Record<Verdict, CommitSet>; ends: TestResult[] } {
  const marked = marks.good.or(marks.bad);
  const found = (verdict: Verdict): CommitSet => {
    const ids = results.filter(({ result }) => result === verdict).map(({ id }) => id);
    return commitsOf(graph, ids).minus(marked);
  };
  return {
    added: { good: found('good'), bad: found('bad'), skip: found('skip') },
    ends: results.filter(({ id }) => marked.has(graph.find(id) ?? -1)),
  };
}

function planFor({ graph, marks, scope }: Bisection): RunPlan {
  return new RunPlan(graph.dag, marks, scope);
}
