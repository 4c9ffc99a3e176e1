// Who may prompt, against `git http-backend` and a stand-in for ssh.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import t from 'tap';
import { Config } from '../../dist/git/config.js';
import { sshInBatchMode } from '../../dist/git/executable/no-prompts.js';
import { serveOverHttp } from '../support/http.js';
import { isRunning, until } from '../support/processes.js';
import { CLI, team, temporaryFolder, ZERO } from '../support/sandbox.js';

const PASSWORD = "it's secret";
const server = await serveOverHttp(t, { password: PASSWORD });
const tagged = (ann, { A }) => ann.git('tag', 'v1', A);
const FAILED_LOGINS = '.git/amalgam/cache/failed-logins';

/** Logs each start. `.git/ssh-mode` says whether it lets in, refuses, is offline, hangs or leaves a process behind. */
const FAKE_SSH = `#!/bin/sh
case " $* " in *' -G '*) exit 0 ;; esac
here=$(dirname "$0"); echo "$*" >>"$here/ssh-log"
case $(cat "$here/ssh-mode") in
  denied) echo 'git@example.invalid: Permission denied (publickey,password).' >&2; exit 255 ;;
  offline) echo 'ssh: connect to host example.invalid port 22: Network is unreachable' >&2; exit 255 ;;
  shared) sleep 600 </dev/null >/dev/null & echo $! >"$here/ssh-pid" ;;
  hung) echo $$ >"$here/ssh-pid"; exec sleep 600 ;;
esac
for last; do :; done; exec sh -c "git \${last#git-}"\n`;

function takeLines(repo, name) {
  const lines = (repo.read(name) ?? '').split('\n').slice(0, -1);
  repo.remove(name);
  return lines;
}

/** The hook alone, so that every connection counted is ours. */
function runHook(repo) {
  const args = ['hook', 'pre-push', 'origin', repo.git('remote', 'get-url', 'origin')];
  return repo.run(CLI, args, { input: `x ${repo.id()} refs/tags/new ${ZERO}\n` });
}

function overHttp() {
  const setup = team(tagged);
  const { remote, bob } = setup;
  bob.git('remote', 'set-url', 'origin', server.url(remote));
  const script = `#!/bin/sh\necho "$1" >>"$0-log"; echo "${PASSWORD}"\n`;
  bob.write('.git/askpass', script, 0o755);
  server.takeRequests();
  return { ...setup, askpass: bob.path('.git/askpass') };
}

function overSsh(mode) {
  const { remote, bob } = team(tagged);
  bob.write('.git/my ssh', FAKE_SSH, 0o755);
  bob.write('.git/ssh-mode', mode);
  bob.git('config', 'core.sshCommand', `'${bob.path('.git/my ssh')}' -i key`);
  bob.git('remote', 'set-url', 'origin', `git@example.invalid:${remote.dir}`);
  return bob;
}

/** Runs a shell command under `script`, and answers each prompt as a person would. */
async function atTerminal(repo, command) {
  const child = spawn('script', ['-qec', command, '/dev/null'], { cwd: repo.dir });
  let screen = '';
  child.stdout.on('data', (chunk) => {
    screen += chunk;
    if (/Username for .*: $/.test(screen)) child.stdin.write('bob\n');
    if (/Password for .*: $/.test(screen)) child.stdin.write(`${PASSWORD}\n`);
  });
  const [status] = await once(child, 'close');
  return { status, screen };
}

t.test('a typed command asks at the terminal once, however long that takes', async (t) => {
  const { ann, bob, B } = overHttp();
  ann.sh(`git commit -qm D --allow-empty; git tag -am new v2 ${B}; git push -q origin main v2`);
  bob.git('config', 'amalgam.remoteTimeout', '0.001');
  const temporary = temporaryFolder();
  const { status, screen } = await atTerminal(bob, `TMPDIR=${temporary} git amalgam tags sync`);
  t.strictSame(
    [status, screen.match(/Password for/g).length, bob.id('v2^{}')],
    [0, 1, B],
    'one prompt serves all its connections',
  );
  await until(() => readdirSync(temporary).length === 0);
});

t.test('at a terminal, a hook, install and the library ask nothing', async (t) => {
  const { bob } = overHttp();
  const program = (options) =>
    `node --input-type=module -e "import { openRepository } from '${CLI.replace(/[^/]*$/, 'index.js')}';
    await (await openRepository({ dir: '.', ${options} })).checkTags()"`;
  for (const [command, outcome] of [
    [`echo x ${bob.id()} refs/tags/new ${ZERO} | git amalgam hook pre-push origin`, /partly/],
    ['git amalgam uninstall; git amalgam install', /can't be reached/],
    [program(''), /remote-unreachable/],
  ]) {
    const { screen } = await atTerminal(bob, command);
    t.match(screen, outcome, 'it fails');
    t.notMatch(screen, /^Username for/m, 'without a prompt');
  }
  t.matchStrict(
    await atTerminal(bob, program('prompt: true')),
    { status: 0, screen: /Password for/ },
    'the library asks if it is told to',
  );
});

t.test('a hook uses GIT_ASKPASS, and a typed command any way of asking', async (t) => {
  const { bob, askpass } = overHttp();
  bob.git('config', 'core.askPass', askpass);
  t.matchStrict(
    runHook(bob.with({ SSH_ASKPASS: askpass })),
    { status: 0, stderr: /partly checked/ },
    'a hook opens no dialog',
  );
  t.strictSame(takeLines(bob, '.git/askpass-log'), [], 'by either setting');
  t.matchStrict(
    runHook(bob.with({ GIT_ASKPASS: askpass })),
    { status: 0, stderr: /^$/ },
    'GIT_ASKPASS lets it in',
  );
  t.matchStrict(
    takeLines(bob, '.git/askpass-log'),
    [/^Username/, /^Password/],
    'and is asked for both',
  );
  t.matchStrict(bob.tryAmalgam('tags', 'check'), { status: 0 }, 'core.askPass lets a command in');
});

t.test('a wrong password is tried once, and is not stored', async (t) => {
  const { bob, remote } = overHttp();
  bob.git('remote', 'set-url', 'origin', server.url(remote).replace('//', '//bob:hunter2@'));
  t.match(runHook(bob).stderr, /Authentication failed/, 'the first hook fails');
  t.ok(
    server.takeRequests().some(({ user }) => user === 'bob'),
    'after it has tried',
  );
  t.match(runHook(bob).stderr, /the last try failed/, 'the second names that failure');
  t.strictSame(server.takeRequests(), [], 'and sends nothing');
  t.equal(
    bob.run('grep', ['-r', 'hunter2', '.git/amalgam']).status,
    1,
    'no file of ours has the password',
  );
});

t.test("SSH runs in batch mode, within the user's own command", async (t) => {
  const bob = overSsh('open');
  t.matchStrict(runHook(bob), { status: 0, stderr: /^$/ }, 'the hook gets in');
  t.matchStrict(
    takeLines(bob, '.git/ssh-log'),
    [/^-i key -o BatchMode=yes .*git-upload-pack/],
    "the flag follows the user's own",
  );
  bob.amalgam('tags', 'check');
  t.matchStrict(
    takeLines(bob, '.git/ssh-log'),
    [/BatchMode/],
    'as it does where nobody could answer',
  );
  await atTerminal(bob, 'git amalgam tags check');
  t.matchStrict(
    takeLines(bob, '.git/ssh-log'),
    [/^-i key (?!.*BatchMode)/],
    'but not at a terminal',
  );

  for (const [env, settings, command] of [
    [{}, {}, 'ssh -o BatchMode=yes'],
    [{ GIT_SSH: '/my bin/ssh' }, {}, "'/my bin/ssh' -o BatchMode=yes"],
    [{ GIT_SSH: 'a' }, { 'core.sshcommand': 'b -v' }, 'b -v -o BatchMode=yes'],
    [{ GIT_SSH_COMMAND: 'c' }, { 'core.sshcommand': 'b' }, 'c -o BatchMode=yes'],
    [{ GIT_SSH: 'C:\\Pu TTY\\PLINK.EXE' }, {}, "'C:\\Pu TTY\\PLINK.EXE' -batch"],
    [{ GIT_SSH_COMMAND: 'mine', GIT_SSH_VARIANT: 'putty' }, {}, 'mine -batch'],
    [{ GIT_SSH_COMMAND: 'mine' }, { 'ssh.variant': 'simple' }, undefined],
    [{ GIT_SSH_COMMAND: 'sshpass -e ssh' }, {}, undefined],
  ]) {
    const config = new Config(Object.entries(settings).map(([key, value]) => ({ key, value })));
    t.equal(
      sshInBatchMode(env, config).GIT_SSH_COMMAND,
      command,
      `${JSON.stringify([env, settings])}`,
    );
  }
});

t.test("a hook that can't get in remembers it", async (t) => {
  const bob = overSsh('denied');
  const connections = (repo = bob) => {
    runHook(repo);
    return takeLines(bob, '.git/ssh-log').length;
  };
  t.strictSame([connections(), connections()], [1, 0], "the second hook doesn't connect");

  const [name] = readdirSync(bob.path(FAILED_LOGINS));
  const path = `${FAILED_LOGINS}/${name}`;
  const stored = JSON.parse(bob.read(path));
  for (const [content, count] of [
    [JSON.stringify({ ...stored, time: stored.time - 23 * 3600_000 }), 0],
    [JSON.stringify({ ...stored, time: stored.time - 25 * 3600_000 }), 1],
    [JSON.stringify({ ...stored, time: stored.time + 3600_000 }), 1],
    ['{"ti', 1],
  ]) {
    bob.write(path, content);
    t.equal(connections(), count, 'for a day');
  }
  const strict = { GIT_CONFIG_PARAMETERS: "'amalgam.strict=true'" };
  t.equal(connections(bob.with(strict)), 1, 'but not where that would refuse the push');

  t.equal(bob.tryAmalgam('tags', 'check').status, 3, 'a typed command fails too');
  t.equal(takeLines(bob, '.git/ssh-log').length, 1, 'a typed command always tries');
  bob.write('.git/ssh-mode', 'open');
  bob.sh(/until "(.*)" gets in/.exec(runHook(bob).stderr)[1]);
  t.matchStrict(runHook(bob), { status: 0, stderr: /^$/ }, 'and once it is in, so do hooks');
});

t.test('being offline is not remembered', async (t) => {
  const bob = overSsh('offline');
  t.match(runHook(bob).stderr, /Network is unreachable/, 'the first hook names the cause');
  bob.write('.git/ssh-mode', 'open');
  t.matchStrict(runHook(bob), { status: 0, stderr: /^$/ }, 'the next gets in');
});

t.test('a key that waits for a touch costs one wait', async (t) => {
  const bob = overSsh('hung');
  bob.git('config', 'amalgam.remoteTimeout', '0.3');
  t.matchStrict(
    runHook(bob),
    { status: 0, stderr: /origin: no answer in 0.3 s/ },
    'the first hook waits',
  );
  t.matchStrict(
    runHook(bob),
    { status: 0, stderr: /the last try failed.*no answer/ },
    "the second doesn't",
  );
});

t.test('a connection that is kept for sharing is neither waited for nor ended', async (t) => {
  const bob = overSsh('shared');
  t.matchStrict(bob.tryAmalgam('tags', 'check'), { status: 0 }, 'the command ends');
  const pid = bob.read('.git/ssh-pid').trim();
  t.ok(isRunning(pid), 'the connection stays');
  process.kill(Number(pid));
});

t.test('ssh ends with us, however we end', async (t) => {
  for (const signal of ['SIGINT', 'SIGKILL']) {
    const bob = overSsh('hung');
    bob.git('config', 'amalgam.remoteTimeout', '600');
    const child = spawn(CLI, ['tags', 'check'], { cwd: bob.dir });
    await until(() => bob.read('.git/ssh-pid'));
    child.kill(signal);
    t.strictSame(await once(child, 'close'), [null, signal], `${signal} ends the command`);
    await until(() => !isRunning(bob.read('.git/ssh-pid').trim()));
  }
});

t.test('the git backend takes onAuth and headers', async (t) => {
  const { bob, remote } = overHttp();
  const asked = [];
  const onAuth = (url) => (asked.push(url), { username: 'bob', password: PASSWORD });
  const api = await bob.open({ onAuth, headers: { 'X-Team': "a'b" } });
  t.ok((await api.checkTags()).ok, 'the login works');
  t.strictSame(asked, [server.url(remote)], 'onAuth is asked once');
  t.strictSame(
    new Set(server.takeRequests().map(({ headers }) => headers['x-team'])),
    new Set(["a'b"]),
    'every request has the header',
  );
  for (const answer of [undefined, { cancel: true }, { username: 'bob', password: 'wrong' }]) {
    await t.rejects(api.checkTags({ onAuth: () => answer }), { code: 'remote-unreachable' });
  }
});
