// How well a series of measurements fits one culprit. Each measurement is either an outlier, or
//
//     the machine's level + the step, if the commit has the culprit + normal noise
//
// The level may drift as a random walk. The level, the step and the noise are unknown, and are
// integrated out: a Kalman filter follows the level, and what it fails to predict is regressed on
// having the culprit. Which measurements are outliers is unknown too, so a series keeps the
// likeliest few readings of that. Nothing here depends on the unit, or on a threshold.

/** The variance of the drift from one measurement to the next, in units of the noise's. */
const DRIFTS = [
  { variance: 0, prior: 0.8 },
  { variance: 0.03, prior: 0.15 },
  { variance: 1, prior: 0.05 },
];
const OUTLIER_RATE = 0.05;
const KEPT_READINGS = 8;
/** Steps below about this many times the noise are unlikely. Above it, each size is as likely as its double. */
const SMALLEST_STEP = 0.7;
/** Twice the logarithm of the span of likely steps: they go up or down, and over two powers of ten. */
const STEP_SPAN = 10;
/** Commits on one side of the culprit differ too, by at least this share of the numbers' spread. */
const LEAST_SCATTER = 0.02;
/** The spread leaves out this share of the numbers at each extreme. */
const TRIMMED = 0.12;

/** What all measurements so far tell of the size of things. */
export interface Scale {
  /** The least variance that the noise can have, or equal numbers would be infinitely likely. */
  leastNoise: number;
  /** An outlier may lie anywhere within this span. */
  span: number;
}

/** `y` is the measured number, and `x` is 1 with the culprit and 0 without. */
interface Filter {
  /** What it predicts for each, and the variance of that, in units of the noise's. */
  y: number;
  x: number;
  variance: number;
  /** Sums over the errors of its predictions, each divided by its variance. */
  yy: number;
  xy: number;
  xx: number;
  logVariances: number;
}

/** One guess at which measurements are outliers. */
interface Reading {
  inliers: number;
  outliers: number;
  /** One for each of `DRIFTS`. */
  filters: Filter[];
  logLikelihood: number;
}

export interface Series {
  /** For each measurement, whether its commit has the culprit. */
  sides: readonly number[];
  readings: readonly Reading[];
  logLikelihood: number;
}

const NEW_FILTER: Filter = { y: 0, x: 0, variance: Infinity, yy: 0, xy: 0, xx: 0, logVariances: 0 };

export const EMPTY_SERIES: Series = {
  sides: [],
  readings: [{ inliers: 0, outliers: 0, filters: DRIFTS.map(() => NEW_FILTER), logLikelihood: 0 }],
  logLikelihood: 0,
};

export function scaleOf(values: readonly number[]): Scale {
  const unitOf = (value: number): number => {
    const [digits, exponent] = value.toExponential().split('e');
    return 10 ** (Number(exponent) - (digits.split('.').at(1)?.length ?? 0));
  };
  const sorted = [...values].sort((a, b) => a - b);
  const widthWithout = (extremes: number): number =>
    Math.max(0, (sorted.at(-1 - extremes) ?? 0) - (sorted.at(extremes) ?? Infinity));
  const [range, spread] = [widthWithout(0), widthWithout(Math.ceil(TRIMMED * values.length))];
  // Rounding to the last digit that the numbers have is a noise too.
  const unit = Math.max(Math.min(1, ...values.map(unitOf)), 1e-9 * range);
  return {
    leastNoise: unit ** 2 / 12 + (LEAST_SCATTER * spread) ** 2,
    span: 2 * Math.max(range, 5 * unit),
  };
}

/** The series with one more measurement. */
export function extended(series: Series, y: number, x: number, scale: Scale): Series {
  const readingOf = (inliers: number, outliers: number, filters: Filter[]): Reading => {
    const fits = filters.map(
      (filter, i) => Math.log(DRIFTS[i].prior) + fit(filter, inliers, scale),
    );
    const logLikelihood =
      logSum(fits) +
      inliers * Math.log(1 - OUTLIER_RATE) +
      outliers * Math.log(OUTLIER_RATE / scale.span);
    return { inliers, outliers, filters, logLikelihood };
  };
  const readings = series.readings
    .flatMap(({ inliers, outliers, filters }) => {
      const drifted = filters.map((filter, i) => ({
        ...filter,
        variance: filter.variance + DRIFTS[i].variance,
      }));
      const corrected = drifted.map((filter) => correctedBy(filter, y, x));
      return [
        readingOf(inliers + 1, outliers, corrected),
        readingOf(inliers, outliers + 1, drifted),
      ];
    })
    .sort((a, b) => b.logLikelihood - a.logLikelihood);
  // If the noise is larger than it first seemed, only the reading with no outlier can recover.
  const kept = readings.filter(({ outliers }, i) => i < KEPT_READINGS || outliers === 0);
  return {
    sides: [...series.sides, x],
    readings: kept,
    logLikelihood: logSum(kept.map(({ logLikelihood }) => logLikelihood)),
  };
}

function correctedBy(filter: Filter, y: number, x: number): Filter {
  if (filter.variance === Infinity) return { ...filter, y, x, variance: 1 };
  const [dy, dx, total] = [y - filter.y, x - filter.x, filter.variance + 1];
  const gain = filter.variance / total;
  return {
    y: filter.y + gain * dy,
    x: filter.x + gain * dx,
    variance: gain,
    yy: filter.yy + (dy * dy) / total,
    xy: filter.xy + (dx * dy) / total,
    xx: filter.xx + (dx * dx) / total,
    logVariances: filter.logVariances + Math.log(total),
  };
}

/** The logarithm of the inliers' likelihood. The first one only fixes the level. */
function fit({ yy, xy, xx, logVariances }: Filter, inliers: number, scale: Scale): number {
  const errors = inliers - 1;
  if (errors < 1) return errors === 0 ? 0 : -Infinity;
  const step = xx === 0 ? 0 : xy / xx;
  const squares = Math.max(0, yy - step * xy) + errors * scale.leastNoise;
  const ofNoise =
    logGammaOfHalf(errors) - (errors * Math.log(Math.PI * squares) + logVariances) / 2;
  if (xx === 0) return ofNoise;
  // The expected square of the step, in units of the noise, and the prior density of such a step.
  const size = (step ** 2 * errors) / squares + 1 / xx;
  const prior = size ** 2 / (size + SMALLEST_STEP ** 2) ** 2.5 / STEP_SPAN;
  return ofNoise + Math.log(prior * Math.sqrt((2 * Math.PI) / xx));
}

/** log Γ(n / 2), by Stirling's formula. */
function logGammaOfHalf(n: number): number {
  const z = n / 2;
  return (z - 0.5) * Math.log(z) - z + Math.log(2 * Math.PI) / 2 + 1 / (12 * z);
}

function logSum(logs: number[]): number {
  const most = Math.max(...logs);
  if (most === -Infinity) return most;
  return most + Math.log(logs.reduce((sum, log) => sum + Math.exp(log - most), 0));
}
