// The belief of `bisect run --metric`: the number that the test gives has one level on the commits
// that have the culprit, and another on the rest. `series.ts` tells how well each culprit fits.
//
//     when                                            the next measurement is of
//     it is not yet clear that the ends differ        each end in turn
//     the last few all fell on one side               the other side's end, in case of a drift
//     otherwise                                       the commit that best halves the belief
import { Belief, type End, type Estimate, type Estimates, type Outlook } from './belief.js';
import { EMPTY_SERIES, extended, scaleOf, type Series } from './series.js';
import { entropy } from './weights.js';

/** A number that changes a little at every commit has no culprit, so a run gives up after this many. */
export const MOST_MEASUREMENTS = 400;

const PRIOR_OF_NONE = 0.3;
/** The search begins after this many measurements, once no difference is this unlikely. */
const [OPENING, DOUBT] = [4, 0.1];
const LONGEST_ON_ONE_SIDE = 5;
/** This many measurements that are all the same show that the number never changes. */
const ENOUGH_ALIKE = 12;
/** An outlier may land just on the other level, so one measurement gives at most these odds. */
const CHANCE_TO_MISLEAD = 0.06;

/** To choose a commit, a measurement counts as a fair answer to "does it have the culprit?". */
const outlookOf = (rate: number): Outlook => ({ rate, noise: entropy(rate) });
const TELLING = { withCulprit: outlookOf(0.9), without: outlookOf(0.1) };
const UNTELLING = { withCulprit: outlookOf(0.5), without: outlookOf(0.5) };

export class MetricBelief extends Belief<number> {
  /** Each measurement tells of the levels and the noise, wherever it is taken. */
  readonly stopsTests = false;
  /** A mark says nothing of a level. */
  readonly trustsEnds = false;
  private values: number[] = [];
  private groups: Series[] = [EMPTY_SERIES];
  private none = EMPTY_SERIES;
  private lastEnd: End = 'newer';

  static before(this: void, priors: Float64Array): MetricBelief {
    return new MetricBelief(priors);
  }

  observe(isAncestor: Uint8Array, value: number): void {
    const groups = [...this.groups];
    const sides = this.divide(isAncestor, (group) => groups.push(groups[group]) - 1);
    this.values = [...this.values, value];
    const scale = scaleOf(this.values);
    this.groups = groups.map((series, group) => extended(series, value, sides[group], scale));
    this.none = extended(this.none, value, 0, scale);
    const below = isAncestor.reduce((sum, flag, i) => sum + flag * this.priors[i], 0);
    this.lastEnd = below > 0.5 ? 'newer' : 'older';
  }

  expecting(isAncestor: Uint8Array): MetricBelief {
    const { values, groups, none, priors, groupOf } = this;
    const copy = new MetricBelief(priors, groupOf.slice());
    Object.assign(copy, { values, groups, none });
    const side = Number(this.chanceOfYes(isAncestor) > 0.5);
    const alike = values.filter((_, i) => this.leader().sides[i] === side);
    copy.observe(isAncestor, alike.at(-1) ?? values.at(-1) ?? 0);
    return copy;
  }

  estimates(): Estimates {
    const { values, none } = this;
    const leader = this.leader();
    const most = Math.max(leader.logLikelihood, none.logLikelihood);
    const likelihoodOf = (series: Series): number => Math.exp(series.logLikelihood - most);
    const isConstant = values.length >= ENOUGH_ALIKE && new Set(values).size === 1;
    const groups = this.groups.map((series): Estimate => {
      // Commits before or after all that can be measured are no different from there being no culprit.
      if (isConstant || (values.length >= OPENING && !hasBothSides(series)))
        return { density: 0, ...TELLING };
      const disagreements = series.sides.filter((side, i) => side !== leader.sides[i]).length;
      const ifMisled = likelihoodOf(leader) * CHANCE_TO_MISLEAD ** disagreements;
      return {
        density: (1 - PRIOR_OF_NONE) * Math.max(likelihoodOf(series), ifMisled),
        ...TELLING,
      };
    });
    const density = PRIOR_OF_NONE * likelihoodOf(none);
    return this.normalized({ groups, none: { density, ...UNTELLING } });
  }

  hasSeenBothSides(): boolean {
    return this.values.length >= OPENING;
  }

  endToTest(): End | undefined {
    if (this.values.length < OPENING || this.estimates().none.density > DOUBT)
      return this.lastEnd === 'newer' ? 'older' : 'newer';
    const latest = this.leader().sides.slice(-LONGEST_ON_ONE_SIDE);
    if (latest.includes(0) && latest.includes(1)) return undefined;
    return latest.includes(1) ? 'older' : 'newer';
  }

  private leader(): Series {
    return this.groups.reduce((best, one) => (one.logLikelihood > best.logLikelihood ? one : best));
  }
}

function hasBothSides({ sides }: Series): boolean {
  return sides.includes(0) && sides.includes(1);
}

/** The level of some measurements, which no outlier moves. */
export function median(values: readonly number[]): number {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[sorted.length >> 1] + sorted[(sorted.length - 1) >> 1]) / 2;
}
