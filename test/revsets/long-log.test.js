// Revsets and `log` in a history that is long enough to be read in several batches.
import t from 'tap';
import { EPOCH, range, repoOf } from '../support/graphs.js';

const SIZE = 500;
const long = repoOf(
  range(SIZE).map((i) => (i < 2 ? range(i) : [i - 1, ...(i % 7 === 0 ? [i - 2] : [])])),
  {
    // One clock ran ahead, so commit order is not the order of the dates.
    dateOf: (i) => EPOCH + 60 * (i === 300 ? 2 * SIZE : i),
    detail: (i) => ({ message: `c${i} ${(i * i) % 11}`, files: { [`f${i % 90}`]: `v${i}` } }),
  },
);
const snapshot = await (await long.repo.open()).snapshot();
const api = await long.repo.open();
const selected = async (revset) => long.numbers(await api.select(revset));

t.test('a part is that part of the whole', async (t) => {
  for (const revset of [
    'file(f3)',
    'reverse(not (desc(" 1") or not file("f?")))',
    'sort(file("f1*") - merge(), -desc) and desc(1)',
    'parents(max(file(f5))) or present(desc(c49))',
  ]) {
    const all = await selected(revset);
    t.ok(all.length > 5, `${revset} has enough to take parts of`);
    t.strictSame(await selected(`last(${revset}, 4)`), all.slice(-4), 'its last four');
    t.strictSame(
      await selected(`limit(${revset}, 3, 2)`),
      all.slice(2, 5),
      'three from its middle',
    );
    const newest = all.toSorted((a, b) => a - b).slice(-3);
    t.strictSame(
      long.numbers(long.repo.amalgam('log', '-q3', revset).split('\n')),
      all.filter((commit) => newest.includes(commit)),
      'its newest three, in its order',
    );
  }
  t.strictSame(
    [...(await snapshot.select('latest(all(), 2)'))],
    [300, 499],
    'latest() goes by the dates',
  );
});

t.test('output does not depend on the batches', async (t) => {
  t.equal(
    long.repo.amalgam('log', '--dot', 'file("f?")'),
    long.repo.amalgam('log', '--dot', (await api.select('file("f?")')).join('+')),
    'a drawing is the same when its commits are found bit by bit',
  );
  for (const format of ['medium', 'oneline', 'format:%s', '%s']) {
    t.equal(
      long.repo.amalgam('log', '--reverse', '-140', '--stat', `--format=${format}`),
      long.repo.git('log', '--topo-order', '-140', '--stat', `--format=${format}`),
      `Git prints ${format} in batches as it does at once`,
    );
  }
});

t.test('a search that stops early never meets damage further on', async (t) => {
  long.repo.sh('mv .git/objects/pack .; for p in pack/*.pack; do git unpack-objects < $p; done');
  const tree = long.repo.id(`${long.ids[250]}^{tree}`);
  long.repo.remove(`.git/objects/${tree.slice(0, 2)}/${tree.slice(2)}`);
  await t.rejects(api.select('file(f3)'), { code: 'unreadable' }, 'a whole search meets it');
  t.strictSame(
    await selected('first(file(f3), 2) + last(::HEAD and file(f3))'),
    [3, 93, 453],
    'first() and last() do not',
  );
  t.strictSame(
    await selected('min(file(f4)) + max(follow(f4)) + latest(file(f4), 0)'),
    [4, 454],
    'nor min(), max() and latest()',
  );
  t.equal(long.repo.amalgam('log', '--count', '-n', '1', 'file(f3)'), '1', 'nor -n');
  t.match(long.repo.tryAmalgam('log', 'file(f3)').stdout, /c3 .*\n.*c93 /, 'output starts early');
});
