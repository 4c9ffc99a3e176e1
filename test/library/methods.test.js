import * as disk from 'node:fs';
import { runInNewContext } from 'node:vm';
import { buildSync } from 'esbuild';
import * as git from 'isomorphic-git';
import t from 'tap';
import * as library from 'git-amalgam';
import * as model from 'git-amalgam/model';
import { inMemory } from '../support/memory.js';
import { NEEDS_OLD_FORMATS, Repo, ROOT, temporaryFolder } from '../support/sandbox.js';

const { AmalgamError, openRepository, prePushCheck } = library;

t.test('the exports, which every later release must keep', async (t) => {
  t.strictSame(
    Object.keys(library),
    ['AmalgamError', 'openRepository', 'prePushCheck'],
    'of the library',
  );
  t.strictSame(
    Object.keys(model),
    [
      'AmalgamError',
      'CommitSet',
      'Dag',
      'REMOVED',
      'bisectSearch',
      'bisectSets',
      'fileClaim',
      'mergeTagFiles',
      'parseTagFile',
      'resolveTag',
    ],
    'of the model',
  );
  t.equal(
    Object.keys(await Repo.init().open()).join(' '),
    'status tags tagHistory setTag removeTags checkTags syncTags importTags pruneTags checkPush recordTags heads allHeads update bisect bisectMark bisectExtend bisectUndo bisectRun bisectReset select count log snapshot',
    'and the methods of a repository',
  );
});

t.test('the model runs without Node', async (t) => {
  const [bundle] = buildSync({
    entryPoints: [`${ROOT}/dist/model/index.js`],
    bundle: true,
    platform: 'browser',
    globalName: 'model',
    write: false,
  }).outputFiles;
  const script = `${bundle.text}; [...model.parseTagFile('${'a'.repeat(40)} v1').tags.keys()].join()`;
  t.equal(runInNewContext(script, { TextDecoder, TextEncoder }), 'v1', 'it parses a tag file');
});

t.test('errors have codes', async (t) => {
  const repo = Repo.init();
  const api = await repo.open();
  for (const [promise, code] of [
    [() => openRepository({ dir: temporaryFolder() }), 'not-a-repository'],
    [() => openRepository({ dir: repo.dir, fs: { readFile() {} } }), 'usage'],
    [() => api.select('('), 'bad-revset'],
    [() => api.heads('nope'), 'unknown-name'],
    [() => api.update(), 'refused'],
    [() => api.bisectMark('great'), 'usage'],
    [async () => (await repo.open({ fs: disk })).update(), 'unsupported'],
  ]) {
    const error = await promise().catch((thrown) => thrown);
    t.strictSame([error instanceof AmalgamError, error.code], [true, code], code);
  }
  repo.commit('first');
  t.equal(await api.count('all()'), 1, 'each call sees the repository as it is now');
});

t.test('a wrong call names its argument', async (t) => {
  const repo = Repo.init();
  const api = await repo.open();
  const { dir } = repo;
  for (const [call, message] of [
    [() => openRepository(), 'options must be an object, but it is missing'],
    [() => openRepository('.'), 'options must be an object, not "."'],
    [() => openRepository({}), 'options.dir must be a string, but it is missing'],
    [() => openRepository({ dir, fs: 'memfs' }), 'options.fs must be a file system'],
    [() => openRepository({ dir, backend: 'hg' }), 'options.backend must be "git" or'],
    [() => openRepository({ dir, onWarning: console }), 'options.onWarning must be a function'],
    [() => openRepository({ dir, http: fetch }), 'options.http must be an HTTP client'],
    [() => openRepository({ dir, headers: { A: 'b\nC: d' } }), 'options.headers must be header'],
    [() => api.select(), 'revset must be a string, but it is missing'],
    [() => api.count(api.select('none()')), 'revset must be a string, not a promise'],
    [() => api.log('.', { signal: new AbortController() }), 'options.signal must be an Abort'],
    [() => api.heads(5), 'branch must be a string, not 5'],
    [() => api.tagHistory(null), 'name must be a string, not null'],
    [() => api.setTag('v1', 'HEAD'), 'options must be an object, not "HEAD"'],
    [() => api.setTag('v1', { force: 'no' }), 'options.force must be true or false, not "no"'],
    [() => api.setTag('v1', { message: 'a\0b' }), 'options.message must be free of NUL'],
    [() => api.removeTags('v1'), 'names must be an array, not "v1"'],
    [() => api.removeTags(['v1', 2]), 'names[1] must be a string, not 2'],
    [() => api.checkPush({ refs: [] }), 'push.remote must be a string, but it is missing'],
    [() => api.checkPush({ remote: 'origin', refs: [{}] }), 'push.refs[0].localId must be'],
    [() => api.bisectRun('npm test'), 'test must be a function, not "npm test"'],
    [
      async () => prePushCheck(repo.open()),
      'repository must be an opened repository, not a promise',
    ],
    [() => prePushCheck(api)({ url: dir }), 'params.localRef must be an object'],
  ]) {
    await t.rejects(call(), { name: 'AmalgamError', code: 'usage', message }, message);
  }
  for (const [name, method] of Object.entries(api)) {
    await t.rejects(method({ signal: 'SIGINT' }), { code: 'usage' }, name);
  }
  t.strictSame(await api.tags({ remote: null }), [], 'null counts as left out');
});

t.test('an unknown option gets a warning', async (t) => {
  const repo = Repo.init();
  repo.commit('A');
  const warnings = [];
  const api = await repo.open({ gitDir: 'x', onWarning: (message) => warnings.push(message) });
  t.equal((await api.log('all()', { maxcount: 0, depth: undefined })).length, 1, 'it is ignored');
  await api.count('all()', { constructor: 1 });
  await api.tags({ remote: undefined, signal: new AbortController().signal });
  t.strictSame(
    warnings,
    [
      'options.gitDir is unknown, and is ignored; did you mean "gitdir"?',
      'options.maxcount is unknown, and is ignored; did you mean "maxCount"?',
      'options.constructor is unknown, and is ignored',
    ],
    'each is named, and no known one',
  );
});

t.test("a callback's exception is the caller's own", async (t) => {
  const repo = Repo.init();
  const ids = ['A', 'B', 'C'].map((name) => repo.commit(name, { '.gittags': `bad ${name}\n` }));
  const cause = Object.assign(new Error('my own'), { code: 'ENOENT' });
  const fail = () => {
    throw cause;
  };
  repo.git('bisect', 'start', ids[2], ids[0]);
  for (const [call, name] of [
    [async () => (await repo.open({ onWarning: fail })).tags(), 'options.onWarning'],
    [async () => (await repo.open()).bisectRun(fail), 'test'],
    [async () => (await repo.open()).bisectRun(async () => fail()), 'test'],
  ]) {
    const error = await call().catch((thrown) => thrown);
    t.strictSame(
      [error.code, error.message],
      ['callback-failed', `${name} threw: my own`],
      `the error names ${name}`,
    );
    t.equal(error.cause, cause, 'and keeps what it threw');
  }
});

t.test('tags are written on memfs, leaving what is staged', NEEDS_OLD_FORMATS, async (t) => {
  const repo = Repo.init();
  const [A, B] = [repo.commit('A', { file: 'a' }), repo.commit('B', { file: 'b' })];
  repo.sh('git config user.name Mem; echo staged > file; git add file');
  const fs = inMemory(repo);
  const api = await repo.open({ fs });
  await api.setTag('v1', { rev: A, message: 'first' });
  await api.setTag('v1', { rev: B, force: true });
  await api.setTag('v2', { rev: B });
  await api.removeTags(['v2']);
  t.hasStrict(
    await api.tags(),
    [
      { name: 'v1', id: B, obsolete: [A], local: B },
      { name: 'v2', status: 'removed', local: null },
    ],
    'one has moved and one is removed',
  );
  t.strictSame(
    await git.statusMatrix({ fs, dir: repo.dir }),
    [
      ['.gittags', 1, 1, 1],
      ['file', 1, 2, 2],
    ],
    'the tag file is clean, and the other still staged',
  );
  t.hasStrict((await api.tagHistory('v1')).events[0], { id: A, by: 'Mem' }, 'its history says who');
  t.equal(repo.refs('refs/tags'), '', 'the disk is untouched');
});

t.test('methods can be handed to map and then', async (t) => {
  const repo = Repo.init();
  repo.commit('A');
  repo.git('tag', 'v1');
  const api = await repo.open();
  t.strictSame(
    await Promise.all(['v1'].map(api.tagHistory)),
    [await api.tagHistory('v1')],
    'an index is no options',
  );
  t.strictSame(await Promise.all(['.', 'none()'].map(api.count)), [1, 0], 'for a query too');
  t.strictSame(await api.select('.').then(api.allHeads), await api.allHeads(), 'nor is a result');
});
