// `ROUNDS=10` makes 500 runs of each case, at which size the goals hold as they are stated.
import t from 'tap';
import { Dag } from '../../dist/model/index.js';
import { flakyRun, lineOf } from '../support/bisect-runs.js';
import { range, ROUNDS, seeded } from '../support/random.js';

t.setTimeout(60 * 60 * 1000);

const RUNS = 50 * ROUNDS;
/**
 * How often a bad and a good commit fail, the most tests on average for 1,024 commits, and the
 * least share of right answers. The last case is one that the prior thinks unlikely.
 */
const CASES = [
  [0.5, 0, 58],
  [0.3, 0, 108],
  [0.1, 0, 357],
  [0.9, 0.1, 35],
  [0.8, 0.2, 80],
  [0.5, 0.1, 170, 0.8],
];

/** Topics of up to 12 commits, each forked a while ago and merged into the trunk. */
function withMerges(random, size) {
  const [parents, trunk] = [[[]], [0]];
  while (parents.length < size) {
    parents.push([trunk[Math.max(0, trunk.length - 1 - random.below(10))]]);
    for (let more = random.below(12); more > 0; more--) parents.push([parents.length - 1]);
    trunk.push(parents.push([trunk.at(-1), parents.length - 1]) - 1);
  }
  return Dag.fromParents(parents);
}

function simulate(dagOf, onBad, onGood) {
  return range(RUNS).map((seed) => {
    const random = seeded(seed);
    const dag = dagOf(random);
    const culprit = 1 + random.below(dag.size - 1);
    const affected = dag.descendants(dag.setOf([culprit]));
    const verdictOf = (commit) =>
      random.chance(affected.has(commit) ? onBad : onGood) ? 'bad' : 'good';
    const { culprits, tests } = flakyRun(dag, { good: [0], bad: [dag.size - 1] }, verdictOf);
    return { tests, right: Number(culprits.join() === String(culprit)) };
  });
}

/** The mean, and how far by chance alone a smaller sample may be from that of 500 runs. */
function meanOf(values) {
  const mean = values.reduce((sum, value) => sum + value) / values.length;
  const variance = values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length;
  return { mean, leeway: 3 * Math.sqrt(variance * Math.max(0, 1 / values.length - 1 / 500)) };
}

const line = lineOf(1025);
for (const [onBad, onGood, most, accuracy = 0.93] of CASES) {
  t.test(`bad commits fail at ${onBad}, good ones at ${onGood}`, async (t) => {
    for (const [name, dagOf] of [
      ['a line', () => line],
      ['merges', (random) => withMerges(random, 200)],
    ]) {
      const runs = simulate(dagOf, onBad, onGood);
      const [tests, right] = ['tests', 'right'].map((key) => meanOf(runs.map((run) => run[key])));
      const figures = `${name}: ${tests.mean.toFixed(1)} tests, ${(100 * right.mean).toFixed(1)}% right`;
      t.ok(right.mean + right.leeway >= accuracy && tests.mean - tests.leeway <= most, figures);
    }
  });
}
