// Other settings of Git, and what Windows does differently, as far as Linux can stand in for it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import t from 'tap';
import { endProcessTree } from '../../dist/git/executable/process-tree.js';
import { openBackend } from '../../dist/git/open.js';
import { hintsIn, Repo, team, temporaryFolder } from '../support/sandbox.js';

function pretendWindows(t) {
  t.intercept(process, 'platform', { value: 'win32' });
}

t.test('safe.bareRepository=explicit', async (t) => {
  const { remote } = team((ann) => ann.git('tag', 'v1'));
  const home = new Repo(temporaryFolder());
  home.write('config', '[safe]\nbareRepository = explicit\n');
  const env = { GIT_CONFIG_GLOBAL: home.path('config') };
  const listed = { status: 0, stdout: /v1/ };
  t.matchStrict(
    home.with(env).tryAmalgam('-C', remote.dir, 'tags'),
    listed,
    'one that -C names is opened',
  );
  t.matchStrict(
    remote.with({ ...env, GIT_DIR: '.' }).tryAmalgam('tags'),
    listed,
    'and so is one that GIT_DIR names',
  );
  const unnamed = remote.with(env).tryAmalgam('tags');
  t.matchStrict(
    unnamed,
    { status: 3, stderr: /safe.bareRepository/ },
    'one that is not named is refused',
  );
  t.matchStrict(
    remote.with(env).run('sh', ['-c', hintsIn(unnamed.stderr)[0]]),
    { status: 0 },
    'with a hint that works',
  );

  Object.assign(process.env, env);
  t.teardown(() => delete process.env.GIT_CONFIG_GLOBAL);
  t.equal(await (await remote.open()).count('all()'), 3, 'the library opens it');
});

t.test('Git in German', async (t) => {
  const german = { LC_ALL: 'C.UTF-8', LANGUAGE: 'de' };
  const outside = new Repo(temporaryFolder(), german);
  if (!/Kein Git-Repository/.test(outside.tryGit('status').stderr)) {
    return t.pass('this Git has no German', { skip: true });
  }
  t.match(
    outside.tryAmalgam('tags').stderr,
    /^error: not a Git repository/,
    'its errors are still understood',
  );

  const repo = Repo.init();
  const [, lost] = [repo.commit('base'), repo.commit('lost')];
  const mine = repo.commit('mine');
  repo.git('switch', '-q', '--detach', 'HEAD~2');
  const theirs = repo.commit('theirs');
  repo.remove(`.git/objects/${lost.slice(0, 2)}/${lost.slice(2)}`);
  Object.assign(process.env, german);
  t.teardown(() => Object.assign(process.env, { LC_ALL: 'C', LANGUAGE: '' }));
  const { backend } = await openBackend({ dir: repo.dir });
  await t.rejects(backend.mergeBase(mine, theirs), { code: 'unreadable' }, 'is not unrelated');
});

t.test('ending a child without process groups', async (t) => {
  pretendWindows(t);
  const child = spawn('sleep', ['600']);
  const calls = [];
  endProcessTree(child, false, (command, args) => {
    calls.push([command, ...args].join(' '));
    return spawn(`${temporaryFolder()}/no-taskkill`);
  });
  t.strictSame(await once(child, 'exit'), [null, 'SIGTERM'], 'even if taskkill fails');
  t.strictSame(
    calls,
    [`taskkill /pid ${child.pid} /t /f`],
    'taskkill is asked to end the whole tree',
  );
});
