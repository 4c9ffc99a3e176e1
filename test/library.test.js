import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as disk from 'node:fs';
import { createServer } from 'node:http';
import { runInNewContext } from 'node:vm';
import { buildSync } from 'esbuild';
import * as git from 'isomorphic-git';
import http from 'isomorphic-git/http/node';
import t from 'tap';
import * as library from 'git-amalgam';
import * as model from 'git-amalgam/model';
import { inMemory } from './support/memory.js';
import { Repo, ROOT, team, temporaryFolder } from './support/sandbox.js';

const { AmalgamError, openRepository, prePushCheck } = library;

t.test('the exports, which every later release must keep', async (t) => {
  t.same(Object.keys(library), ['AmalgamError', 'openRepository', 'prePushCheck']);
  t.same(Object.keys(model), [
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
  ]);
  t.equal(
    Object.keys(await Repo.init().open()).join(' '),
    'status tags tagHistory setTag removeTags checkTags syncTags importTags checkPush recordTags heads allHeads update bisect bisectMark bisectExtend bisectRun bisectReset select count log snapshot',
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
  t.equal(runInNewContext(script, { TextDecoder, TextEncoder }), 'v1');
});

t.test('errors have codes', async (t) => {
  const repo = Repo.init();
  const api = await repo.open();
  for (const [promise, code] of [
    [() => openRepository({ dir: temporaryFolder() }), 'not-a-repository'],
    [() => openRepository({ dir: repo.dir, fs: disk.promises }), 'usage'],
    [() => api.select('('), 'bad-revset'],
    [() => api.heads('nope'), 'unknown-name'],
    [() => api.update(), 'refused'],
    [() => api.bisectMark('great'), 'usage'],
    [async () => (await repo.open({ fs: disk })).update(), 'unsupported'],
  ]) {
    const error = await promise().catch((thrown) => thrown);
    t.same([error instanceof AmalgamError, error.code], [true, code], code);
  }
  repo.commit('first');
  t.equal(await api.count('all()'), 1, 'each call sees the repository as it is now');
});

t.test('tags are written on memfs, leaving what is staged', async (t) => {
  const repo = Repo.init();
  const [A, B] = [repo.commit('A', { file: 'a' }), repo.commit('B', { file: 'b' })];
  repo.sh('git config user.name Mem; echo staged > file; git add file');
  const fs = inMemory(repo);
  const api = await repo.open({ fs });
  await api.setTag('v1', { rev: A, message: 'first' });
  await api.setTag('v1', { rev: B, force: true });
  await api.setTag('v2', { rev: B });
  await api.removeTags(['v2']);
  t.match(await api.tags(), [
    { name: 'v1', id: B, obsolete: [A], local: B },
    { name: 'v2', status: 'removed', local: null },
  ]);
  t.same(await git.statusMatrix({ fs, dir: repo.dir }), [
    ['.gittags', 1, 1, 1],
    ['file', 1, 2, 2],
  ]);
  t.match((await api.tagHistory('v1')).events[0], { id: A, by: 'Mem' });
  t.equal(repo.refs('refs/tags'), '', 'the disk is untouched');
});

t.test('onPrePush stops a real push by isomorphic-git', async (t) => {
  const { remote, ann, bob, A, B, C } = team((first, commits) => first.git('tag', 'v1', commits.A));
  const server = createServer((request, response) => {
    const service = /git-(\w+-pack)/.exec(request.url)[1];
    const isListing = request.method === 'GET';
    const banner = `# service=git-${service}\n`;
    response.setHeader(
      'Content-Type',
      `application/x-git-${service}-${isListing ? 'advertisement' : 'result'}`,
    );
    if (isListing)
      response.write(`${(banner.length + 4).toString(16).padStart(4, '0')}${banner}0000`);
    const child = spawn('git', [
      service,
      '--stateless-rpc',
      ...(isListing ? ['--advertise-refs'] : []),
      remote.dir,
    ]);
    request.pipe(child.stdin.on('error', () => {}));
    child.stdout.pipe(response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => server.close().closeAllConnections());
  bob.sh(
    `git amalgam uninstall; rm -r .git/amalgam; git remote set-url origin http://127.0.0.1:${server.address().port}/r.git`,
  );

  const fs = inMemory(bob);
  const api = await bob.open({ fs });
  t.ok((await api.checkTags()).ok);
  ann.sh(`git tag -f v1 ${B}; git push -q origin +v1`);
  const verdicts = [];
  const onPrePush = prePushCheck(api, { onVerdict: (verdict) => verdicts.push(verdict) });
  const push = (ref) => git.push({ fs, http, dir: bob.dir, ref, force: true, onPrePush });
  await t.rejects(push('v1'), { code: 'UserCanceledError' });
  t.match(verdicts, [{ refusals: [{ reason: 'obsolete', held: { id: A }, others: [{ id: B }] }] }]);
  await git.tag({ fs, dir: bob.dir, ref: 'v2', object: C });
  await push('v2');
  t.same([remote.id('v1'), remote.id('v2')], [B, C]);
});
