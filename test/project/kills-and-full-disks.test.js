import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { promisify } from 'node:util';
import t from 'tap';
import { range } from '../support/random.js';
import { CLI, Repo, ROOT, team, temporaryFolder } from '../support/sandbox.js';

/** Fails a command at each of its steps in turn, then runs it again and checks the result. */
function survives(kind, name, original, args, check) {
  t.test(`${kind === 'kill' ? 'a kill' : 'a full disk'} at any point of ${name}`, async (t) => {
    let step = 1;
    for (; ; step++) {
      const repo = original.copy();
      const env = {
        FAULT: `${kind}:${step}`,
        NODE_OPTIONS: `--require ${JSON.stringify(`${ROOT}/test/support/fault.cjs`)}`,
      };
      const { status, signal, stderr } = repo.with(env).tryAmalgam(...args);
      if (status === 0) break;
      t.ok(
        signal === 'SIGKILL' || /^error: ENOSPC[^\n]*\n$/m.test(stderr),
        `step ${step} ${stderr}`,
      );
      await check(t, repo, repo.tryAmalgam(...args));
    }
    t.ok(step > 2, `${step - 1} steps`);
  });
}

const { remote, ann, bob, A, B } = team((first, commits) =>
  first.sh(`git tag moved ${commits.A}; git tag gone ${commits.A}`),
);
ann.sh(`git tag -f moved ${B}; git push -q origin +moved :gone`);
ann.commit('upstream', { 'A.txt': 'A\n1\n2\n3\n4\n' });
ann.commit('again', { 'A.txt': 'top\n1\n2\n3\n4\n' });
ann.git('push', '-q');

const dirty = bob.copy();
dirty.sh('echo staged > B.txt; git add B.txt; echo edited > B.txt');
for (const kind of ['kill', 'full']) {
  survives(kind, 'tags set', dirty, ['tags', 'set', 'v1', A], (t, repo, again) =>
    t.strictSame(
      [
        again.status,
        repo.id('v1'),
        repo.git('show', 'HEAD:.gittags'),
        repo.git('status', '--porcelain', '-uno'),
        repo.git('show', ':B.txt'),
      ],
      [0, A, `${A} v1`, 'MM B.txt', 'staged'],
      'the next run sets the tag, and keeps what was staged',
    ),
  );
}

survives('kill', 'tags sync', bob, ['tags', 'sync'], async (t, repo, again) => {
  t.strictSame(
    [again.status, repo.id('moved'), repo.id('gone'), repo.id(`refs/amalgam/replaced/gone/${A}`)],
    [0, B, null, A],
    'the next run finishes the sync',
  );
  t.matchStrict(
    await (await repo.open()).tags(),
    [
      { status: 'removed', obsolete: [A] },
      { id: B, obsolete: [A] },
    ],
    'and the history is whole',
  );
});

const editing = bob.copy();
editing.sh('git fetch -q; git reset -q --hard origin/main~; echo mine >> A.txt');

const plain = remote.clone();
plain.write('.git/hooks/pre-push', '#!/usr/bin/perl\nexit 0;\n', 0o755);
survives('kill', 'install', plain, ['install', '--hooks=pre-push'], (t, repo, again) => {
  const kept = repo.read('.git/hooks/pre-push-before-amalgam');
  repo.amalgam('uninstall');
  const state = (clone) => [clone.read('.git/hooks/pre-push'), clone.read('.git/config')];
  t.strictSame(
    [again.status, kept, state(repo)],
    [0, state(plain)[0], state(plain)],
    'the other hook is kept, and uninstall restores it',
  );
});

t.test('a failing commit hook, and a held lock', async (t) => {
  for (const existing of [false, true]) {
    for (const [path, content, mode] of [
      ['.git/hooks/pre-commit', '#!/bin/sh\necho lint failed >&2; exit 1', 0o755],
      ['.git/index.lock', ''],
    ]) {
      const repo = dirty.copy();
      if (existing) repo.amalgam('tags', 'set', 'v0');
      const state = () => [repo.refs(), repo.read('.gittags'), repo.git('status', '--porcelain')];
      const before = state();
      repo.write(path, content, mode);
      t.matchStrict(
        repo.tryAmalgam('tags', 'set', 'v1'),
        {
          status: 1,
          stderr: /^error: .*(lint failed|index\.lock)[^\n]*\n$/,
        },
        `${path} is named as the cause`,
      );
      t.strictSame(state(), before, path);
    }
  }
  const repo = bob.copy();
  repo.write('.git/refs/tags/moved.lock', '');
  t.matchStrict(
    [repo.tryAmalgam('tags', 'sync'), repo.id('moved')],
    [{ status: 1, stderr: /moved\.lock/ }, A],
    'a locked ref is named, and stays',
  );
});

/** Runs `script` before every `git` command that has `word` among its arguments. */
function withGitThat(repo, word, script) {
  const bin = new Repo(temporaryFolder());
  const git = repo.sh('command -v git');
  bin.write(
    'git',
    `#!/bin/sh\ncase " $* " in *" ${word} "*) ${script};; esac\nexec '${git}' "$@"\n`,
    0o755,
  );
  return repo.with({ PATH: `${bin.dir}:${process.env.PATH}` });
}

t.test('a Git that is killed has not said no', async (t) => {
  const repo = editing.copy();
  const state = () => [repo.refs(), repo.read('A.txt')];
  const before = state();
  for (const [question, ...args] of [
    ['rev-parse', 'log', 'present("HEAD@{0}")'],
    ['merge-base', 'update'],
  ]) {
    t.matchStrict(
      withGitThat(repo, question, 'kill -KILL $$').tryAmalgam(...args),
      {
        status: 3,
        stderr: new RegExp(`^error: git ${question} failed: it was killed by SIGKILL\n$`),
      },
      `${args[0]} names the signal`,
    );
  }
  t.strictSame(state(), before, 'nothing has changed');
});

t.test('Ctrl-C lets a change of refs finish', async (t) => {
  const repo = bob.copy();
  repo.git('bisect', 'start', 'HEAD', A);
  // The signal goes to the process group of our executable, as a terminal would send it.
  const script = 'kill -INT -$PPID; echo survived > .git/update-ref-ran';
  const env = { ...process.env, ...withGitThat(repo, 'update-ref', script).env };
  const child = spawn(process.execPath, [CLI, 'bisect', 'run', 'sh', '-c', 'kill -INT 0'], {
    cwd: repo.dir,
    env,
    detached: true,
    stdio: 'ignore',
  });
  t.strictSame(
    [(await once(child, 'close'))[0], repo.read('.git/update-ref-ran')],
    [130, 'survived\n'],
    'update-ref runs to its end',
  );
});

t.test('Ctrl-C ends a run in the same way if its Git is the first to hear it', async (t) => {
  for (const word of ['cat-file', 'switch']) {
    const repo = bob.copy();
    repo.git('bisect', 'start', 'HEAD', A);
    t.matchStrict(
      withGitThat(repo, word, 'kill -INT $$').tryAmalgam('bisect', 'run', 'true'),
      { status: 130, stderr: /^error: interrupted; the session is still open\nhint: to go on/ },
      word,
    );
  }
});

t.test('many hooks at once record each change once', async (t) => {
  const repo = bob.copy();
  repo.sh(`git tag -f moved ${B}; git tag -f moved ${A}; git tag -f moved ${B}`);
  const runs = await Promise.all(
    range(8).map(() => promisify(execFile)(CLI, ['hook', 'post-merge', '0'], { cwd: repo.dir })),
  );
  t.strictSame(runs.map(({ stderr }) => stderr).join(''), '', 'none complains');
  const local = repo
    .json('tags', 'history', 'moved')
    .events.filter(({ source }) => source.kind === 'local');
  t.strictSame(
    local.map(({ id }) => id),
    [A, B, A, B],
    'the history has each move once',
  );
});

t.test('a damaged journal is kept and reported', async (t) => {
  const repo = bob.copy();
  const damaged = `${repo.read('.git/amalgam/journal').replace('\n', '\n\0\0garbage\n')}{"run":9`;
  repo.write('.git/amalgam/journal', damaged);
  t.matchStrict(
    repo.tryGit('push', 'origin', 'gone'),
    {
      status: 1,
      stderr: /line 2 and 1 more are damaged[^]*was removed/,
    },
    'the push check tells of it, and goes on',
  );
  t.ok(repo.read('.git/amalgam/journal').startsWith(damaged), 'its lines stay');
  t.matchStrict(
    repo.tryAmalgam('tags'),
    { status: 0, stdout: /gone +removed/, stderr: /damaged/ },
    'a command tells of it, and goes on',
  );
});

t.test('a repository that cannot be written to', async (t) => {
  const repo = bob.copy();
  repo.sh(
    `git fetch -q --prune; cp -R '${ROOT}/dist' .git/dist; chmod -R a+rX,a-w .; chmod a+rx ..`,
  );
  t.teardown(() => repo.sh('chmod -R u+w .'));
  // Permissions mean nothing to root.
  const user = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};
  const config = new Repo(temporaryFolder());
  config.write('.gitconfig', '[safe]\ndirectory = *\n');
  config.sh('chmod -R a+rX .');
  const run = (...args) =>
    repo
      .with({ HOME: config.dir })
      .run(process.execPath, ['.git/dist/git-amalgam.cjs', ...args], user);
  t.matchStrict(
    run('tags'),
    { status: 0, stdout: /gone +\w{7}\n[^]*moved .*obsolete/, stderr: /^$/ },
    'tags can be listed',
  );
  t.matchStrict(run('log', '--count'), { status: 0, stdout: '5' }, 'history can be counted');
  t.matchStrict(
    run('tags', 'set', '--local', 'x'),
    { status: 3, stderr: /^error: EACCES[^\n]*\n$/ },
    'a write names the cause',
  );
});

t.test('a missing object', async (t) => {
  const repo = Repo.init();
  const [first] = [repo.commit('one'), repo.commit('two', { '.gittags': 'x' })];
  repo.installed().remove(`.git/objects/${first.slice(0, 2)}/${first.slice(2)}`);
  for (const backend of ['git', 'isomorphic-git']) {
    t.matchStrict(
      repo.tryAmalgam('--backend', backend, 'log'),
      {
        status: 3,
        stderr: new RegExp(`^error: .*${first}`),
      },
      `${backend} names it`,
    );
  }
  repo.write('.git/refs/tags/broken', `${first}\n`);
  const input = `HEAD ${repo.id()} refs/tags/v1 ${'0'.repeat(40)}\n`;
  const hook = (name) => repo.run(CLI, ['hook', name, 'origin'], { input });
  for (const name of ['pre-push', 'post-merge'])
    t.matchStrict(
      hook(name),
      { status: 0, stderr: /^git-amalgam: .* could not do its check[^\n]*\n$/ },
      `${name} says so, and passes`,
    );
  repo.git('config', 'amalgam.strict', 'true');
  t.strictSame(
    [hook('pre-push').status, hook('post-merge').status],
    [1, 0],
    'amalgam.strict then refuses a push, and nothing else',
  );
});

t.test('a remote that is unreachable, wants a password or never answers', async (t) => {
  const server = createServer((request, response) => {
    if (request.url.startsWith('/locked'))
      response.writeHead(401, { 'WWW-Authenticate': 'Basic realm="x"' }).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => server.close().closeAllConnections());
  const repo = bob.copy();
  const run = (args, input = '') =>
    new Promise((resolve) => {
      execFile(CLI, args, { cwd: repo.dir }, (error, stdout, stderr) =>
        resolve({ status: error?.code ?? 0, stderr }),
      ).stdin.end(input);
    });
  repo.git('config', 'amalgam.remoteTimeout', '0.7');
  const http = `http://127.0.0.1:${server.address().port}`;
  for (const [url, cause] of [
    [repo.path('none'), 'not appear to be'],
    [`${http}/locked`, 'Username|no answer'],
    [`${http}/silent`, 'no answer in 0.7 s'],
  ]) {
    repo.git('remote', 'set-url', 'origin', url);
    const [check, push, library] = await Promise.all([
      run(['tags', 'check']),
      run(['hook', 'pre-push', 'origin', url], `x ${A} refs/tags/new ${'0'.repeat(40)}\n`),
      run(['--backend=isomorphic-git', 'tags', 'check']),
    ]);
    t.matchStrict(
      check,
      {
        status: 3,
        stderr: new RegExp(`can't reach origin: .*(${cause}|no answer).*\nhint: .*--offline`),
      },
      `a command names the cause: ${cause}`,
    );
    t.matchStrict(
      push,
      { status: 0, stderr: /^git-amalgam: tags were only partly checked[^\n]*\n$/ },
      'a hook says so, and passes',
    );
    t.matchStrict(library, { status: 3, stderr: /can't reach/ }, 'isomorphic-git fails alike');
  }
});
