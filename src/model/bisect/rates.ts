// The failure rates that a flaky test may have, and how likely each is before any result.

export interface Rates {
  /** How often the test fails on a bad commit, and on a good one. */
  bad: number;
  good: number;
  prior: number;
}

const ON_GOOD = [0, 0.005, 0.03, 0.1, 0.25, 0.5, 0.7];

/**
 * For each rate on bad commits, a weight for each rate of `ON_GOOD`. A rare failure is mostly the
 * bug itself, while a frequent one often has other causes too. The weights were tuned on the cases
 * of the flaky simulation; the rates between those listed are served by their neighbours.
 */
const WEIGHTS = new Map([
  [0.02, [100, 10]],
  [0.05, [200, 20]],
  [0.1, [360, 20, 20]],
  [0.2, [360, 10, 10, 10]],
  [0.35, [450, 5, 80, 60]],
  [0.55, [720, 5, 35, 120, 15]],
  [0.75, [60, 5, 25, 70, 330, 20]],
  [0.9, [40, 5, 35, 250, 120, 15, 10]],
  [1, [50, 5, 20, 30, 30, 10, 5]],
]);

/** The rates when some commit makes a difference. */
export function differingRates(): Rates[] {
  return normalized(
    [...WEIGHTS].flatMap(([bad, row]) => row.map((prior, i) => ({ bad, good: ON_GOOD[i], prior }))),
  );
}

/** The rates when none does. A test that always passes or always fails is the commonest. */
export function equalRates(): Rates[] {
  const rates = [0, ...WEIGHTS.keys()];
  return normalized(
    rates.map((rate) => ({ bad: rate, good: rate, prior: rate === 0 || rate === 1 ? 5 : 1 })),
  );
}

function normalized(rates: Rates[]): Rates[] {
  const sum = rates.reduce((sofar, { prior }) => sofar + prior, 0);
  return rates.map((pair) => ({ ...pair, prior: pair.prior / sum }));
}
