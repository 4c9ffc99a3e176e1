// What `Backend` promises, held against each way of reaching a repository.
import t from 'tap';
import { readCommits, tagMessage } from '../../dist/git/commits.js';
import { openBackend } from '../../dist/git/open.js';
import { EPOCH, repoOf } from '../support/graphs.js';
import { inMemory, withFewMethods } from '../support/memory.js';
import { NEEDS_OLD_FORMATS, NEW_FORMATS, ZERO } from '../support/sandbox.js';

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

const { repo: original, ids } = repoOf(PARENTS, { detail: (i) => ({ files: FILES[i] }) });
original.sh(`
  git tag light ${ids[1]}
  git tag -a -m 'a message' annotated ${ids[2]}
  git -c advice.nestedTag=false tag -a -m outer nested annotated
  git tag blob ${ids[0]}:a.txt
  git tag -a -m old moved ${ids[0]}
  git gc -q
  git tag -f -a -m new moved ${ids[5]} >/dev/null
  git config --add amalgam.floatingTag 'night"ly #1'
  git config --add amalgam.floatingTag second
  git config user.name Writer
  git config user.email writer@example.com
  git branch -f rewound ${ids[5]}; git branch -f rewound ${ids[2]}
  git symbolic-ref refs/remotes/origin/HEAD refs/heads/head5`);
const remote = original.clone();
const theirs = remote.commit('theirs', { 'new.txt': 'new\n' });
original.git('remote', 'add', 'origin', remote.dir);

async function readsRefs(t, { backend, config, refs }, repo) {
  const gitDir = repo.path('.git');
  t.strictSame(
    backend.layout,
    {
      ...{ gitDir, commonDir: gitDir, workTree: repo.dir, prefix: 'dir/', idLength: ZERO.length },
      ...{ usesReftable: NEW_FORMATS, isShallow: false },
    },
    'the layout is found from a subfolder',
  );
  t.strictSame(config.all('amalgam.floatingTag'), ['night"ly #1', 'second'], 'a repeated key');
  t.strictSame(refs.head, { id: ids[6], branch: 'main' }, 'HEAD is on its branch');
  const listed = [...refs.all].map(([ref, { object }]) => `${ref} ${object}`).join('\n');
  t.equal(listed, repo.refs(), 'the refs are those that Git lists');
  t.strictSame(
    ['light', 'annotated', 'nested', 'moved'].map((tag) => refs.commitOf(`refs/tags/${tag}`)),
    [ids[1], ids[2], ids[2], ids[5]],
    'tags are peeled, a packed one that has moved too',
  );
  const log = await backend.readReflog('refs/heads/main');
  t.equal(log.at(-1).after, ids[6], 'a reflog ends with the newest entry');
  const symbolic = ['refs/remotes/origin/HEAD', 'refs/heads/main', 'refs/none'];
  t.strictSame(
    await Promise.all(symbolic.map((ref) => backend.readSymbolicRef(ref))),
    ['refs/heads/head5', null, null],
    'only a symbolic ref names another',
  );
  for (const [revision, id] of [
    ['HEAD', ids[6]],
    ['nested', ids[2]],
    ['nested^{}~', ids[0]],
    ['head5~^3', ids[3]],
    ['main~9', null],
    ['rewound@{0}', ids[2]],
    ['rewound@{1}', ids[5]],
    ['rewound@{9}', null],
    [ids[3].slice(0, 9), ids[3]],
    ['blob', null],
    ['nope', null],
    ['--all', null],
  ]) {
    t.equal(await backend.resolve(revision), id, `${revision} resolves as in Git`);
  }
}

async function readsObjects(t, { backend }, repo) {
  const [nested, blob, path] = [repo.id('nested'), repo.id('blob'), 'dir/b $x.txt'];
  t.strictSame(
    await backend.peel([nested, blob, ABSENT]),
    [{ id: ids[2], type: 'commit' }, { id: blob, type: 'blob' }, null],
    'peeling goes to the end',
  );
  t.hasStrict(
    await readCommits(backend, [ids[4]]),
    [{ subject: 'c4', parents: ids.slice(1, 4), author: { name: 'Dev', time: EPOCH + 240 } }],
    'a commit is read whole',
  );
  const file = repo.id(`${ids[0]}:${path}`);
  t.strictSame(
    await backend.findFile([ids[0], ids[2], blob], path),
    [{ id: file, size: 2 }, null, null],
    'a file is found where it is',
  );
  t.strictSame(await backend.findFile([ids[0]], 'dir'), [null], 'a folder is no file');
  t.strictSame(
    await backend.blobsAt(ids[0], [path, 'none']),
    new Map([[path, file]]),
    'of several paths, the files are found',
  );
  const questions = [
    () => backend.findFile([ids[2], ids[0]], path),
    () => backend.peel([ABSENT, nested]),
    () => backend.findFile([ids[0]], 'a.txt'),
  ];
  const inTurn = [];
  for (const ask of questions) inTurn.push(await ask());
  t.strictSame(await Promise.all(questions.map((ask) => ask())), inTurn, 'calls may overlap');
  const changes = await backend.changedFiles([ids[0], ids[2], ids[6], ids[4], ids[5]]);
  const signed = (change) => `${change.before ? '-' : ''}${change.after ? '+' : ''}${change.path}`;
  t.strictSame(
    changes.map((files) => files.map(signed).sort()),
    [['+a.txt', `+${path}`], [`-${path}`], [], ['+evil'], ['-+a.txt']],
    'a merge changes only what differs from every parent',
  );
  t.strictSame(
    [await backend.lineOrigin(ids[5], 'a.txt', 2), await backend.lineOrigin(ids[5], 'a.txt', 3)],
    [ids[1], ids[5]],
    'a line comes from the commit that wrote it',
  );
}

async function walks(t, { backend }, repo) {
  const walked = [];
  const tips = [ids[5], repo.id('blob')];
  await backend.walk(tips, [ids[6], ABSENT], (...commit) => void walked.push(commit));
  t.strictSame(
    walked,
    [5, 4, 3, 2].map((i) => [ids[i], EPOCH + 60 * i, PARENTS[i].map((p) => ids[p])]),
    'a walk gives the range, the newest first',
  );
  let visits = 0;
  await backend.walk([ids[5]], [], () => ++visits < 2);
  t.equal(visits, 2, 'it stops when told');
  const failing = () => JSON.parse('not JSON');
  await t.rejects(backend.walk([ids[5]], [], failing), /JSON/, 'or when its visitor throws');
  t.strictSame(
    [await backend.mergeBase(ids[5], ids[6]), await backend.mergeBase(ids[3], ids[6])],
    [ids[1], null],
    'only related commits have a merge base',
  );
}

async function fetches(t, { backend, refs }, repo) {
  const listing = await backend.listRemote('origin', 20);
  t.strictSame(
    [listing.head, listing.refs.get('refs/tags/nested')],
    [theirs, refs.all.get('refs/tags/nested')],
    "a remote's listing has its default tip and its peeled tags",
  );
  await backend.fetchObjects('origin', ['HEAD'], 20);
  t.ok((await backend.findFile([theirs], 'new.txt'))[0], 'its objects are fetched');
  t.strictSame((await backend.readRefs()).all, refs.all, 'without moving a ref');
  const absent = backend.listRemote(`${repo.dir}-none`, 20);
  await t.rejects(absent, { code: 'remote-unreachable' }, 'an absent one is unreachable');
}

async function writes(t, { backend }) {
  const move = { ref: 'refs/tags/light', from: ids[1], to: ids[2] };
  const remove = { ref: 'refs/tags/nested', to: null };
  for (const [wrong, why] of [
    [{ ...move, from: ids[0] }, 'a ref that has another value'],
    [{ ...move, from: null }, 'a ref that should be absent'],
    [{ ref: 'refs/tags/moved/below', to: ids[0] }, 'a ref below another'],
    [{ ref: 'refs/remotes/origin', to: ids[0] }, 'a ref above another'],
    [{ ref: 'refs/tags/../../config', to: ids[0] }, 'a name that Git forbids'],
  ]) {
    await t.rejects(backend.updateRefs([remove, wrong], 'test'), { code: 'refused' }, why);
  }
  t.ok((await backend.readRefs()).all.has(remove.ref), 'and with each, nothing has changed');
  await backend.updateRefs([move, remove], 'test');
  const after = await backend.readRefs();
  t.strictSame(
    [after.commitOf(move.ref), after.commitOf(remove.ref)],
    [ids[2], undefined],
    'packed refs are moved and removed',
  );
  await backend.expireReflogs(['refs/heads/rewound']);
  t.strictSame(await backend.readReflog('refs/heads/rewound'), [], 'a reflog is emptied');

  const tag = await backend.writeTagObject('t', ids[1], 'hello');
  const [{ content }] = await backend.readObjects([tag]);
  t.equal(tagMessage(content).trim(), 'hello', 'a tag object has its message');
  t.equal(await backend.writeObject('tag', content), tag, 'and its bytes give the same id');
  const file = { path: 'dir/tags', content: Buffer.from('x\n'), message: 'add', skipHooks: false };
  await backend.commitFile(file);
  const head = (await backend.readRefs()).head.id;
  const [changes] = await backend.changedFiles([head]);
  t.strictSame(
    changes.map(({ path }) => path),
    [file.path],
    'a commit has the one file',
  );
  t.hasStrict(
    await readCommits(backend, [head]),
    [{ subject: 'add', parents: [ids[6]], author: { name: 'Writer' } }],
    'and follows HEAD',
  );
}

const BACKENDS = {
  git: () => ({ backend: 'git' }),
  'isomorphic-git on disk': () => ({ backend: 'isomorphic-git' }),
  'isomorphic-git on memfs': (repo) => ({ fs: inMemory(repo, remote) }),
  'isomorphic-git with few methods': (repo) => ({ fs: withFewMethods(inMemory(repo, remote)) }),
};

for (const [name, optionsFor] of Object.entries(BACKENDS)) {
  t.test(name, name === 'git' ? {} : NEEDS_OLD_FORMATS, async (t) => {
    const repo = original.copy();
    const opened = await openBackend({ dir: repo.path('dir'), ...optionsFor(repo) });
    for (const part of [readsRefs, readsObjects, walks, fetches, writes]) {
      await part(t, opened, repo);
    }
    if (!opened.backend.storage.onDisk) return;
    t.equal(repo.tryGit('fsck', '--strict', '--no-dangling').text, '', 'Git finds nothing wrong');
    t.equal(repo.git('status', '--short'), '', 'and no change');
  });
}
