// Bayes' rule for a flaky test. A hypothesis is a culprit c and two failure rates, p for the
// commits of `c::` and q for all others, or else it is that no commit makes a difference:
//
//     P(c, p, q | results)  ∝  prior(c) · prior(p, q) · Π P(result | p or q)
//
// Candidates that are ancestors of the same tested commits have the same product, so it is kept
// once for each such group. The cost then grows with the tests, and hardly with the range.
import { differingRates, equalRates, type Rates } from './rates.js';
import { opposite, type Side } from './sets.js';
import { entropy } from './weights.js';
import { entryOf } from '../collections.js';

/** How likely it is, before any result, that no commit makes a difference. */
const PRIOR_OF_NONE = 0.01;

/** The expected failure rate of some commits, and the expected entropy of a result there. */
interface Outlook {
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

/** An `Outlook` for each pair of rates. */
type Axis = Record<keyof Outlook, Float64Array>;
type Grid = Record<'withCulprit' | 'without', Axis>;

export class Belief {
  private constructor(
    /** For each commit. They sum to 1, and are 0 for a commit that is no candidate. */
    readonly priors: Float64Array,
    private readonly grids: { some: Grid; none: Grid },
    /** For each commit, its group. */
    readonly groupOf: Int32Array,
    /** For each group and each pair of rates, the product above without `prior(c)`. */
    private readonly products: Float64Array[],
    private readonly noneProducts: Float64Array,
  ) {}

  static before(priors: Float64Array, seeking: Side): Belief {
    const [some, none] = [differingRates(), equalRates()];
    const axisOf = (rates: Rates[], side: Side): Axis => {
      const rate = Float64Array.from(rates, (pair) => pair[side]);
      return { rate, noise: rate.map(entropy) };
    };
    const gridOf = (rates: Rates[]): Grid => ({
      withCulprit: axisOf(rates, seeking),
      without: axisOf(rates, opposite(seeking)),
    });
    return new Belief(
      priors,
      { some: gridOf(some), none: gridOf(none) },
      new Int32Array(priors.length),
      [Float64Array.from(some, ({ prior }) => prior * (1 - PRIOR_OF_NONE))],
      Float64Array.from(none, ({ prior }) => prior * PRIOR_OF_NONE),
    );
  }

  clone(): Belief {
    const products = this.products.map((row) => row.slice());
    const { priors, grids, groupOf, noneProducts } = this;
    return new Belief(priors, grids, groupOf.slice(), products, noneProducts.slice());
  }

  /** Takes in one result. `isAncestor` is 1 for the ancestors of the commit that was tested. */
  observe(isAncestor: Uint8Array, failed: boolean): void {
    const { groupOf, products, grids } = this;
    // A group keeps the side that its first member is on, and the others form a new group.
    const sides: number[] = [];
    const offshoots = new Map<number, number>();
    for (let commit = 0; commit < groupOf.length; commit++) {
      const [group, side] = [groupOf[commit], isAncestor[commit]];
      if ((sides[group] ??= side) === side) continue;
      groupOf[commit] = entryOf(offshoots, group, () => products.push(products[group].slice()) - 1);
      sides[groupOf[commit]] = side;
    }

    let largest = multiply(this.noneProducts, grids.none.without.rate, failed);
    products.forEach((row, group) => {
      const { rate } = sides[group] ? grids.some.withCulprit : grids.some.without;
      largest = Math.max(largest, multiply(row, rate, failed));
    });
    // Only ratios matter, and a long product would round to 0.
    if (largest > 1e-20) return;
    for (const row of [...products, this.noneProducts])
      row.forEach((product, i) => (row[i] = product / largest));
  }

  /** `none.density` is the probability that no commit makes a difference. */
  estimates(): { groups: Estimate[]; none: Estimate } {
    const groups = this.products.map((row) => estimateOf(row, this.grids.some));
    const none = estimateOf(this.noneProducts, this.grids.none);
    let total = none.density;
    for (let commit = 0; commit < this.priors.length; commit++)
      total += this.priors[commit] * groups[this.groupOf[commit]].density;
    for (const estimate of [...groups, none]) estimate.density /= total;
    return { groups, none };
  }
}

/** Returns the largest of the new products. */
function multiply(products: Float64Array, rates: Float64Array, failed: boolean): number {
  let largest = 0;
  for (let i = 0; i < products.length; i++) {
    products[i] *= failed ? rates[i] : 1 - rates[i];
    if (products[i] > largest) largest = products[i];
  }
  return largest;
}

function estimateOf(products: Float64Array, grid: Grid): Estimate {
  let density = 0;
  for (let i = 0; i < products.length; i++) density += products[i];
  const meanOf = (values: Float64Array): number => {
    let sum = 0;
    for (let i = 0; i < products.length; i++) sum += products[i] * values[i];
    return density === 0 ? 0 : sum / density;
  };
  const outlookOf = ({ rate, noise }: Axis): Outlook => ({
    rate: meanOf(rate),
    noise: meanOf(noise),
  });
  return { density, withCulprit: outlookOf(grid.withCulprit), without: outlookOf(grid.without) };
}
