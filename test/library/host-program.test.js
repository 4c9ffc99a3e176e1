// The library inside another program: bundled, moved about, aborted, or run by a server's hook.
import * as fs from 'node:fs';
import { buildSync } from 'esbuild';
import t from 'tap';
import { openRepository } from 'git-amalgam';
import { parentsInLine, repoOf } from '../support/graphs.js';
import { serveOverHttp } from '../support/http.js';
import { inMemory } from '../support/memory.js';
import { isRunning, until } from '../support/processes.js';
import {
  NEEDS_OLD_FORMATS,
  NEW_FORMATS,
  Repo,
  ROOT,
  team,
  temporaryFolder,
} from '../support/sandbox.js';

const LIBRARY = JSON.stringify(`${ROOT}/dist/index.js`);

/** A repository whose remote's `ssh` writes its process id and then hangs. */
function withHungRemote() {
  const { bob } = team();
  bob.write('.git/ssh', '#!/bin/sh\necho $$ >"$0-pid"; exec sleep 600\n', 0o755);
  bob.git('config', 'core.sshCommand', bob.path('.git/ssh'));
  bob.sh('git config amalgam.remoteTimeout 600; git remote set-url origin example.invalid:r');
  return bob;
}

t.test('a relative dir stays where it was on opening', async (t) => {
  const { ann, bob, C } = team();
  t.teardown(process.chdir.bind(process, process.cwd()));
  process.chdir(ann.dir);
  const options = { dir: '.' };
  const api = await openRepository(options);
  process.chdir(bob.dir);
  options.dir = bob.dir;
  await api.setTag('v1');
  t.strictSame([ann.id('v1'), bob.id('v1')], [C, null], 'the tag is set there');
});

for (const [format, ending] of [
  ['cjs', 'cjs'],
  ['esm', 'mjs'],
]) {
  t.test(`bundled as ${format}, with no package beside it`, async (t) => {
    const { remote, ann, bob, C } = team();
    const outfile = `${temporaryFolder()}/dist/program.${ending}`;
    const contents = `import { openRepository } from ${LIBRARY};
      openRepository({ dir: '.', backend: process.argv[2] }).then(async (repository) => {
        await repository.setTag(process.argv[3]);
        await repository.checkTags();
        console.log((await repository.tags()).length, typeof globalThis.require);
      });`;
    const { warnings } = buildSync({
      stdin: { contents, resolveDir: ROOT },
      ...{ bundle: true, platform: 'node', format, outfile, logLevel: 'silent' },
    });
    t.strictSame(warnings, [], 'it bundles without a warning');
    bob.sh('git amalgam uninstall; rm -rf .git/amalgam');
    t.equal(bob.run('node', [outfile, 'git', 'v1']).text, '1 undefined\n', 'it runs');
    t.equal(bob.id('v1'), C, 'and sets a tag');

    ann.sh('git amalgam tags set v2; git push -q');
    bob.git('pull', '-q', '--no-edit');
    t.match(bob.read('.gittags'), /(?=[^]* v1\n)(?=[^]* v2\n)/, 'its merge driver runs from PATH');

    if (NEEDS_OLD_FORMATS.skip) return;
    bob.git('remote', 'set-url', 'origin', (await serveOverHttp(t)).url(remote));
    ann.commit('news');
    ann.git('push', '-q');
    t.equal(
      bob.must('node', [outfile, 'isomorphic-git', 'v3']),
      '3 undefined',
      'isomorphic-git writes and fetches, and no `require` is left behind',
    );
  });
}

t.test('waiting for a remote adds no handler to the host, and can be aborted', async (t) => {
  const bob = withHungRemote();
  const added = [];
  const note = (event) => added.push(event);
  process.on('newListener', note).on('warning', note);
  added.length = 0;
  const stop = new AbortController();
  const api = await bob.open({ signal: stop.signal });
  await Promise.all(Array.from({ length: 12 }, () => api.count('all()')));
  const checked = api.checkTags();
  await until(() => bob.read('.git/ssh-pid'));
  stop.abort('enough');
  await t.rejects(checked, { code: 'aborted', cause: 'enough' }, 'the call ends with the reason');
  const pid = bob.read('.git/ssh-pid').trim();
  await until(() => !isRunning(pid));
  process.off('newListener', note).off('warning', note);
  t.strictSame(added, [], 'no listener was added, and no warning given');
  await t.rejects(api.tags(), { code: 'aborted' }, "the repository's signal stops every call");
});

t.test('a signal that is aborted already changes nothing', async (t) => {
  const { bob } = team();
  const api = await bob.open();
  const options = { signal: AbortSignal.abort() };
  const before = bob.refs();
  for (const call of [
    () => bob.open(options),
    () => api.setTag('v1', options),
    () => api.bisectMark('bad', undefined, options),
    () => api.checkPush({ remote: 'origin', refs: [], ...options }),
    ...['status', 'syncTags', 'update', 'snapshot'].map((name) => () => api[name](options)),
    ...['select', 'count', 'log', 'heads'].map((name) => () => api[name]('main', options)),
  ]) {
    await t.rejects(call(), { code: 'aborted' }, 'the call is refused');
  }
  t.equal(bob.refs(), before, 'no ref has changed');
});

t.test('an abort lets a change that has begun finish', async (t) => {
  const { bob, C } = team();
  const hook = '#!/bin/sh\n: >.git/begun; until [ -e .git/aborted ]; do sleep 0.02; done\n';
  bob.write('.git/hooks/pre-commit', hook, 0o755);
  const stop = new AbortController();
  const change = (await bob.open()).setTag('v1', { signal: stop.signal });
  await until(() => bob.read('.git/begun') !== null);
  stop.abort();
  bob.write('.git/aborted', '');
  t.hasStrict(await change, { id: C }, 'the call succeeds');
  t.strictSame(
    [bob.id('v1'), bob.git('status', '--short')],
    [C, ''],
    'and leaves nothing half made',
  );
});

t.test('an aborted bisection takes no verdict from the test that was cut short', async (t) => {
  const { bob, A, C } = team();
  bob.git('bisect', 'start', C, A);
  const api = await bob.open();
  for (const answer of ['bad', new Promise(() => {})]) {
    const stop = new AbortController();
    const run = api.bisectRun(() => (stop.abort(), answer), { signal: stop.signal });
    await t.rejects(run, { code: 'aborted' }, 'the run ends');
    t.strictSame(await api.select('bisect(bad)'), [C], 'with no new mark');
  }
});

t.test('a timer can abort a walk on memfs, which never waits', NEEDS_OLD_FORMATS, async (t) => {
  // A walk first pauses after 20 ms, and this one must outlast that on a fast machine too.
  const SIZE = 15_000;
  const { repo } = repoOf(parentsInLine(SIZE));
  const memory = inMemory(repo);
  const api = await repo.open({ fs: memory });
  await t.rejects(
    api.count('all()', { signal: AbortSignal.timeout(1) }),
    { code: 'aborted' },
    'the walk ends',
  );
  t.equal(await api.count('all()'), SIZE, 'and leaves no half of an index');
});

for (const [backend, needs] of [
  ['git', {}],
  ['isomorphic-git', NEEDS_OLD_FORMATS],
]) {
  t.test(`in pre-receive, ${backend} sees the pushed objects`, needs, async (t) => {
    const { remote, ann, bob, C } = team();
    const program = `import { readFileSync } from 'node:fs';
      import { openRepository } from ${LIBRARY};
      const [before, after] = readFileSync(0, 'utf8').split(' ');
      const repository = await openRepository({ dir: '.', backend: '${backend}' });
      const pushed = await repository.log(after + ' % ' + before);
      const other = await openRepository({ dir: '${bob.dir}' });
      await other.setTag('from-the-hook', { local: true, force: true });
      const isThere = await other.select(after).then(() => true, () => false);
      console.log('saw', pushed.map(({ subject }) => subject).join(), isThere);
      process.exitCode = pushed[0].subject === 'unwanted' ? 1 : 0;`;
    remote.write('check.mjs', program);
    remote.write('hooks/pre-receive', '#!/bin/sh\nexec node check.mjs\n', 0o755);
    ann.commit('unwanted');
    const refused = ann.tryGit('push');
    t.equal(refused.status, 1, 'the program can refuse');
    t.match(refused.stderr, /saw unwanted false/, 'by what it sees');
    t.equal(bob.id('from-the-hook'), C, 'another repository is not in quarantine');
    t.equal(await (await remote.open({ backend })).count('all()'), 3, 'a refusal leaves no trace');

    // This time they wait as a pack.
    remote.git('config', 'receive.unpackLimit', '1');
    ann.git('commit', '-q', '--amend', '--allow-empty', '-m', 'wanted');
    t.match(ann.sh('git push 2>&1'), /saw wanted false/, 'it sees a pack too');
  });
}

t.test("GIT_DIR and its kin don't lead the library elsewhere", async (t) => {
  const { ann, bob, C } = team();
  const env = { GIT_DIR: ann.path('.git'), GIT_WORK_TREE: ann.dir, GIT_INDEX_FILE: 'elsewhere' };
  const input = `import { openRepository } from ${LIBRARY};
    await (await openRepository({ dir: '${bob.dir}' })).setTag('v1');`;
  new Repo(ann.dir, env).must('node', ['--input-type=module'], { input });
  t.strictSame(
    [ann.id('v1'), bob.id('v1'), fs.existsSync(bob.path('elsewhere'))],
    [null, C, false],
    'only the named repository changes',
  );
});

t.test('what queries write into .git, and that they can do without', async (t) => {
  const { remote, ann, C } = team((first) => first.git('tag', 'v1'));
  const clone = remote.clone();
  const readOnly = clone.copy();
  ann.sh('git amalgam tags set v2; git push -q origin main v2');
  const files = () => clone.sh('find . -type f -exec cksum {} +').split('\n');
  const before = files();
  const api = await clone.open();
  for (const name of 'status tags heads allHeads bisect snapshot checkTags'.split(' ')) {
    await api[name]();
  }
  await Promise.all([api.log('all()'), api.checkPush({ remote: 'origin', tags: ['v1'] })]);
  const written = files().filter((line) => !before.includes(line));
  t.strictSame(
    new Set(written.map((line) => /\.git\/(objects|amalgam\/\w+)/.exec(line)?.[1] ?? line)),
    new Set(['amalgam/cache', 'amalgam/journal', 'objects']),
    'they write only our own files, and objects',
  );

  // Unlike permissions, a file in the folder's place also stops root.
  readOnly.write('.git/amalgam', '');
  await t.resolves(
    (await readOnly.open({ backend: NEW_FORMATS ? 'git' : 'isomorphic-git' })).status(),
    'either backend opens it',
  );
  const limited = await readOnly.open();
  t.hasStrict(await limited.tags(), [{ name: 'v1', id: C }], 'tags needs no write');
  t.equal((await limited.snapshot()).dag.size, 3, 'nor does a snapshot');
  t.hasStrict(await limited.heads(), { branch: 'main' }, 'nor heads');
  await t.resolves(limited.status(), 'nor status');
});

for (const [name, needs, optionsFor] of [
  ['on disk', {}, () => ({})],
  ['on memfs', NEEDS_OLD_FORMATS, (repo) => ({ fs: inMemory(repo) })],
]) {
  t.test(`calls at once ${name} lose no line`, needs, async (t) => {
    const { bob } = team();
    bob.git('config', 'user.name', 'Bob');
    const api = await bob.open(optionsFor(bob));
    const names = ['a', 'b', 'c'];
    await Promise.all(names.map((tag) => api.setTag(tag)));
    const [{ file }] = await (await api.snapshot()).tagFiles();
    t.strictSame([...file.tags.keys()].sort(), names, 'the tag file has them all');
  });
}
