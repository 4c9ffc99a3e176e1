import childProcess from 'node:child_process';
import { syncBuiltinESMExports } from 'node:module';
import t from 'tap';
import { bisectSearch, bisectSets, CommitSet, Dag, resolveTag } from 'git-amalgam/model';
import { NINETEEN, repoOf } from '../support/graphs.js';
import { inMemory } from '../support/memory.js';
import { NEEDS_OLD_FORMATS, Repo, ZERO } from '../support/sandbox.js';

let processes = 0;
const { spawn } = childProcess;
childProcess.spawn = (...args) => (processes++, spawn(...args));
syncBuiltinESMExports();

const { repo, ids } = repoOf(NINETEEN);
repo.git('tag', 'v1', ids[1]);
repo.git('switch', '-q', 'head17');
const older = repo.commit('Tag', { '.gittags': `${ids[1]} v1\n` });
repo.git('switch', '-q', 'main');
const newer = repo
  .with({ GIT_COMMITTER_DATE: '2090-01-01T00:00:00Z' })
  .commit('Move the tag', { '.gittags': `${ids[1]} v1\n${ids[2]} v1\n` });
repo.git('bisect', 'start', '--no-checkout', ids[17], ids[5]);

for (const [name, needs, optionsFor] of [
  ['on disk', {}, () => ({})],
  ['on memfs', NEEDS_OLD_FORMATS, () => ({ fs: inMemory(repo) })],
]) {
  t.test(`the model runs on a snapshot ${name}`, needs, async (t) => {
    const api = await repo.open(optionsFor());
    const { dag, idOf, commitOf, select, tagFiles, claims, bisectMarks } = await api.snapshot();
    t.type(dag, Dag, "its graph is the model's Dag");
    t.strictSame(
      ids.map((id) => [...dag.parentsOf(commitOf(id))].map(idOf)),
      NINETEEN.map((parents) => parents.map((i) => ids[i])),
      'with the parents that Git has',
    );
    t.strictSame(
      [ZERO, ids[3].slice(0, 12), `${ids[3]}00`, 'main', ''].map(commitOf),
      Array(5).fill(undefined),
      'commitOf takes only the whole id of a commit',
    );

    const marks = await bisectMarks();
    const status = await api.bisect();
    t.equal(idOf(bisectSearch(dag, marks).next), status.next, 'the model picks what bisect picks');
    t.strictSame(
      [...bisectSets(dag, marks).ignored()].map(idOf),
      await api.select('bisect(ignored)'),
      'and has the same sets',
    );
    t.strictSame(
      (await tagFiles()).map(({ head, file }) => [head, file.tags.get('v1').values]),
      [
        [newer, [ids[1], ids[2]]],
        [older, [ids[1]]],
      ],
      'tag files come tipmost first',
    );
    const { status: verdict, live, obsolete } = resolveTag(await claims('v1'));
    t.strictSame([verdict, live, obsolete], ['ok', [ids[2]], [ids[1]]], 'claims resolve the tag');
    t.strictSame(
      (await claims('v1'))[0],
      { kind: 'file', value: ids[2], history: [ids[1]] },
      'and are plain data',
    );
    t.strictSame(await claims('nope'), [], 'an unknown tag has none');

    const revsets = ['::main', 'heads(all())', `${ids[3].slice(0, 9)}::main~2`, 'tag()', '.'];
    const expected = await Promise.all(revsets.map(api.select));
    processes = 0;
    const sets = await Promise.all(revsets.map((revset) => select(revset)));
    t.equal(processes, 0, 'graph queries start no process');
    t.type(sets[0], CommitSet, "they give the model's sets");
    t.strictSame(
      sets.map((set) => [...set].map(idOf)),
      expected,
      'with the commits that select() gives',
    );
    t.strictSame(
      [...(await select('desc("Move")'))].map(idOf),
      [newer],
      'a query may read commits',
    );

    (await select('bisect(good)')).add(commitOf(newer));
    (await tagFiles())[0].file.tags.clear();
    t.equal((await select('bisect(good)')).count(), 1, "what it hands out is the caller's own");
    t.equal((await tagFiles())[0].file.tags.size, 1, 'and so are its tag files');

    for (const commit of [-1, dag.size, 1.5, ids[0]])
      t.throws(() => idOf(commit), { code: 'usage' }, `${commit} is no commit`);
    t.throws(
      () => commitOf(0),
      { code: 'usage', message: /^id must be a string/ },
      'an id is text',
    );
    await t.rejects(select(), { code: 'usage', message: /^revset must be/ }, 'so is a revset');
    await t.rejects(claims(1), { code: 'usage', message: /^name must be/ }, 'and a name');
    await t.rejects(select('('), { code: 'bad-revset' }, 'a revset must parse');
    await t.rejects(
      select('all()', { signal: AbortSignal.abort() }),
      { code: 'aborted' },
      'a query takes a signal',
    );
  });
}

t.test('a snapshot stays as it was taken', async (t) => {
  const copy = repo.copy();
  const api = await copy.open();
  const stop = new AbortController();
  const snapshot = await api.snapshot({ signal: stop.signal });
  stop.abort();
  copy.sh(`git bisect reset; git tag -f v1 ${ids[4]}; git tag late`);
  const later = copy.commit('Later');
  await api.tags();
  t.strictSame(
    [...(await snapshot.select('main and desc(Move)'))].map(snapshot.idOf),
    [newer],
    'a branch is where it was',
  );
  t.equal(snapshot.commitOf(later), undefined, 'a later commit is not in it');
  await t.rejects(snapshot.select(later), { code: 'unknown-name' }, 'nor in its revsets');
  t.strictSame(await snapshot.claims('late'), [], 'nor is a later tag');
  t.strictSame(
    resolveTag(await snapshot.claims('v1')).live,
    [ids[2]],
    'a moved tag has its old value',
  );
  t.equal((await snapshot.bisectMarks()).good.count(), 1, 'the bisection is still there');
  copy.remove('.');
  await t.rejects(
    snapshot.select('file(gone)'),
    { code: 'not-a-repository' },
    'reading commits needs the repository',
  );
});

t.test('a snapshot of an empty repository', async (t) => {
  const { dag, select, tagFiles, bisectMarks } = await (await Repo.init().open()).snapshot();
  t.strictSame(
    [dag.size, [...(await select('all()'))], await tagFiles()],
    [0, [], []],
    'it has no commits and no tag files',
  );
  t.equal(bisectSearch(dag, await bisectMarks()).state, 'idle', 'and no bisection');
});
