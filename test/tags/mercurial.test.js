// Only two heads are compared. With three or more, the order in which Mercurial reads them can
// change a tag. Here it changes only which value of a conflict is shown.
import t from 'tap';
import { EPOCH, range, repoOf, ROUNDS, seeded } from '../support/graphs.js';
import { ZERO } from '../support/sandbox.js';
import { Mercurial } from '../support/mercurial.js';
import { needs } from '../support/tools.js';

for (const seed of range(4 * ROUNDS)) {
  t.test(`300 tags on two heads equal Mercurial's (seed ${seed})`, needs('hg'), async (t) => {
    const random = seeded(seed);
    const { repo, ids } = repoOf([[], [0], [1]]);
    const hg = await Mercurial.from(t, repo);
    const nodes = (await hg.hg('log', '-r', 'all()', '-T', '{node} ')).text.split(' ');
    const names = range(300).map((n) => (n % 10 === 0 ? `tag ${n}+` : `t${n}`));
    const lines = () =>
      names.flatMap((name) => range(random.below(3)).map(() => [random.below(4), name]));
    const text = (list, known) =>
      list.map(([value, name]) => `${value === 3 ? ZERO : known[value]} ${name}\n`).join('');
    const shared = lines();

    for (const head of [0, 1]) {
      const list = [...shared, ...lines(), ...lines()];
      repo.git('switch', '-qc', `side${head}`, ids[2]);
      repo
        .with({ GIT_COMMITTER_DATE: `${EPOCH + 1000 + head} +0000` })
        .commit('tags', { '.gittags': text(list, ids) });
      await hg.hg('update', '-C', '2');
      hg.write('.hgtags', text(list, nodes));
      t.equal(
        (await hg.hg('commit', '-A', '-m', `tags ${head}`)).status,
        0,
        'Mercurial commits the file',
      );
    }

    const theirs = JSON.parse((await hg.hg('tags', '-T', 'json')).text).filter(
      ({ tag }) => tag !== 'tip',
    );
    const ours = repo.json('tags');
    t.strictSame(
      Object.fromEntries(
        ours.filter(({ id }) => id !== null).map(({ name, id }) => [name, ids.indexOf(id)]),
      ),
      Object.fromEntries(theirs.map(({ tag, rev }) => [tag, rev])),
      'each tag has the same commit',
    );
    t.strictSame(
      new Set(ours.map(({ status }) => status)),
      new Set(['ok', 'removed', 'conflict']),
      'every status was tried',
    );
  });
}
