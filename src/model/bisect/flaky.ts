// The belief of `bisect run --flaky`. The test fails at a rate p on the commits that have the
// culprit, and at a rate q on the others. Neither is known, so every pair of a grid is weighed:
//
//     P(results | c)  =  Σ prior(p, q) · Π P(result | p or q)
import { Belief, type Estimate, type Estimates, type Outlook } from './belief.js';
import { differingRates, equalRates, type Rates } from './rates.js';
import { opposite, type Side } from './sets.js';
import { entropy } from './weights.js';

/** How likely it is, before any result, that no commit makes a difference. */
const PRIOR_OF_NONE = 0.01;

/** An `Outlook` for each pair of rates, in which yes is a failure. */
type Axis = Record<keyof Outlook, Float64Array>;
type Grid = Record<'withCulprit' | 'without', Axis>;

export class FlakyBelief extends Belief<Side> {
  readonly stopsTests = true;
  readonly trustsEnds = true;
  private readonly verdictsSeen = new Set<Side>();

  private constructor(
    priors: Float64Array,
    private readonly grids: { some: Grid; none: Grid },
    /** For each group and each pair of rates, a term of the sum above. */
    private readonly products: Float64Array[],
    private readonly noneProducts: Float64Array,
    groupOf?: Belief<Side>['groupOf'],
  ) {
    super(priors, groupOf);
  }

  static before(this: void, priors: Float64Array, seeking: Side): FlakyBelief {
    const [some, none] = [differingRates(), equalRates()];
    const axisOf = (rates: Rates[], side: Side): Axis => {
      const rate = Float64Array.from(rates, (pair) => pair[side]);
      return { rate, noise: rate.map(entropy) };
    };
    const gridOf = (rates: Rates[]): Grid => ({
      withCulprit: axisOf(rates, seeking),
      without: axisOf(rates, opposite(seeking)),
    });
    return new FlakyBelief(
      priors,
      { some: gridOf(some), none: gridOf(none) },
      [Float64Array.from(some, ({ prior }) => prior * (1 - PRIOR_OF_NONE))],
      Float64Array.from(none, ({ prior }) => prior * PRIOR_OF_NONE),
    );
  }

  observe(isAncestor: Uint8Array, verdict: Side): void {
    const { products, grids } = this;
    const sides = this.divide(isAncestor, (group) => products.push(products[group].slice()) - 1);
    const failed = verdict === 'bad';
    this.verdictsSeen.add(verdict);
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

  expecting(isAncestor: Uint8Array): FlakyBelief {
    const { priors, grids, groupOf, noneProducts } = this;
    const products = this.products.map((row) => row.slice());
    const copy = new FlakyBelief(priors, grids, products, noneProducts.slice(), groupOf.slice());
    copy.observe(isAncestor, this.chanceOfYes(isAncestor) > 0.5 ? 'bad' : 'good');
    return copy;
  }

  estimates(): Estimates {
    return this.normalized({
      groups: this.products.map((row) => estimateOf(row, this.grids.some)),
      none: estimateOf(this.noneProducts, this.grids.none),
    });
  }

  hasSeenBothSides(): boolean {
    return this.verdictsSeen.size === 2;
  }

  /** An end is tested like any other commit, when it would tell the most. */
  endToTest(): undefined {
    return undefined;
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
