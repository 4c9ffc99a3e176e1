import assert from 'node:assert/strict';
import t from 'tap';
import { contradiction } from '../../dist/model/bisect/search.js';
import { bisectSearch, bisectSets, Dag } from '../../dist/model/index.js';
import { ancestorSets, randomGraph, range, ROUNDS, seeded } from '../support/random.js';

function marksOf(dag, { good = [], bad = [], skip = [] }) {
  return { good: dag.setOf(good), bad: dag.setOf(bad), skip: dag.setOf(skip) };
}

/** The design's words, one set at a time. */
function naive(parents, { good, bad, skip }) {
  const above = ancestorSets(parents);
  const all = range(parents.length);
  const upTo = (xs) => all.filter((c) => xs.some((x) => above[x].has(c)));
  const from = (xs) => all.filter((c) => xs.some((x) => above[c].has(x)));
  const and = (xs, ys) => xs.filter((c) => ys.includes(c));
  const less = (xs, ys) => xs.filter((c) => !ys.includes(c));
  const or = (...lists) => and(all, lists.flat());
  const [forward, backward] = [and(from(good), upTo(bad)), and(from(bad), upTo(good))];
  const span = or(forward, backward);
  const [goods, bads] = forward.length > 0 ? [upTo(good), from(bad)] : [from(good), upTo(bad)];
  const pruned = or(goods, bads, skip);
  const [newer, older] = forward.length === 0 && backward.length > 0 ? [good, bad] : [bad, good];
  const sets = {
    goods,
    bads,
    pruned,
    range: span,
    untested: less(span, pruned),
    ignored: less(or(less(upTo(bad), upTo(good)), less(upTo(good), upTo(bad))), span),
    suspects: less(
      all.filter((c) => newer.every((mark) => above[mark].has(c))),
      upTo(older),
    ),
  };
  for (const [ends, starts] of [
    [bad, good],
    [good, bad],
  ]) {
    const end = Math.min(...ends);
    const candidates = less(and(from(starts), upTo([end])), upTo(starts));
    if (!candidates.includes(end)) continue;
    const score = (c) =>
      Math.min(and(candidates, upTo([c])).length, less(candidates, upTo([c])).length);
    const testable = less(candidates, [...skip, end]).sort((a, b) => score(b) - score(a) || a - b);
    return { sets, next: testable[0] ?? null, remaining: candidates.length };
  }
  return { sets };
}

t.test('the sets and the next commit match naive versions', async (t) => {
  let compared = 0;
  for (const seed of range(600 * ROUNDS)) {
    const random = seeded(seed);
    const parents = randomGraph(random, 2 + random.below(45));
    const dag = Dag.fromParents(parents);
    const some = (most) => range(1 + random.below(most)).map(() => random.below(parents.length));
    const lists = { good: some(2), bad: some(2), skip: some(8) };
    const expected = naive(parents, lists);
    const sets = bisectSets(dag, marksOf(dag, lists));
    for (const [name, members] of Object.entries(expected.sets)) {
      assert.deepEqual([...sets[name]().toArray()], members, `${name}, seed ${seed}`);
    }
    if (expected.remaining === undefined) continue;
    const { next, remaining } = bisectSearch(dag, marksOf(dag, lists));
    assert.deepEqual([next, remaining], [expected.next, expected.remaining], `seed ${seed}`);
    compared++;
  }
  t.ok(compared > 200, `${compared} searches had an answer to compare`);
});

t.test('a planted culprit is always the one named', async (t) => {
  const seen = { good: 0, bad: 0, extended: 0, unrelated: 0, skipped: 0 };
  for (const seed of range(4000 * ROUNDS)) {
    const random = seeded(seed);
    const parents = randomGraph(random, 3 + random.below(50), { roots: 0.1 });
    const [dag, above, all] = [
      Dag.fromParents(parents),
      ancestorSets(parents),
      range(parents.length),
    ];
    const culprit = random.pick(all);
    const [newer, older] = random.chance(0.5) ? ['bad', 'good'] : ['good', 'bad'];
    const truth = (c) => (above[c].has(culprit) ? newer : older);
    const end = random.pick(all.filter((c) => truth(c) === newer));
    // Ends with no ancestor in common leave the direction open to doubt.
    const start = random.pick(
      all.filter((c) => truth(c) === older && [...above[c]].some((a) => above[end].has(a))),
    );
    if (start === undefined) continue;
    const untestable = random.chance(0.3) ? all.filter(() => random.chance(0.15)) : [];
    const lists = { [newer]: [end], [older]: [start], skip: [] };

    let search = bisectSearch(dag, marksOf(dag, lists));
    if (search.state === 'unrelated') seen.unrelated++;
    for (let test; (test = search.next ?? search.extension) !== null;) {
      assert.ok(!Object.values(lists).flat().includes(test), `seed ${seed} tests ${test} twice`);
      assert.equal(
        contradiction(dag, marksOf(dag, lists), truth(test), dag.setOf([test])),
        undefined,
      );
      if (search.next === null) seen.extended++;
      lists[untestable.includes(test) ? 'skip' : truth(test)].push(test);
      search = bisectSearch(dag, marksOf(dag, lists));
    }
    if (lists.skip.length === 0 || (search.state === 'found' && search.unchecked === 0)) {
      const { state, seeking, culprits, unchecked } = search;
      assert.deepEqual(
        [state, seeking, culprits, unchecked],
        ['found', newer, [culprit], 0],
        `seed ${seed}`,
      );
      seen[newer]++;
    } else if (search.state !== 'unrelated') {
      assert.ok(search.culprits.includes(culprit) || search.unchecked > 0, `seed ${seed}`);
      seen.skipped++;
    }
  }
  for (const [kind, count] of Object.entries(seen)) t.ok(count > 50, `${kind}: ${count} cases`);
});

t.test('states without a search', async (t) => {
  const line = Dag.fromParents([[], [0], [1], [2]]);
  const stateOf = (lists) => bisectSearch(line, marksOf(line, lists)).state;
  t.equal(stateOf({}), 'idle', 'no marks');
  t.equal(stateOf({ bad: [3] }), 'waiting', 'one side');
  t.equal(stateOf({ good: [1], bad: [1] }), 'inconsistent', 'both marks on one commit');
  t.equal(stateOf({ good: [0, 3], bad: [1] }), 'inconsistent', 'good on both sides of bad');
  t.strictSame(
    contradiction(line, marksOf(line, { good: [0], bad: [2] }), 'good', line.setOf([1, 3])),
    {
      commit: 3,
      against: 2,
    },
    'a contradiction names both commits',
  );
});
