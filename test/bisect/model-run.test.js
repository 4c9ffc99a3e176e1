import assert from 'node:assert/strict';
import t from 'tap';
import { FlakyBelief } from '../../dist/model/bisect/flaky.js';
import { midpoint } from '../../dist/model/bisect/midpoint.js';
import { NoisySearch } from '../../dist/model/bisect/noisy.js';
import { differingRates, equalRates } from '../../dist/model/bisect/rates.js';
import { ancestorSums, lumpsOf } from '../../dist/model/bisect/weights.js';
import { Dag } from '../../dist/model/index.js';
import { flakyRun, lineOf, plainRun, runMarks, withMerges } from '../support/bisect-runs.js';
import { ancestorSets, randomGraph, range, ROUNDS, seeded } from '../support/random.js';

function randomHistory(seed, size = 50) {
  const random = seeded(seed);
  const parents = randomGraph(random, 3 + random.below(size), { roots: seed % 2 ? 0.1 : 0 });
  const [dag, above] = [Dag.fromParents(parents), ancestorSets(parents)];
  const where = (holds) => random.pick(range(parents.length).filter(holds));
  return { random, parents, dag, above, where };
}

t.test('sums over ancestors match naive ones', async (t) => {
  for (const seed of range(60 * ROUNDS)) {
    const { random, dag, above } = randomHistory(seed, 120);
    const weights = Float64Array.from(above, () => random.below(4));
    const exact = above.map((set) => [...set].reduce((sum, c) => sum + weights[c], 0));
    assert.deepEqual([...ancestorSums(dag, lumpsOf(weights, 200), (c) => weights[c])], exact);
  }
  const ones = new Float64Array(5000).fill(1);
  const sums = ancestorSums(lineOf(5000), lumpsOf(ones, 100), () => 1);
  t.ok(
    sums.every((sum, c) => Math.abs(sum - (c + 1)) <= 50),
    'and are off by at most a lump',
  );
});

t.test('with a bug and its fix, a run names one of them', async (t) => {
  const named = { bad: 0, good: 0 };
  for (const seed of range(2500 * ROUNDS)) {
    const { random, parents, dag, above, where } = randomHistory(seed);
    const bug = where(() => true);
    const fix = where((c) => c !== bug && above[c].has(bug));
    // No test tells this from a fix at the root of a history that the "fix" merged.
    if (fix === undefined || (seed % 2 && parents[bug].length === 0 && parents[fix].length > 1))
      continue;
    const truth = (c) => (above[c].has(bug) && !above[c].has(fix) ? 'bad' : 'good');
    const ends = {
      bad: [where((c) => truth(c) === 'bad')],
      good: [where((c) => above[c].has(fix))],
    };
    const { seeking, culprits } = plainRun(dag, ends, truth, { jobs: 1 + random.below(3) });
    assert.deepEqual(culprits, [seeking === 'bad' ? bug : fix], `seed ${seed}`);
    named[seeking]++;
  }
  t.ok(named.bad > 20 && named.good > 20, JSON.stringify(named));
});

t.test('a single change is found in either direction, past skipped commits', async (t) => {
  const seen = { found: 0, ambiguous: 0 };
  for (const seed of range(2000 * ROUNDS)) {
    const { random, dag, above, where } = randomHistory(seed);
    const culprit = where(() => true);
    const [newer, older] = random.chance(0.5) ? ['bad', 'good'] : ['good', 'bad'];
    const end = where((c) => above[c].has(culprit));
    const start = where((c) => above[end].has(c) && !above[c].has(culprit));
    if (start === undefined) continue;
    const broken = above.map(() => seed % 3 === 0 && random.chance(0.2));
    const truth = (c) => (broken[c] ? 'skip' : above[c].has(culprit) ? newer : older);
    const { seeking, culprits } = plainRun(dag, { [newer]: [end], [older]: [start] }, truth, {
      jobs: 1 + random.below(3),
    });
    assert.ok(seeking === newer && culprits.includes(culprit), `seed ${seed}`);
    assert.ok(culprits.length === 1 || culprits.some((c) => broken[c]), `seed ${seed}`);
    seen[culprits.length === 1 ? 'found' : 'ambiguous']++;
  }
  t.ok(seen.found > 500 && seen.ambiguous > 30, JSON.stringify(seen));
});

t.test('whatever the results, a run ends, and a constant test blames nobody', async (t) => {
  for (const seed of range(600 * ROUNDS)) {
    const { random, dag, above, where } = randomHistory(seed);
    const bad = where(() => true);
    const ends = { bad: [bad], good: [where((c) => c !== bad)] };
    for (const verdict of ['good', 'bad'])
      assert.equal(
        plainRun(dag, ends, () => verdict).disputed,
        ends[verdict === 'good' ? 'bad' : 'good'][0],
        `seed ${seed}`,
      );
    const states = above.map(() => random.pick(['good', 'bad']));
    const { disputed, seeking, culprits } = plainRun(dag, ends, (c) => states[c]);
    assert.ok(
      disputed !== undefined || (culprits.length === 1 && states[culprits[0]] === seeking),
      `seed ${seed}`,
    );
  }
  t.pass('no seed has failed');
});

t.test('an older bug on a side branch is not blamed on that branch', async (t) => {
  // 1 is bad and 2 mends it. The side branch 4, 5, 6 forks from 1, and 8 is the new bug.
  const dag = Dag.fromParents([[], [0], [1], [2], [1], [4], [5], [3, 6], [7]]);
  const truth = (c) => ([1, 4, 5, 6, 8].includes(c) ? 'bad' : 'good');
  t.strictSame(plainRun(dag, { good: [3], bad: [8] }, truth).culprits, [8], 'the new bug is named');
});

t.test('a run needs few tests', async (t) => {
  const mean = (counts) => counts.reduce((sum, count) => sum + count) / counts.length;
  const counts = range(33).map((i) => {
    const culprit = i < 17 ? 5 + 10 * i : 65 + 10 * i;
    const truth = (c) => (c >= 169 && c < 230 ? 'skip' : c >= culprit ? 'bad' : 'good');
    const { culprits, tests } = plainRun(lineOf(400), { good: [0], bad: [399] }, truth);
    assert.deepEqual(culprits, [culprit]);
    return tests.length;
  });
  t.ok(mean(counts) < 11, `${mean(counts)} tests with 61 of 400 commits broken`);
  for (const [jobs, rounds] of [
    [1, 10],
    [3, 5],
    [7, 4],
  ]) {
    const run = plainRun(
      lineOf(1025),
      { good: [0], bad: [1024] },
      (c) => (c >= 700 ? 'bad' : 'good'),
      { jobs },
    );
    t.hasStrict(run, { culprits: [700], rounds }, `${jobs} jobs`);
  }
});

t.test('between releases, a run takes hardly more tests than halving does', async (t) => {
  let [ours, halving] = [0, 0];
  for (const seed of range(200 * ROUNDS)) {
    const random = seeded(seed);
    const dag = withMerges(random, 300);
    const before = (commit) => dag.ancestors(dag.setOf([commit]));
    let good = dag.size - 1;
    while (good > 80) [good] = dag.parentsOf(good);
    let left = before(dag.size - 1).minus(before(good));
    const culprit = random.pick(left.toArray());
    const affected = dag.descendants(dag.setOf([culprit]));
    const truth = (c) => (affected.has(c) ? 'bad' : 'good');
    const { culprits, tests } = plainRun(dag, { good: [good], bad: [dag.size - 1] }, truth);
    assert.deepEqual(culprits, [culprit], `seed ${seed}`);
    ours += tests.length;
    // Git's choice, with no check of the answer.
    for (; left.count() > 1; halving++) {
      const next = midpoint(dag, dag.all(), left, dag.setOf());
      left = affected.has(next) ? left.and(before(next)) : left.minus(before(next));
    }
  }
  t.ok(ours <= 1.02 * halving, `${ours} and ${halving} tests`);
});

t.test('the probabilities of a flaky run are those of Bayes, taken naively', async (t) => {
  for (const seed of range(20 * ROUNDS)) {
    const { random, dag, above } = randomHistory(2 * seed, 30);
    const bad = dag.size - 1;
    const candidates = [...above[bad]].filter((c) => c > 0);
    const results = range(25).map(() => [
      random.pick([...above[bad]]),
      random.pick(['good', 'bad']),
    ]);
    const search = new NoisySearch(
      dag,
      runMarks(dag, { good: [0], bad: [bad] }),
      FlakyBelief.before,
      0.95,
    );
    for (const result of results) search.observe(...result);
    const likelihood = (rates, culprit) =>
      rates.reduce((sum, pair) => {
        const chances = results.map(([commit, verdict]) => {
          const rate = above[commit].has(culprit) ? pair.bad : pair.good;
          return verdict === 'bad' ? rate : 1 - rate;
        });
        return sum + chances.reduce((product, chance) => product * chance, pair.prior);
      }, 0);
    const weightOf = (c) => (0.99 / candidates.length) * likelihood(differingRates(), c);
    const total = candidates.reduce((sum, c) => sum + weightOf(c), 0.01 * likelihood(equalRates()));
    const suspects = search.suspects(Infinity);
    assert.equal(suspects.length, candidates.length);
    for (const { commit, probability } of suspects)
      assert.ok(Math.abs(probability - weightOf(commit) / total) < 1e-9, `seed ${seed}`);
  }
  t.pass('no seed has failed');
});

t.test('flaky jobs save rounds, and none is started only to be stopped', async (t) => {
  const [dag, ends] = [lineOf(200), { good: [0], bad: [199] }];
  const rounds = [1, 3].map((jobs) =>
    range(12).reduce((sum, seed) => {
      const random = seeded(seed);
      const verdictOf = (c) => (random.chance(c >= 70 ? 0.5 : 0) ? 'bad' : 'good');
      return sum + flakyRun(dag, ends, verdictOf, { jobs }).rounds;
    }, 0),
  );
  t.ok(rounds[1] < 0.6 * rounds[0], `${rounds.join(' and ')} rounds`);

  const search = new NoisySearch(dag, runMarks(dag, ends), FlakyBelief.before, 0.95);
  for (const verdictOf = (c) => (c >= 70 ? 'bad' : 'good'); !search.ending();) {
    const batch = [];
    while (batch.length < 8) batch.push(search.next(batch));
    assert.deepEqual(search.outdated(batch), []);
    search.observe(batch[0], verdictOf(batch[0]));
  }
});

t.test('the endings of a flaky run', async (t) => {
  const random = seeded(1);
  const failing = (rateOf) => (c) => (random.chance(rateOf(c)) ? 'bad' : 'good');
  const run = (ends, verdictOf, dag = lineOf(20)) =>
    flakyRun(dag, ends, verdictOf, { confidence: 0.9999 });
  const ends = { good: [0], bad: [19] };
  for (const rate of [0, 0.5, 1])
    t.strictSame(
      run(
        ends,
        failing(() => rate),
      ).culprits,
      [],
      `always at ${rate}`,
    );
  for (const culprit of [1, 19])
    t.strictSame(
      run(
        ends,
        failing((c) => (c >= culprit ? 0.6 : 0.1)),
      ).culprits,
      [culprit],
      `a culprit at the edge, ${culprit}`,
    );
  t.hasStrict(
    run(
      { bad: [0], good: [19] },
      failing((c) => (c < 7 ? 0.5 : 0)),
    ),
    { seeking: 'good', culprits: [7] },
    'a fix',
  );
  const past = failing((c) => (c >= 9 ? 0.5 : 0));
  t.strictSame(
    run(ends, (c) => (c === 8 || c === 9 ? 'skip' : past(c))).culprits,
    [8, 9, 10],
    'skipped commits leave several',
  );
  for (const atEnd of ['skip', 'good'])
    t.equal(
      run(ends, (c) => (c === 0 ? atEnd : 'skip')).culprits.length,
      19,
      `only skips, and ${atEnd} at the good end`,
    );

  // The bug is 1. The good end 5 has the fix 4, and the bad end 7 lacks it.
  const forked = Dag.fromParents([[], [0], [1], [2], [3], [4], [2], [6]]);
  const truth = failing((c) => ([1, 2, 3, 6, 7].includes(c) ? 0.5 : 0));
  t.hasStrict(
    run({ good: [5], bad: [7] }, truth, forked),
    { seeking: 'good', culprits: [4] },
    'a bug that both ends share leads to its fix',
  );
  t.hasStrict(
    run({ good: [0, 5], bad: [7] }, truth, forked),
    { seeking: 'bad', culprits: [1] },
    'unless an older good commit is marked',
  );
  t.strictSame(
    run(
      { good: [5], bad: [7] },
      failing((c) => (c >= 6 ? 0.5 : 0)),
      forked,
    ).culprits,
    [6],
    'a bug on the bad side alone',
  );
});
