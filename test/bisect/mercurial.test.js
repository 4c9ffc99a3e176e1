// We differ from Mercurial on purpose in three ways:
// - A named mark outside the range is kept. Mercurial drops it.
// - After a bad mark on a side branch, the search goes on among the suspects. Mercurial gives up.
// - `extend` is offered when a side is unchecked. Mercurial offers it when just one parent is marked.
import t from 'tap';
import { ancestorSets, randomGraph, range, repoOf, ROUNDS, seeded } from '../support/graphs.js';
import { Mercurial } from '../support/mercurial.js';
import { needs } from '../support/tools.js';

const SIZE = 40;
const SETS = ['good', 'bad', 'skip', 'goods', 'bads', 'range', 'pruned', 'untested', 'ignored'];

/** Reads what `hg bisect` prints. Null if it has no answer. */
function verdictIn(text) {
  const testing = /Testing changeset (\d+):.* \((\d+) changesets remaining/.exec(text);
  if (testing)
    return { state: 'testing', next: [Number(testing[1])], remaining: Number(testing[2]) };
  const ended = /first (good|bad) revision (is|could be)/.exec(text);
  if (!ended) return null;
  const culprits = [...text.matchAll(/^changeset: +(\d+):/gm)].map((match) => Number(match[1]));
  return { state: ended[2] === 'is' ? 'found' : 'ambiguous', seeking: ended[1], culprits };
}

for (const seed of range(4 * ROUNDS)) {
  t.test(`each step of a bisection equals Mercurial's (seed ${seed})`, needs('hg'), async (t) => {
    const random = seeded(seed);
    const parents = randomGraph(random, SIZE, { maxParents: 2 });
    const above = ancestorSets(parents);
    const { repo, ids, numbers } = repoOf(parents);
    const [hg, api] = [await Mercurial.from(t, repo), await repo.open()];
    const nodes = (await hg.hg('log', '-r', 'all()', '-T', '{node|short} ')).text.split(' ');

    for (const round of range(8)) {
      await hg.hg('bisect', '--reset');
      await api.bisectReset();
      const end = SIZE - 1 - random.below(8);
      const culprit = random.pick([...above[end]]);
      const [newer, older] = round % 2 ? ['good', 'bad'] : ['bad', 'good'];
      const truth = (c) => (above[c].has(culprit) ? newer : older);
      const start =
        random.pick([...above[end]].filter((c) => truth(c) === older)) ?? random.below(SIZE);
      if (truth(start) === newer) continue;
      const mark = async (verdict, commit) => {
        // Mercurial drops a mark outside the range if it is named, but not if it is checked out.
        await hg.hg('update', String(commit));
        const { text } = await hg.hg('bisect', `--${verdict}`);
        return [await api.bisectMark(verdict, ids[commit], { checkout: false }), text];
      };

      await mark(newer, end);
      for (let step = [older, start]; step;) {
        const [ours, text] = await mark(...step);
        const expected = verdictIn(text);
        const name = `round ${round}, after ${step.join(' ')}`;
        const found = { ...ours, next: numbers([ours.next]), culprits: numbers(ours.culprits) };
        if (expected)
          t.strictSame(
            Object.fromEntries(Object.keys(expected).map((key) => [key, found[key]])),
            expected,
            name,
          );
        else t.match(text, /not directly related|inconsistent/, `${name}: Mercurial gives up`);

        const fork = nodes.indexOf(/common ancestor, (\w+)/.exec(text)?.[1]);
        const forks =
          ours.state === 'found'
            ? await hg.revisions(`heads(commonancestors(parents(${found.culprits[0]})))`)
            : [];
        if (fork >= 0 && ours.extendTo && forks.length === 1)
          t.strictSame(numbers([ours.extendTo]), [fork], `${name}: extends alike`);
        for (const set of [...SETS, ...(expected?.next ? ['current'] : [])]) {
          t.strictSame(
            numbers(await api.select(`bisect(${set})`)),
            await hg.revisions(`bisect(${set})`),
            `${name}: ${set}`,
          );
        }
        const next = ids.indexOf(ours.next ?? ours.extension);
        step = next < 0 ? null : [random.chance(0.15) ? 'skip' : truth(next), next];
      }
    }
  });
}
