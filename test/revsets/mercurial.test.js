// Random revsets against real Mercurial. They steer around the differences in docs/revsets.md,
// and around these rarer ones:
//
//   Mercurial                                            here
//   an alias names its arguments, and may hide a name    $1 to $9, and it hides nothing
//   no latest() or empty()                               as in Jujutsu
//   follow() of a missing file selects nothing           an error
//   ##, and the patterns set:, listfile: and include:    errors
//   sort() by branch, topo or random; dates like 12/6    errors
//   x^1 or x~n past a root may give the null revision    nothing
//   x^ - y and x:: - y are errors                        subtractions
//   at most two parents                                  any number, so x^3 works
//   ancestor() breaks ties by depth and id               the tipmost
//   branch() and head() go by named branches             a family's history; commits with no child
//   public() and draft() are phases                      on a remote-tracking branch, or not
//   adds(dir) and contains(dir) miss a folder's files    they match them, as file() does
//   diffcontains() misses the lines of a deleted file    they count as removed
//   Python's regular expressions                         JavaScript's, and a leading (?i)
import t from 'tap';
import { parentsInLine, randomGraph, range, repoOf, ROUNDS, seeded } from '../support/graphs.js';
import { Mercurial } from '../support/mercurial.js';
import { needs } from '../support/tools.js';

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
  'file("relglob:*.c")',
  'file("relpath:src")',
  'file("relre:c.h")',
  'file("rootfilesin:src")',
  'file("rootfilesin:")',
  'contains("a.c")',
  'contains("glob:src/**.h")',
  'contains("re:docs")',
  'diffcontains("word1") - removes("**")',
];

/** Mercurial's declaration of each alias, and the definition that both read. */
const ALIASES = {
  byann: 'author(ann) - merge()',
  'newest($1, $2)': 'last(sort($1, date), $2)',
  'either($1, $2)': 'sort(($1 - $2) or ($2 - $1))',
};

/**
 * `#5` stands for a commit. Between `«` and `»` is a union, which Mercurial is told to sort:
 * there a union is not in commit order.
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
    () => `either(${x()}, ${x()})`,
    () => `«newest(${x()}, ${n()}) + byann»`,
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
  t.test(`random revsets equal Mercurial's (seed ${seed})`, needs('hg'), async (t) => {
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
    for (const [declaration, definition] of Object.entries(ALIASES))
      repo.git('config', `amalgam.revset.${declaration.replace(/\(.*/, '')}`, definition);
    const [hg, api] = [await Mercurial.from(t, repo), await repo.open()];
    // Mercurial in plain mode reads aliases only from its command line.
    const run = hg.hg.bind(hg);
    const flags = Object.entries(ALIASES).map((alias) => `--config=revsetalias.${alias.join('=')}`);
    hg.hg = (...args) => run(...args, ...flags);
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
    for (const revset of revsets) t.strictSame(await ours(revset), await theirs(revset), revset);
    for (const pair of range(20).map(() => `#${random.below(SIZE)}, #${random.below(SIZE)}`)) {
      const best = await theirs(`heads(commonancestors(${pair.replace(',', ' +')}))`);
      t.strictSame(
        await ours(`ancestor(${pair})`),
        best.length > 1 ? best.slice(-1) : await theirs(`ancestor(${pair})`),
        pair,
      );
    }
  });
}

/** A line of history in which files are changed, renamed, removed and added again. */
function randomFileChanges(random) {
  const files = new Map();
  return (i) => {
    const [path, other] = [random.pick(PATHS), random.pick(PATHS)];
    const fresh = range(20).map((line) => `line ${line} of the file from ${i}\n`);
    const changes = { [path]: `${files.get(path) ?? fresh.join('')}${i}\n` };
    if (files.has(path) && random.chance(0.5)) {
      if (!files.has(other)) changes[other] = changes[path];
      changes[path] = null;
    }
    for (const [name, text] of Object.entries(changes)) {
      if (text === null) files.delete(name);
      else files.set(name, text);
    }
    return { files: changes };
  };
}

for (const seed of range(2 * ROUNDS)) {
  t.test(`follow equals Mercurial's (seed ${seed})`, needs('hg'), async (t) => {
    const { repo, ids, numbers } = repoOf(parentsInLine(SIZE), {
      detail: randomFileChanges(seeded(seed)),
    });
    const [hg, api] = [await Mercurial.from(t, repo), await repo.open()];
    for (const start of [10, 20, SIZE - 1]) {
      for (const pattern of [...PATHS, 'src', 'glob:**.c']) {
        t.strictSame(
          numbers(await api.select(`present(follow("${pattern}", ${ids[start]}))`)),
          await hg.revisions(`sort(follow("${pattern}", ${start}))`),
          `${pattern} from ${start}`,
        );
      }
    }
  });
}
