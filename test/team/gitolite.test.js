// A real gitolite. A script starts its shell as sshd would, so that no account or port is needed.
import * as fs from 'node:fs';
import t from 'tap';
import { secondRelease } from '../support/release.js';
import { hintsIn, Repo, temporaryFolder } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const SHELL = '/usr/share/gitolite3/gitolite-shell';
const RULES = 'repo gitolite-admin\n RW+ = ann\nrepo app\n RW+ = ann\n RW topic = bob\n';

function gitolite() {
  const home = new Repo(temporaryFolder());
  const server = home.with({ HOME: home.dir, XDG_CONFIG_HOME: home.dir });
  // gitolite counts on the folder `hooks` that Git's usual template gives.
  server.write('template/hooks/README', '');
  const outer = `[include]\npath = ${process.env.HOME}/.gitconfig\n`;
  server.write('.gitconfig', `${outer}[init]\ntemplateDir = ${home.path('template')}\n`);
  server.sh('mkdir -p .gitolite/logs; gitolite setup -a ann');
  server.write('.gitolite/conf/gitolite.conf', RULES);
  server.sh('gitolite compile');
  const login = `HOME='${home.dir}' SSH_CONNECTION='127.0.0.1 1 127.0.0.1 22' SSH_ORIGINAL_COMMAND=$2`;
  server.write('ssh', `#!/bin/sh\nunset GIT_DIR; ${login} exec ${SHELL} "\${1%@*}"\n`, 0o755);
  const cloneOf = (user) => {
    const clone = new Repo(temporaryFolder(), {
      GIT_SSH: home.path('ssh'),
      GIT_SSH_VARIANT: 'simple',
    });
    clone.git('clone', '-q', '-c', `user.email=${user}@example.com`, `${user}@127.0.0.1:app`, '.');
    return clone;
  };
  const ann = cloneOf('ann');
  ann.commit('start');
  ann.sh('git tag v1; git push -qu --tags origin main');
  /** A hook that the site gives to all its repositories. It notes what it was given. */
  const addCommonHook = () => {
    const script = `#!/bin/sh\n{ echo "$0"; cat; } >'${home.path('seen')}'\n`;
    server.write('.gitolite/hooks/common/pre-receive', script, 0o755);
    server.sh('gitolite setup');
  };
  return {
    server,
    bare: server.at('repositories/app.git'),
    ann,
    bob: cloneOf('bob'),
    addCommonHook,
  };
}

function staleTagIsRefused(t, ann) {
  ann.git('push', '-q', 'origin', ':v1');
  t.match(ann.tryGit('push', 'origin', 'v1').stderr, /"v1" was removed/, 'a stale tag is refused');
}

function rulesHold(t, bob, when) {
  bob.commit('not allowed');
  t.match(bob.tryGit('push', 'origin', 'main').stderr, /DENIED/, `gitolite's rules hold ${when}`);
}

t.test('the hooks outlive gitolite setup', needs('gitolite', SHELL), async (t) => {
  const { server, bare, ann, bob, addCommonHook } = gitolite();
  const config = bare.read('config');
  bare.amalgam('install', '--server');
  addCommonHook();
  t.equal(bare.tryAmalgam('install', '--check').status, 0, 'the check passes');
  staleTagIsRefused(t, ann);
  t.match(bare.git('log', '-1', 'amalgam/tags'), /ann/, 'the pusher is named');
  t.match(server.read('seen'), /^hooks\/pre-receive\n.* refs\/tags\/v1\n$/, "the site's hook ran");
  rulesHold(t, bob, 'beside ours');

  bare.remove('amalgam-hooks/update');
  const { stderr } = bare.tryAmalgam('install', '--check');
  t.match(stderr, /rules for refs are off/, 'the check notices a missing script');
  bare.sh(hintsIn(stderr)[0]);
  rulesHold(t, bob, 'after its hint');

  bare.remove('amalgam/installed.json');
  bare.amalgam('uninstall');
  bare.git('config', '--unset', 'receive.advertisePushOptions');
  bare.git('config', '--unset', 'alias.amalgam');
  t.equal(bare.read('config'), config, 'uninstall gives the hooks back, even with no ledger');
  t.notOk(fs.existsSync(bare.path('amalgam-hooks')), 'and removes the folder');
  rulesHold(t, bob, 'after that');
});

t.test('where the last release put its hooks', needs('gitolite', SHELL), async (t) => {
  const { server, bare, ann, addCommonHook } = gitolite();
  addCommonHook();
  server.write('.gitolite/hooks/common/pre-receive', '#!/bin/sh\n', 0o755);
  bare.must(process.execPath, [secondRelease().cli, 'install', '--server']);
  const { status, stderr } = bare.tryAmalgam('install', '--check');
  t.equal(status, 1, 'the check fails');
  bare.sh(hintsIn(stderr)[0]);
  t.ok(fs.lstatSync(bare.path('hooks/pre-receive')).isSymbolicLink(), "the site's link is back");
  server.sh('gitolite setup');
  staleTagIsRefused(t, ann);
});
