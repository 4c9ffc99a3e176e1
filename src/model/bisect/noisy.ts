// The search of `bisect run --flaky` and `--metric`: it tests where a result is expected to tell
// the most about the culprit, until one commit is likely enough.
import { Evidence, type Ending, type Prior, type Suspect } from './evidence.js';
import { opposite, type Side } from './sets.js';
import type { RunMarks } from './trust.js';
import type { CommitSet } from '../graph/commit-set.js';
import type { Dag } from '../graph/dag.js';

export class NoisySearch<Result> {
  private readonly results: [number, Result][] = [];
  private evidence: Evidence<Result>;
  /** The common ancestors that have proved to be bad, and how likely that is. */
  private badBases: CommitSet;
  private certainty = 1;

  constructor(
    private readonly dag: Dag,
    private marks: RunMarks,
    private readonly prior: Prior<Result>,
    private readonly confidence: number,
    private readonly scope?: CommitSet,
  ) {
    this.badBases = dag.setOf();
    this.evidence = this.weighAnew();
  }

  observe(commit: number, result: Result | 'skip'): void {
    if (result !== 'skip') {
      this.results.push([commit, result]);
      this.evidence.observe(commit, result);
      return;
    }
    const { marks } = this;
    const one = this.dag.setOf([commit]);
    this.marks = { ...marks, skip: marks.skip.or(one), tested: marks.tested.or(one) };
    this.evidence = this.weighAnew();
  }

  /** The answer with the marks that follow from it, once it is likely enough. */
  ending(): (Ending & Record<Side, CommitSet>) | undefined {
    const wanted = this.confidence / this.certainty;
    const ending = this.evidence.ending(wanted);
    if (!ending) return undefined;
    if (!ending.isPartial) {
      const sides = { [ending.seeking]: ending.newer, [opposite(ending.seeking)]: ending.older };
      const confidence = ending.confidence * this.certainty;
      return { ...ending, confidence, good: sides.good, bad: sides.bad.or(this.badBases) };
    }
    // The search will go on in another range, so this part may use only half of the room for error.
    if (ending.confidence < Math.sqrt(wanted)) return undefined;
    this.certainty *= ending.confidence;
    this.badBases = this.badBases.or(ending.newer);
    this.marks = { ...this.marks, bad: this.marks.bad.or(ending.newer) };
    this.evidence = this.weighAnew();
    return this.ending();
  }

  /** The commit to test beside those that are `running`. */
  next(running: readonly number[]): number | undefined {
    return this.evidence.next(running);
  }

  /** Those of `running` that are no longer worth waiting for. */
  outdated(running: readonly number[]): number[] {
    return this.evidence.outdated(running);
  }

  /** The likeliest first. */
  suspects(count: number): Suspect[] {
    return this.evidence.suspects(count);
  }

  private weighAnew(): Evidence<Result> {
    const evidence = new Evidence(this.dag, this.marks, this.prior, this.scope);
    for (const [commit, result] of this.results) evidence.observe(commit, result);
    return evidence;
  }
}
