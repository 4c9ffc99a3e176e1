import t from 'tap';
import { randomGraph, range, repoOf, ROUNDS, seeded } from '../support/graphs.js';
import { Mercurial } from './mercurial.js';

const SIZE = 30;
const PATHS = ['a.c', 'src/b.c', 'src/deep/c.h', 'docs/d.md'];
const FILTERS = [
  'author(ANN)',
  'user("re:^b")',
  'desc(fix)',
  'desc("re:^add .*[12]$")',
  'keyword(deep)',
  'keyword(bob)',
  'grep("Fix|docs")',
  'date(">2001-09-20")',
  'date("2001-09-12 to 2001-09-25")',
  'date("Oct 2001")',
  'file("src/**")',
  'file("**.c")',
  'file("re:.*h$")',
  'file("path:src")',
  'adds("docs/*")',
  'modifies("src/b.c")',
  'removes("glob:**.c")',
  'diffcontains("word1") - removes("**")',
];

/**
 * `#5` stands for a commit. Between `«` and `»` is a union, which Mercurial is told to sort:
 * its order is one of the differences in docs/revsets.md, all of which this steers around.
 */
function randomRevset(random, depth) {
  const x = () => randomRevset(random, depth - 1);
  const n = () => random.below(4);
  const commit = () => `#${random.below(SIZE)}`;
  if (depth === 0) {
    return random.pick([
      commit,
      commit,
      commit,
      () => `«${commit()} + ${commit()} | ${commit()}»`,
      () => random.pick(['all()', 'none()', 'merge()', 'branchpoint()', 'head()', 'tip']),
      () => `(${random.pick(FILTERS)} - merge())`,
      // Without brackets, to compare precedence.
      () =>
        `«${random.pick(['', 'not ', '::'])}${commit()}${random.pick(['^2', '', `::${commit()}`, `^::${commit()}`])} ${random.pick(['and', '-', '%', 'or'])} ${random.pick(['!', '::', ''])}${commit()} ${random.pick(['&', '-', '%', '+'])} ${commit()}::»`,
    ])();
  }
  const unary =
    'ancestors descendants commonancestors parents p1 p2 children heads roots only min max first last reverse sort present';
  return random.pick([
    () => `${random.pick(unary.split(' '))}(${x()})`,
    () => `${random.pick(unary.split(' '))}(${x()})`,
    () => `${random.pick(['ancestors', 'descendants', 'first', 'last'])}(${x()}, ${n()})`,
    () => `limit(${x()}, ${n()}, ${n()})`,
    () => `sort(${x()}, "${random.pick(['-rev', 'user -date', '-desc rev', 'date'])}")`,
    () => `only(${x()}, ${x()})`,
    () => `(${x()} ${random.pick(['and', '-', '%', '::'])} ${x()})`,
    () => `(${x()} ${random.pick(['and', '-', '%', '::'])} ${x()})`,
    () => `«${x()} or ${x()}»`,
    () => `(${random.pick(['not ', '::'])}${x()})`,
    () => `(${x()}${random.pick(['::', '^', '^0', '^2'])})`,
    () => `(${x()}~${n()} and ::tip)`,
  ])();
}

for (const seed of range(3 * ROUNDS)) {
  t.test(`random revsets equal Mercurial's (seed ${seed})`, async (t) => {
    const random = seeded(seed);
    const { repo, ids, numbers } = repoOf(randomGraph(random, SIZE, { maxParents: 2 }), {
      dateOf: (i) => 1e9 + i * 86400,
      detail: (i) => ({
        author: random.pick(['Ann <ann@example.com>', 'Bob <bob@example.com>']),
        message: `${random.pick(['Fix', 'Add'])} thing ${i}`,
        files: {
          [random.pick(PATHS)]: random.chance(0.2) ? null : `word${random.below(3)}\nin ${i}\n`,
        },
      }),
    });
    const [hg, api] = [await Mercurial.from(t, repo), await repo.open()];
    const ours = async (revset) =>
      numbers(
        await api.select(
          revset
            .replace(/#(\d+)/g, (_, n) => ids[n])
            .replaceAll('«', '(')
            .replaceAll('»', ')'),
        ),
      );
    const theirs = (revset) =>
      hg.revisions(revset.replaceAll('#', '').replaceAll('«', 'sort(').replaceAll('»', ')'));

    const revsets = [
      ...FILTERS.map((filter) => `${filter} - merge()`),
      ...range(250).map((i) => randomRevset(random, i % 4)),
    ];
    for (const revset of revsets) t.same(await ours(revset), await theirs(revset), revset);
    for (const pair of range(20).map(() => `#${random.below(SIZE)}, #${random.below(SIZE)}`)) {
      const best = await theirs(`heads(commonancestors(${pair.replace(',', ' +')}))`);
      t.same(
        await ours(`ancestor(${pair})`),
        best.length > 1 ? best.slice(-1) : await theirs(`ancestor(${pair})`),
        pair,
      );
    }
  });
}
