// Real OpenSSH at both ends. The server runs on a pipe, so it opens no port.
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import t from 'tap';
import { CLI, Repo, team, ZERO } from '../support/sandbox.js';

// As root, sshd would need a folder under /run. So it runs as nobody, in a folder that it can read.
const isRoot = process.getuid() === 0;
const server = new Repo(fs.mkdtempSync(`${tmpdir()}/amalgam-sshd-`));
t.teardown(() => server.remove('.'));
server.sh("ssh-keygen -q -t ed25519 -N '' -f host; : > log");
if (isRoot) server.sh('chown -R nobody .');
const sshd = `/usr/sbin/sshd -i -f /dev/null -h ${server.path('host')} -E ${server.path('log')}`;
server.write(
  'client',
  `ProxyCommand ${isRoot ? 'setpriv --reuid nobody' : ''} ${sshd}
  StrictHostKeyChecking no\nUserKnownHostsFile /dev/null\nPubkeyAuthentication no
  KbdInteractiveAuthentication no\nLogLevel error\n`,
);

const { bob, A } = team();
bob.git('config', 'core.sshCommand', `ssh -F ${server.path('client')}`);
bob.git('remote', 'set-url', 'origin', 'no-such-user@127.0.0.1:project.git');

function seenByServer(command, args, input) {
  server.write('log', '');
  const { stderr } = bob.run(command, args, { input, detached: true });
  const count = (pattern) => server.read('log').match(pattern)?.length ?? 0;
  return { stderr, logins: count(/^Invalid user/gm), guesses: count(/^Failed (password|none)/gm) };
}

t.test('no empty password is tried', async (t) => {
  t.match(seenByServer('git', ['ls-remote']), { guesses: 3 }, 'as Git does with no terminal');
  const line = `x ${A} refs/tags/new ${ZERO}\n`;
  const hook = () => seenByServer(CLI, ['hook', 'pre-push', 'origin'], line);
  t.match(hook(), { stderr: /partly checked.*Permission denied/, logins: 1, guesses: 0 });
  t.match(hook(), { stderr: /the last try failed/, logins: 0 });
  t.match(seenByServer(CLI, ['tags', 'check']), { logins: 1, guesses: 0 });
});
