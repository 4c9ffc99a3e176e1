// Simulated benchmarks with a planted change, for `bisect run --metric`. The noise is 1.
import { lineOf, metricRun, withMerges } from './bisect-runs.js';
import { range, seeded } from './random.js';

const SIZE = 128;
const LEVEL = 100;

export const GRAPHS = {
  line: () => lineOf(SIZE + 1),
  merges: (random) => withMerges(random, SIZE),
};

const uniform = (random) => (random.below(2 ** 30) + 0.5) / 2 ** 30;
const normal = (random) =>
  Math.sqrt(-2 * Math.log(uniform(random))) * Math.cos(2 * Math.PI * uniform(random));

const USUAL = {
  /** One for each culprit. */
  steps: [],
  noise: normal,
  /** One measurement in twenty is 5 to 50 too high, and so may land on the other level. */
  outlier: (random) => (random.chance(0.05) ? 5 + 45 * uniform(random) : 0),
  drift: () => 0,
  /** What a commit adds of its own, the same each time. */
  scatter: 0,
  print: (value) => value,
};
const EXACT = { noise: () => 0, outlier: () => 0 };
const skewed = (random) => Math.exp(normal(random)) / 2.16;

/** The cases that the model was tuned on, with the most tests and the least share of right answers. */
export const TUNED = {
  '20 times the noise': { steps: [20], most: 16, right: 0.99 },
  'twice the noise, up': { steps: [2], most: 60, right: 0.92 },
  'twice the noise, down': { steps: [-2], most: 60, right: 0.92 },
  absent: { most: 150, right: 0.95 },
};

export const UNTUNED = {
  'as large as the noise': { steps: [1] },
  '5, with skewed noise': { steps: [5], noise: skewed },
  '2, with skewed noise': { steps: [2], noise: skewed },
  'absent, with skewed noise': { noise: skewed },
  '5, with one outlier in five': { steps: [5], outlier: (random) => 30 * random.chance(0.2) },
  'two steps of 10': { steps: [10, 10] },
  'two steps, of 20 and 5': { steps: [20, 5] },
  '5, drifting by 0.2 a test': { steps: [5], drift: (time) => 0.2 * time },
  '5, drifting in waves of 5': { steps: [5], drift: (time) => 5 * Math.sin(time / 10) },
  'absent, drifting by 0.2 a test': { drift: (time) => 0.2 * time },
  'absent, drifting with no noise': { ...EXACT, drift: (time) => time },
  'absent, as the machine warms up': { drift: (time) => 20 * Math.exp(-time / 5) },
  '2, in whole numbers': { steps: [2], noise: (random) => normal(random) / 2, print: Math.round },
  '1, with no noise': { ...EXACT, steps: [1] },
  '20, with no noise, and each commit differs by 1': { ...EXACT, steps: [20], scatter: 1 },
  'the same number every time': EXACT,
};

/** For each run, its tests, and 1 if it named a culprit, or none where there is none. */
export function simulate(kind, graphOf, runs, options) {
  const { steps, noise, outlier, drift, scatter, print } = { ...USUAL, ...kind };
  return range(runs).map((seed) => {
    const random = seeded(seed);
    const dag = graphOf(random);
    const planted = steps.map(() => 1 + random.below(dag.size - 1));
    const affected = planted.map((culprit) => dag.descendants(dag.setOf([culprit])));
    const levels = range(dag.size).map((commit) =>
      steps.reduce(
        (level, step, i) => level + (affected[i].has(commit) ? step : 0),
        LEVEL + scatter * normal(random),
      ),
    );
    const measure = (commit, time) =>
      print(levels[commit] + drift(time) + noise(random) + outlier(random));
    const { culprits, tests } = metricRun(
      dag,
      { good: [0], bad: [dag.size - 1] },
      measure,
      options,
    );
    const isRight =
      culprits?.length === Math.min(1, steps.length) && culprits.every((c) => planted.includes(c));
    return { tests, right: Number(isRight) };
  });
}
