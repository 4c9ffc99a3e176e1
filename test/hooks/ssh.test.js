// Real OpenSSH at both ends. The server runs on a pipe, so it opens no port.
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import t from 'tap';
import { CLI, Repo, team, ZERO } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const SSHD = '/usr/sbin/sshd';

/** A server that wants a password, and the client's config, in which every host leads to it. */
function sshServer(t) {
  // As root, sshd would need a folder under /run. So it runs as nobody, in a folder that it can read.
  const isRoot = process.getuid() === 0;
  const server = new Repo(fs.mkdtempSync(`${tmpdir()}/amalgam-sshd-`));
  t.teardown(() => server.remove('.'));
  server.sh("ssh-keygen -q -t ed25519 -N '' -f host; : > log");
  if (isRoot) server.sh('chown -R nobody .');
  const sshd = `${SSHD} -i -f /dev/null -h ${server.path('host')} -E ${server.path('log')}`;
  server.write(
    'client',
    `Host behind-jump\nProxyJump no-such-user@127.0.0.1
    Host behind-command\nProxyCommand ssh -F ${server.path('client')} -W %h:%p no-such-user@127.0.0.1
    Host *\nProxyCommand ${isRoot ? 'setpriv --reuid nobody' : ''} ${sshd}
    StrictHostKeyChecking no\nUserKnownHostsFile /dev/null\nPubkeyAuthentication no
    KbdInteractiveAuthentication no\nLogLevel error\n`,
  );
  return server;
}

for (const host of ['127.0.0.1', 'behind-jump', 'behind-command']) {
  t.test(`no empty password is tried on the way to ${host}`, needs('ssh', SSHD), async (t) => {
    const server = sshServer(t);
    const { bob, A } = team();
    bob.git('config', 'core.sshCommand', `ssh -F ${server.path('client')}`);
    bob.git('remote', 'set-url', 'origin', `no-such-user@${host}:project.git`);
    const seenByServer = (command, args, input) => {
      server.write('log', '');
      const { stderr } = bob.run(command, args, { input, detached: true });
      const count = (pattern) => server.read('log').match(pattern)?.length ?? 0;
      return { stderr, logins: count(/^Invalid user/gm), guesses: count(/^Failed (pass|none)/gm) };
    };
    const line = `x ${A} refs/tags/new ${ZERO}\n`;
    const hook = () => seenByServer(CLI, ['hook', 'pre-push', 'origin'], line);

    t.equal(seenByServer('git', ['ls-remote']).guesses, 3, 'Git with no terminal tries three');
    const [first, second] = [hook(), hook()];
    t.hasStrict(first, { logins: 1, guesses: 0 }, 'a hook tries none');
    t.match(first.stderr, /partly checked.*Permission denied/, 'and says why it could not check');
    t.equal(second.logins, 0, 'the next hook leaves the host alone');
    t.match(second.stderr, /the last try failed/, 'and says so');
    const typed = seenByServer(CLI, ['tags', 'check']);
    t.hasStrict(typed, { logins: 1, guesses: 0 }, 'nor does a command with no terminal');
  });
}
