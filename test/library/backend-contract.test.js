import t from 'tap';
import { readBisection } from '../../dist/git/bisect/state.js';
import { readCommits, tagMessage } from '../../dist/git/commits.js';
import { openBackend } from '../../dist/git/open.js';
import { EPOCH, repoOf } from '../support/graphs.js';
import { inMemory } from '../support/memory.js';
import { NEEDS_OLD_FORMATS, ZERO } from '../support/sandbox.js';

const PARENTS = [[], [0], [0], [], [1, 2, 3], [4], [1]];
const FILES = [
  { 'a.txt': 'one\n', 'dir/b $x.txt': 'b\n' },
  { 'a.txt': 'one\ntwo\n' },
  { 'dir/b $x.txt': null },
  { other: 'root\n' },
  { evil: 'only in the merge\n', other: 'root\n' },
  { 'a.txt': 'one\ntwo\nthree\n' },
  {},
];
const ABSENT = 'f'.repeat(ZERO.length);

function fixture() {
  const { repo, ids } = repoOf(PARENTS, { detail: (i) => ({ files: FILES[i] }) });
  repo.sh(`
    git tag light ${ids[1]}
    git tag -a -m 'a message' annotated ${ids[2]}
    git -c advice.nestedTag=false tag -a -m outer nested annotated
    git tag blob ${ids[0]}:a.txt
    git tag -a -m old moved ${ids[0]}
    git gc -q
    git tag -f -a -m new moved ${ids[5]} >/dev/null
    git config --add amalgam.floatingTag 'night"ly #1'
    git config --add amalgam.floatingTag second
    git bisect start ${ids[5]} ${ids[0]} --no-checkout >/dev/null
    git bisect bad ${ids[4]} >/dev/null`);
  const remote = repo.clone();
  const theirs = remote.commit('theirs', { 'new.txt': 'new\n' });
  repo.git('remote', 'add', 'origin', remote.dir);
  return { repo, remote, ids, theirs };
}

const BACKENDS = {
  git: () => ({ backend: 'git' }),
  'isomorphic-git on disk': () => ({ backend: 'isomorphic-git' }),
  'isomorphic-git on memfs': ({ repo, remote }) => ({ fs: inMemory(repo, remote) }),
};

for (const [name, optionsFor] of Object.entries(BACKENDS)) {
  t.test(name, name === 'git' ? {} : NEEDS_OLD_FORMATS, async (t) => {
    const { repo, ids, theirs, remote } = fixture();
    const opened = await openBackend({ dir: repo.path('dir'), ...optionsFor({ repo, remote }) });
    const { backend, config, refs } = opened;

    t.same(backend.layout, {
      gitDir: repo.path('.git'),
      commonDir: repo.path('.git'),
      workTree: repo.dir,
      prefix: 'dir/',
      idLength: ZERO.length,
    });
    t.same(config.all('amalgam.floatingTag'), ['night"ly #1', 'second']);
    t.same(refs.head, { id: ids[6], branch: 'main' });
    t.equal([...refs.all].map(([ref, { object }]) => `${ref} ${object}`).join('\n'), repo.refs());
    t.same(
      ['light', 'annotated', 'nested', 'moved'].map((tag) => refs.commitOf(`refs/tags/${tag}`)),
      [ids[1], ids[2], ids[2], ids[5]],
    );
    t.equal((await backend.readReflog('refs/heads/main')).at(-1).after, ids[6]);

    for (const [revision, id] of [
      ['HEAD', ids[6]],
      ['nested', ids[2]],
      ['head5', ids[5]],
      [ids[3].slice(0, 9), ids[3]],
      ['blob', null],
      ['nope', null],
      ['--all', null],
    ]) {
      t.equal(await backend.resolve(revision), id, `resolve ${revision}`);
    }
    t.same(await backend.peel([repo.id('nested'), repo.id('blob'), ABSENT]), [
      { id: ids[2], type: 'commit' },
      { id: repo.id('blob'), type: 'blob' },
      null,
    ]);
    t.match(await readCommits(backend, [ids[4]]), [
      { subject: 'c4', parents: ids.slice(1, 4), author: { name: 'Dev', time: EPOCH + 240 } },
    ]);
    t.same(await backend.findFile([ids[0], ids[2], repo.id('blob')], 'dir/b $x.txt'), [
      { id: repo.id(`${ids[0]}:dir/b $x.txt`), size: 2 },
      null,
      null,
    ]);
    t.same(await backend.findFile([ids[0]], 'dir'), [null], 'a folder is no file');
    const questions = [
      () => backend.findFile([ids[2], ids[0]], 'dir/b $x.txt'),
      () => backend.peel([ABSENT, repo.id('nested')]),
      () => backend.findFile([ids[0]], 'a.txt'),
    ];
    const inTurn = [];
    for (const ask of questions) inTurn.push(await ask());
    t.same(await Promise.all(questions.map((ask) => ask())), inTurn, 'side by side');
    const changes = await backend.changedFiles([ids[0], ids[2], ids[6], ids[4], ids[5]]);
    t.same(
      changes.map((files) =>
        files
          .map(({ path, before, after }) => `${before ? '-' : ''}${after ? '+' : ''}${path}`)
          .sort(),
      ),
      [['+a.txt', '+dir/b $x.txt'], ['-dir/b $x.txt'], [], ['+evil'], ['-+a.txt']],
    );
    t.same(
      [await backend.lineOrigin(ids[5], 'a.txt', 2), await backend.lineOrigin(ids[5], 'a.txt', 3)],
      [ids[1], ids[5]],
    );

    const walked = [];
    await backend.walk(
      [ids[5], repo.id('blob')],
      [ids[6], ABSENT],
      (id, time, parents) => void walked.push([id, time, parents]),
    );
    t.same(
      walked,
      [5, 4, 3, 2].map((i) => [ids[i], EPOCH + 60 * i, PARENTS[i].map((p) => ids[p])]),
    );
    let visits = 0;
    await backend.walk([ids[5]], [], () => ++visits < 2);
    t.equal(visits, 2, 'a walk stops when told');
    const failing = () => JSON.parse('not JSON');
    await t.rejects(backend.walk([ids[5]], [], failing), /JSON/, 'or when its visitor throws');
    t.same(
      [await backend.mergeBase(ids[5], ids[6]), await backend.mergeBase(ids[3], ids[6])],
      [ids[1], null],
    );
    t.match((await readBisection(opened)).marks, {
      good: [ids[0]],
      bad: [ids[5], ids[4]],
      skip: [],
    });

    const listing = await backend.listRemote('origin', 20);
    t.same(
      [listing.head, listing.refs.get('refs/tags/nested')],
      [theirs, refs.all.get('refs/tags/nested')],
    );
    await backend.fetchObjects('origin', ['HEAD'], 20);
    t.ok((await backend.findFile([theirs], 'new.txt'))[0], 'fetched');
    t.same((await backend.readRefs()).all, refs.all, 'without moving a ref');
    await t.rejects(backend.listRemote(`${repo.dir}-none`, 20), { code: 'remote-unreachable' });

    const move = [
      { ref: 'refs/tags/light', from: ids[1], to: ids[2] },
      { ref: 'refs/tags/nested', to: null },
    ];
    if (name.endsWith('on disk'))
      return t.rejects(backend.updateRefs(move, 'test'), { code: 'unsupported' });
    await t.rejects(backend.updateRefs([move[1], { ...move[0], from: ids[0] }], 'test'), {
      code: 'refused',
    });
    t.ok((await backend.readRefs()).all.has('refs/tags/nested'), 'all or none');
    await backend.updateRefs(move, 'test');
    const after = await backend.readRefs();
    t.same(
      [after.commitOf('refs/tags/light'), after.commitOf('refs/tags/nested')],
      [ids[2], undefined],
    );

    backend.files.append(
      repo.path('.git/config'),
      '[user]\nname = Writer\nemail = w@example.com\n',
    );
    const tag = await backend.writeTagObject('t', ids[1], 'hello');
    t.equal(tagMessage((await backend.readObjects([tag]))[0].content).trim(), 'hello');
    await backend.commitFile({
      path: 'dir/tags',
      content: Buffer.from('x\n'),
      message: 'add',
      skipHooks: false,
    });
    const head = (await backend.readRefs()).head.id;
    t.match(await backend.changedFiles([head]), [[{ path: 'dir/tags', before: null }]]);
    t.match(await readCommits(backend, [head]), [{ subject: 'add', parents: [ids[6]] }]);
  });
}
