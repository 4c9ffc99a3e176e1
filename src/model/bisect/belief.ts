// Bayes' rule for a test whose results are noisy. A hypothesis is a culprit c, after which the
// commits of `c::` behave in one way and all others in another; or it is that none makes a difference:
//
//     P(c | results)  ∝  prior(c) · P(results | c)
//
// Candidates that are ancestors of the same tested commits have the same last term, so it is kept
// once for each such group. The cost then grows with the tests, and hardly with the range.
// `flaky.ts` gives that term for passes and failures, and `metric.ts` for numbers.
import { entryOf } from '../collections.js';

/** How often a yes-or-no result is yes on some commits, and the expected entropy of that result. */
export interface Outlook {
  rate: number;
  noise: number;
}

/** What the results say of a group of candidates, or of there being no culprit. */
export interface Estimate {
  /** The probability of each candidate, for each unit of its prior. */
  density: number;
  /** If so, what to expect of the commits that have the culprit, and of the others. */
  withCulprit: Outlook;
  without: Outlook;
}

/** `none.density` is the probability that no commit makes a difference. */
export interface Estimates {
  groups: Estimate[];
  none: Estimate;
}

/** The end of the range that has the culprit, or the one that lacks it. */
export type End = 'newer' | 'older';

export abstract class Belief<Result> {
  /** Whether a running test can lose its worth through the results of others. */
  abstract readonly stopsTests: boolean;
  /** Whether the ends are taken to differ if one of them can't be tested. */
  abstract readonly trustsEnds: boolean;

  constructor(
    /** For each commit. They sum to 1, and are 0 for a commit that is no candidate. */
    readonly priors: Float64Array,
    /** For each commit, its group. */
    readonly groupOf = new Int32Array(priors.length),
  ) {}

  /** Takes in one result. `isAncestor` is 1 for the ancestors of the commit that was tested. */
  abstract observe(isAncestor: Uint8Array, result: Result): void;
  /** The belief as it would be if a test ended as it most likely will. */
  abstract expecting(isAncestor: Uint8Array): Belief<Result>;
  abstract estimates(): Estimates;
  /** Whether the results show a difference, so that an answer would rest on more than the marks. */
  abstract hasSeenBothSides(): boolean;
  /** The end that must be tested before the search can go on, if any. */
  abstract endToTest(): End | undefined;

  /** For each commit, the probability that it is the culprit. */
  probabilities(groups = this.estimates().groups): Float64Array {
    const { priors, groupOf } = this;
    const probabilities = new Float64Array(priors.length);
    for (let i = 0; i < priors.length; i++)
      probabilities[i] = priors[i] * groups[groupOf[i]].density;
    return probabilities;
  }

  /** The probability that a test of a commit with these ancestors says yes. */
  protected chanceOfYes(isAncestor: Uint8Array): number {
    const { groups, none } = this.estimates();
    return this.probabilities(groups).reduce((sum, probability, i) => {
      const { withCulprit, without } = groups[this.groupOf[i]];
      return sum + probability * (isAncestor[i] ? withCulprit : without).rate;
    }, none.density * none.without.rate);
  }

  /**
   * Divides each group that a test tells apart. `addCopyOf` gives the number of a new group.
   * Returns, for each group, 1 if it is among the tested commit's ancestors.
   */
  protected divide(isAncestor: Uint8Array, addCopyOf: (group: number) => number): number[] {
    const { groupOf } = this;
    const sides: number[] = [];
    const offshoots = new Map<number, number>();
    for (let commit = 0; commit < groupOf.length; commit++) {
      const [group, side] = [groupOf[commit], isAncestor[commit]];
      // A group stays on the side of its first member.
      if ((sides[group] ??= side) === side) continue;
      groupOf[commit] = entryOf(offshoots, group, () => addCopyOf(group));
      sides[groupOf[commit]] = side;
    }
    return sides;
  }

  /** Scales the densities so that all probabilities sum to 1. */
  protected normalized({ groups, none }: Estimates): Estimates {
    let total = none.density;
    for (let commit = 0; commit < this.priors.length; commit++)
      total += this.priors[commit] * groups[this.groupOf[commit]].density;
    for (const estimate of [...groups, none]) estimate.density /= total;
    return { groups, none };
  }
}
