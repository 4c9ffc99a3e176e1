// `ROUNDS=20` makes 500 runs of each case, at which size the goals hold as they are stated.
import t from 'tap';
import { lastNumberIn } from '../../dist/model/bisect/printed-number.js';
import { GRAPHS, simulate, TUNED, UNTUNED } from '../support/bisect-metric.js';
import { lineOf, meetsGoals, metricRun } from '../support/bisect-runs.js';
import { ROUNDS } from '../support/random.js';

t.setTimeout(60 * 60 * 1000);

t.test('the last number in some output', async (t) => {
  for (const [output, value] of [
    ['3 runs\nmean: 12.5 ms\n', 12.5],
    ['real\t0m1.234s', 1.234],
    ['\u001b[1;32m17\u001b[0m', 17],
    ['1,234,567.5 ops/sec', 1234567.5],
    ['1,2345', 2345],
    ['delta = -0.5', -0.5],
    ['case-7', 7],
    ['took .25.', 0.25],
    ['waiting...25', 25],
    ['1.5e-3 s', 0.0015],
    ['12errors', 12],
    ['1e999', undefined],
    ['done', undefined],
    ['real\t1m2.500s', 62.5],
    ['real\t0m1,250s', 1.25],
    ['real\t1m 2.50s', 62.5],
    ['took 1h0m3s', 3603],
    ['1:02.50elapsed', 62.5],
    ['sort: 1:02.500 (m:ss.mmm)', 62.5],
    ['run1:25.5', 25.5],
    ['3:25', 25],
    ['2m5ms', 5],
    ['1_234_567 ns/iter', 1234567],
    ["1'234.5", 1234.5],
    ['1\u202f234', 1234],
    ['\u22120.5', -0.5],
    ['1.5E-3s', 0.0015],
  ])
    t.equal(lastNumberIn(output)?.value, value, JSON.stringify(output));
});

t.test('what stands beside the number', async (t) => {
  for (const [output, unit, followsComma] of [
    ['950ms', 'ms', false],
    ['1.2 GiB', 'GiB', false],
    ['1m2s', 's', false],
    ['7 samples', undefined, false],
    ['mean 12,5 s', 's', true],
    ['1,250', undefined, false],
    ['3,4,12', undefined, false],
    ['3,12.5', undefined, false],
  ])
    t.hasStrict(lastNumberIn(output), { unit, followsComma }, JSON.stringify(output));
});

for (const [name, kind] of Object.entries(TUNED)) {
  t.test(`a step that is ${name}`, async (t) => {
    for (const [graph, graphOf] of Object.entries(GRAPHS)) {
      const { ok, figures } = meetsGoals(simulate(kind, graphOf, 25 * ROUNDS), kind);
      t.ok(ok, `${graph}: ${figures}`);
    }
  });
}

t.test('a drift, or a lack of noise, fools no run', async (t) => {
  for (const name of Object.keys(UNTUNED).filter((one) => /drift|warms|no noise|same/.test(one))) {
    const runs = simulate(UNTUNED[name], GRAPHS.line, 4 * ROUNDS, { confidence: 0.999 });
    t.strictSame(
      runs.filter(({ right }) => !right),
      [],
      name,
    );
  }
});

t.test('no single outlier changes the answer, wherever it falls', async (t) => {
  const ends = { good: [0], bad: [32] };
  for (const [kind, outlierOf] of [
    ['just on the other level', (level) => 220 - level],
    ['a million times too high', (level) => 1e6 * level],
  ]) {
    const answers = new Set();
    for (let when = 0; when < 12; when++) {
      const measure = (commit, time) => {
        const level = commit < 11 ? 100 : 120;
        return (time === when ? outlierOf(level) : level) + Math.sin(7 * time);
      };
      answers.add(metricRun(lineOf(33), ends, measure).culprits.join());
    }
    t.strictSame([...answers], ['11'], kind);
  }
});

t.test('the endings of a metric run', async (t) => {
  const stepAt =
    (culprit, skipped = [], [low, high] = [5, 9]) =>
    (commit) =>
      skipped.includes(commit) ? 'skip' : commit < culprit ? low : high;
  for (const [name, measure, culprits, options] of [
    ['the first commit', stepAt(1), [1]],
    ['the last commit', stepAt(19), [19]],
    ['tiny numbers', stepAt(7, [], [2e-9, 3e-9]), [7]],
    ['a small change of a large number', stepAt(7, [], [5e10, 5e10 + 8]), [7]],
    ['from zero to below it', stepAt(7, [], [0, -3]), [7]],
    ['among skipped commits', stepAt(9, [8, 9]), [8, 9, 10]],
    ['with neither end to measure', stepAt(7, [0, 1, 19]), [7]],
    ['before all that can be measured', stepAt(1, [0, 1]), []],
    ['with four jobs', stepAt(7), [7], { jobs: 4 }],
  ]) {
    const ending = metricRun(lineOf(20), { good: [0], bad: [19] }, measure, options);
    t.strictSame(ending.culprits, culprits, name);
  }
});

t.test('jobs save rounds', async (t) => {
  const [one, three] = [1, 3].map((jobs) => {
    const runs = simulate(TUNED['twice the noise, up'], GRAPHS.line, 10, { jobs });
    return runs.reduce((sum, { tests }) => sum + tests / jobs, 0);
  });
  t.ok(three < 0.6 * one, `${one} and ${three} rounds`);
});
