// The failure rates that a flaky test may have, and how likely each is before any result.

export interface Rates {
  /** How often the test fails on a bad commit, and on a good one. */
  bad: number;
  good: number;
  prior: number;
}

/**
 * Each row is a rate on bad commits, its weight, and the chance that a good commit then never
 * fails. A rare failure is mostly the bug itself, while a frequent one often has other causes too.
 */
const ON_BAD = [
  [0.02, 1, 0.9],
  [0.05, 2, 0.9],
  [0.1, 4, 0.9],
  [0.18, 4, 0.9],
  [0.3, 5, 0.9],
  [0.5, 8, 0.9],
  [0.65, 3, 0.3],
  [0.8, 6, 0.1],
  [0.9, 3, 0.1],
  [1, 2, 0.3],
];

/** Each row is a rate on good commits that do fail, and its weight. */
const ON_GOOD = [
  [0.005, 0.2],
  [0.03, 1],
  [0.1, 3],
  [0.2, 7],
  [0.3, 5],
  [0.5, 1],
  [0.7, 0.5],
];

/** Rates whose odds differ by less than this count as the same. */
const LEAST_ODDS_RATIO = 2.5;

/** The rates when some commit makes a difference. */
export function differingRates(): Rates[] {
  const rows = ON_BAD.map(([bad, weight, neverFails]) => {
    const failing = ON_GOOD.filter(
      ([good]) => bad * (1 - good) >= LEAST_ODDS_RATIO * good * (1 - bad),
    );
    const pairs = failing.map(([good, prior]) => ({ bad, good, prior }));
    return [
      { bad, good: 0, prior: weight * neverFails },
      ...scaledTo(weight * (1 - neverFails), pairs),
    ];
  });
  return scaledTo(1, rows.flat());
}

/** The rates when none does. A test that always passes or always fails is the commonest. */
export function equalRates(): Rates[] {
  const rates = [0, ...ON_BAD.map(([rate]) => rate)];
  return scaledTo(
    1,
    rates.map((rate) => ({ bad: rate, good: rate, prior: rate === 0 || rate === 1 ? 5 : 1 })),
  );
}

function scaledTo(total: number, rates: Rates[]): Rates[] {
  const sum = rates.reduce((sofar, { prior }) => sofar + prior, 0);
  return rates.map((pair) => ({ ...pair, prior: (pair.prior * total) / sum }));
}
