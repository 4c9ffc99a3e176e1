// `ROUNDS=10` makes 500 runs of each case, at which size the goals hold as they are stated.
import t from 'tap';
import { flakyRun, lineOf, meetsGoals, withMerges } from '../support/bisect-runs.js';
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

const line = lineOf(1025);
for (const [onBad, onGood, most, right = 0.93] of CASES) {
  t.test(`bad commits fail at ${onBad}, good ones at ${onGood}`, async (t) => {
    for (const [name, dagOf] of [
      ['a line', () => line],
      ['merges', (random) => withMerges(random, 200)],
    ]) {
      const { ok, figures } = meetsGoals(simulate(dagOf, onBad, onGood), { most, right });
      t.ok(ok, `${name}: ${figures}`);
    }
  });
}
