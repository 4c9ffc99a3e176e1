// What `bisect run` does next. Unlike Mercurial's search, it weighs side branches from the start,
// and it tests what its answer rests on.
import { bestTest, type Pool } from './choice.js';
import { opposite, type Side } from './sets.js';
import { rootsAmong, trustOf, type RunMarks, type Trust } from './trust.js';
import type { CommitSet } from '../graph/commit-set.js';
import type { Dag } from '../graph/dag.js';

export class RunPlan {
  readonly seeking: Side;
  /** The commits that may be the culprit. Once nothing is `wanted`, they are the answer. */
  readonly candidates: CommitSet;
  /** The commits whose results would matter now. */
  readonly wanted: CommitSet;
  /** Those of them that are tested not to halve the range, but to check a mark or the answer. */
  readonly checks: CommitSet;
  private readonly pool: Pool;

  /** With a `scope`, only its commits and the marks are candidates. */
  constructor(
    private readonly dag: Dag,
    private readonly marks: RunMarks,
    private readonly scope?: CommitSet,
  ) {
    const marked = marks.good.or(marks.bad).or(marks.skip);
    const allowed = scope?.or(marks.good).or(marks.bad) ?? dag.all();
    const trust = trustOf(dag, marks, allowed);
    const poolOf = (region: CommitSet): Pool => {
      const candidates = region.and(allowed);
      const skipped = candidates.and(marks.skip).minus(trust.newer);
      const [open, broken] = [candidates.minus(marked), skipped.and(marks.tested)];
      return { region, candidates, open, skipped, broken };
    };
    this.seeking = trust.seeking;
    this.pool = poolOf(trust.likely);
    this.checks = trust.bases.minus(marked);
    // A broken test that gives one verdict everywhere looks like a second change. The older end
    // tells the two apart.
    if (!trust.reversals.isEmpty()) this.checks = this.checks.or(this.untestedOlderEnd(trust));
    const isOver = (): boolean => this.pool.open.or(this.checks).isEmpty();

    // Where a common ancestor was skipped, the commits before it are still under suspicion.
    if (isOver()) this.checks = dag.parents(trust.likely).and(poolOf(trust.suspects).open);
    if (isOver()) this.pool = poolOf(trust.suspects);
    if (isOver()) this.checks = this.untestedGrounds(trust);
    this.candidates = this.pool.candidates;
    const root = isOver() ? this.mergedRoot(trust) : dag.setOf();
    if (!root.isEmpty()) {
      // A root commit is the fix only if the other roots are bad, so those are tested.
      this.checks = rootsAmong(dag, dag.ancestors(trust.older)).minus(marked);
      this.candidates = this.candidates.count() === 1 ? root : this.candidates.or(root);
    }
    this.wanted = this.checks.or(this.pool.open);
  }

  /** The commit to test beside those that are `running`, if any is worth it. */
  next(running: readonly number[] = []): number | undefined {
    const { dag, checks, pool } = this;
    return checks.minus(dag.setOf(running)).last() ?? bestTest(dag, pool, running);
  }

  /** The commits that the answer takes for granted although no test has shown their state. */
  private untestedGrounds(trust: Trust): CommitSet {
    const { dag, marks, pool } = this;
    const end = trust.newer.and(pool.candidates).first() ?? trust.newer.first();
    if (end !== undefined && !marks.tested.has(end)) return dag.setOf([end]);

    if (pool.candidates.count() === 1 && !this.scope) {
      // A culprit that follows no older mark is on a branch that forked early, perhaps from an older
      // bug. Marks on other branches can't rule that out, so its parents are tested.
      const followsOlder = !dag.ancestors(pool.candidates).and(trust.older).isEmpty();
      const shown = followsOlder ? trust.older.and(marks.tested).or(trust.inherited) : dag.setOf();
      const known = dag.ancestors(shown).or(marks.tested).or(marks.skip).or(marks[this.seeking]);
      const parents = dag.parents(pool.candidates).minus(known);
      if (!parents.isEmpty()) return parents;
    }
    return this.untestedOlderEnd(trust);
  }

  /** An older mark, if no test has given that verdict. */
  private untestedOlderEnd({ older }: Trust): CommitSet {
    const all = this.marks[opposite(this.seeking)];
    const end = all.and(this.marks.tested).isEmpty() ? (older.last() ?? all.last()) : undefined;
    return this.dag.setOf(end === undefined ? [] : [end]);
  }

  /**
   * When a fix is sought, an unrelated history that was merged may be good only because it never
   * had the bug. So its root is a candidate only once the search has ended on that merge.
   */
  private mergedRoot({ inherited, reversals }: Trust): CommitSet {
    const { dag, marks, pool } = this;
    if (!reversals.isEmpty()) return dag.setOf();
    const merged = dag.parents(pool.candidates).and(dag.ancestors(inherited));
    const roots = rootsAmong(dag, dag.ancestors(merged).and(marks[this.seeking]));
    return dag.setOf(roots.toArray().subarray(0, 1));
  }
}
