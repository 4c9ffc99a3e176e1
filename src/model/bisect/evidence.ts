// A noisy test's results on one range: whom they blame, and which test would add the most.
import type { Belief, End } from './belief.js';
import { chancesToWork } from './broken.js';
import { gainsOf, type Gains } from './gains.js';
import { opposite, type Side } from './sets.js';
import { trustOf, type RunMarks } from './trust.js';
import type { CommitSet } from '../graph/commit-set.js';
import type { Dag } from '../graph/dag.js';

/** The prior that the change came before an untested common ancestor of the two ends. */
const PRIOR_OF_BASE = 0.1;
/** It takes at least this probability to say that the two ends don't differ. */
const SURE_OF_NONE = 0.99;
/** A test that can tell less than this share of what the best one can is not worth its time. */
const LEAST_SHARE_OF_BEST = 0.01;

export interface Suspect {
  commit: number;
  probability: number;
}

/** Gives the belief before any result. */
export type Prior<Result> = (priors: Float64Array, seeking: Side) => Belief<Result>;

export interface Ending {
  seeking: Side;
  /** Several if only skipped commits lie between them, and none if the ends don't differ. */
  culprits: CommitSet;
  confidence: number;
  /** The marks that follow. */
  newer: CommitSet;
  older: CommitSet;
  /** The change came at or before a common ancestor of the ends, so the search goes on. */
  isPartial: boolean;
}

export class Evidence<Result> {
  readonly seeking: Side;
  /** The belief and `dag` number the commits by their positions here. */
  private readonly members: Int32Array;
  private readonly dag: Dag;
  private readonly belief: Belief<Result>;
  private readonly candidates: CommitSet;
  private readonly bases: CommitSet;
  private readonly testable: CommitSet;
  /** For each member, the chance that the test can judge it. */
  private readonly hope: Float64Array;
  /** An older end. It has no candidate among its ancestors, so it shows how the test does without the culprit. */
  private readonly control: number | undefined;
  private readonly canCompareEnds: boolean;
  private results = 0;
  private readonly ancestry = new Map<number, Uint8Array>();
  /** When a fix is sought, the commits that may never have had the bug are tested last. */
  private postponed: CommitSet;

  constructor(
    private readonly history: Dag,
    private readonly marks: RunMarks,
    prior: Prior<Result>,
    scope?: CommitSet,
  ) {
    const allowed = scope?.or(marks.good).or(marks.bad) ?? history.all();
    const { seeking, older, likely, suspects, bases } = trustOf(history, marks, allowed);
    this.seeking = seeking;
    this.bases = bases.and(suspects).minus(marks[seeking]);
    const region = likely.or(this.bases);
    this.candidates = region.and(allowed.or(this.bases));
    this.testable = this.candidates.minus(marks.skip);
    this.members = region.toArray();
    this.dag = history.restrictTo(this.members);
    this.control =
      older.minus(marks.skip).last() ?? marks[opposite(seeking)].minus(marks.skip).last();
    this.canCompareEnds =
      this.control !== undefined && history.heads(region).and(marks.skip).isEmpty();
    this.postponed =
      seeking === 'good' ? region.minus(history.descendants(older)) : history.setOf();

    const skipped = this.candidates.and(marks.skip);
    this.hope = chancesToWork(this.dag, this.members, {
      candidates: this.candidates,
      open: this.testable.minus(marks[seeking]),
      skipped,
      broken: skipped.and(marks.tested),
    });
    const baseWeight = Math.max(1, PRIOR_OF_BASE * this.candidates.count());
    const weights = new Float64Array(this.members).map((commit) =>
      this.bases.has(commit) ? baseWeight : Number(this.candidates.has(commit)),
    );
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    this.belief = prior(
      weights.map((weight) => weight / total),
      seeking,
    );
  }

  /** Takes in a result, from any commit of the history. */
  observe(commit: number, result: Result): void {
    if (this.postponed.has(commit)) this.postponed = this.history.setOf();
    this.results++;
    this.belief.observe(this.ancestorsOf(commit), result);
  }

  /** The likeliest first. */
  suspects(count: number): Suspect[] {
    const probabilities = this.belief.probabilities();
    const leaders: Suspect[] = [];
    while (leaders.length < count) {
      let top = 0;
      for (let i = 1; i < probabilities.length; i++)
        if (probabilities[i] >= probabilities[top]) top = i;
      if (probabilities[top] === 0) break;
      leaders.push({ commit: this.members[top], probability: probabilities[top] });
      probabilities[top] = 0;
    }
    return leaders;
  }

  /** The answer, once it has this probability. Postponed commits are let in if only they can tell. */
  ending(confidence: number): Ending | undefined {
    const { history, members } = this;
    const { groupOf, priors } = this.belief;
    const { groups, none } = this.belief.estimates();
    const endingOn = (culprits: CommitSet, probability: number): Ending => {
      const before = history.ancestors(culprits).minus(culprits).and(this.candidates);
      const newer = history.heads(history.ancestors(culprits));
      return {
        seeking: this.seeking,
        culprits,
        confidence: probability,
        newer,
        older: history.heads(history.ancestors(before)),
        isPartial: !newer.and(this.bases).isEmpty(),
      };
    };
    if (none.density >= Math.max(confidence, SURE_OF_NONE))
      return endingOn(history.setOf(), none.density);

    const shares = new Float64Array(groups.length);
    for (let i = 0; i < priors.length; i++)
      shares[groupOf[i]] += priors[i] * groups[groupOf[i]].density;
    const leading = shares.indexOf(Math.max(...shares));
    // If an end can't be tested, nothing may ever show that the ends differ, so that is assumed.
    const isAssumed = !this.canCompareEnds && this.belief.trustsEnds;
    const share = shares[leading] / (isAssumed ? 1 - none.density : 1);
    if (share < confidence) return undefined;
    const culprits = history.setOf(
      members.filter((_, i) => groupOf[i] === leading && priors[i] > 0),
    );
    const dividers = this.dividersOf(culprits);
    const isShown = this.belief.hasSeenBothSides() || isAssumed;
    if (dividers.isEmpty()) return isShown ? endingOn(culprits, share) : undefined;
    if (dividers.minus(this.postponed).isEmpty()) this.postponed = history.setOf();
    return undefined;
  }

  /** The commit to test beside those that are `running`. */
  next(running: readonly number[]): number | undefined {
    let belief = this.belief;
    for (const commit of running) belief = belief.expecting(this.ancestorsOf(commit));
    const end = belief.endToTest();
    if (end) return this.commitAt(end, this.results + running.length);
    const { commit } = this.best(gainsOf(this.dag, belief));
    // A test that pays only if the running ones end as expected would be stopped as soon as it began.
    const isLongShot =
      running.length > 0 && commit !== undefined && this.outdated([commit]).length > 0;
    return isLongShot ? this.next([]) : commit;
  }

  /** Those of `running` that can tell next to nothing, beside the best test there is. */
  outdated(running: readonly number[]): number[] {
    if (running.length === 0 || !this.belief.stopsTests) return [];
    const gains = gainsOf(this.dag, this.belief);
    const least = this.best(gains).gain * LEAST_SHARE_OF_BEST;
    const gainOf = (commit: number): number =>
      gains.atMembers[this.members.indexOf(commit)] ?? gains.atControl;
    return running.filter((commit) => least > 0 && gainOf(commit) < least);
  }

  /** If the end itself can't be tested, the commits nearest to it take turns. */
  private commitAt(end: End, turn: number): number | undefined {
    const { history, testable, control } = this;
    if (end === 'older' && control !== undefined) return control;
    const nearest =
      end === 'older'
        ? history.roots(history.descendants(testable))
        : history.heads(history.ancestors(testable));
    return nearest.toArray().at((turn >> 1) % nearest.count());
  }

  private best({ atMembers, atControl }: Gains): { commit: number | undefined; gain: number } {
    const { members, hope, postponed, control } = this;
    let best = { commit: control, gain: control === undefined ? -Infinity : atControl };
    for (let i = 0; i < members.length; i++) {
      const gain = atMembers[i] * hope[i];
      if (gain > best.gain && hope[i] > 0 && !postponed.has(members[i]))
        best = { commit: members[i], gain };
    }
    return best;
  }

  /** The testable commits that descend from some of `commits` but not from all. */
  private dividersOf(commits: CommitSet): CommitSet {
    const { history } = this;
    const afterSome = history.descendants(commits).and(this.testable);
    // If two of them can be tested, a test of the earlier one divides them.
    const inside = commits.and(this.testable).minus(this.postponed);
    if (inside.count() > 1) return inside;
    let afterAll = afterSome;
    for (const head of history.heads(commits).toArray())
      afterAll = afterAll.and(history.descendants(history.setOf([head])));
    return afterSome.minus(afterAll);
  }

  /** For each member, whether it is an ancestor of `commit` and could explain its result. */
  private ancestorsOf(commit: number): Uint8Array {
    let flags = this.ancestry.get(commit);
    if (flags) return flags;
    const { history, marks } = this;
    const isOlder = marks[opposite(this.seeking)].has(commit);
    const ancestors = history.ancestors(history.setOf(isOlder ? [] : [commit]));
    flags = new Uint8Array(this.members.length);
    for (let i = 0; i < flags.length; i++) flags[i] = Number(ancestors.has(this.members[i]));
    this.ancestry.set(commit, flags);
    return flags;
  }
}
