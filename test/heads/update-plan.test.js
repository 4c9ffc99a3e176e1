import t from 'tap';
import { fateOf, firstParentLine, planReplay } from '../../dist/model/update/replay.js';
import { ancestorSets, randomGraph, range, ROUNDS, seeded } from '../support/random.js';

const FACTS = ['retired', 'dropped', 'selected', 'applied', 'borrowed'];
const factsWhere = (isTrue) => Object.fromEntries(FACTS.map((name) => [name, isTrue(name)]));

t.test('the fate of a commit', async (t) => {
  for (const [facts, fate] of [
    ['', 'replay'],
    ['selected', 'replay'],
    ['retired', 'drop'],
    ['retired dropped selected', 'drop'],
    ['dropped', 'drop'],
    ['dropped applied', 'drop'],
    ['dropped selected', 'keep'],
    ['dropped selected borrowed', 'keep'],
    ['dropped selected applied', 'skip'],
    ['applied', 'skip'],
    ['borrowed', 'return'],
    ['borrowed selected', 'return'],
  ]) {
    t.equal(
      fateOf(factsWhere((name) => facts.includes(name))),
      fate,
      `${facts || 'mine'}: ${fate}`,
    );
  }
});

t.test('on random graphs, each wanted commit is replayed once, after its ancestors', async (t) => {
  const failed = range(200 * ROUNDS).filter((seed) => {
    const random = seeded(seed);
    const parents = randomGraph(random, 25);
    const ancestors = ancestorSets(parents);
    const onto = random.below(24);
    const ids = range(25).filter((id) => ancestors[24].has(id) && !ancestors[onto].has(id));
    const ours = new Map(ids.map((id) => [`${id}`, { time: 0, parents: parents[id].map(String) }]));
    const facts = range(25).map(() => factsWhere(() => random.chance(0.2)));
    const { steps, dropped, borrowed } = planReplay(ours, '24', (id) => facts[id]);
    const having = (...fates) => String(ids.filter((id) => fates.includes(fateOf(facts[id]))));
    return (
      steps.some((id, i) => steps.slice(i + 1).some((later) => ancestors[id].has(+later))) ||
      String(steps.toSorted((a, b) => a - b)) !== having('replay', 'keep') ||
      String(dropped) !== having('drop') ||
      String(borrowed) !== having('return')
    );
  });
  t.strictSame(failed, [], 'no seed fails');
});

t.test('a merged line comes after my own', async (t) => {
  const parents = { merge: ['mine', 'side'], side: ['base'], mine: ['base'] };
  const ours = new Map(Object.entries(parents).map(([id, list]) => [id, { parents: list }]));
  const { steps } = planReplay(ours, 'merge', () => factsWhere(() => false));
  t.strictSame(steps, ['mine', 'side', 'merge'], 'in the order of the steps');
  t.strictSame([...firstParentLine(ours, 'merge')], ['merge', 'mine'], 'and is off my own line');
});
