// The server's hooks, through real Git, for clones that have nothing else.
import * as fs from 'node:fs';
import t from 'tap';
import { serveOverHttp } from '../support/http.js';
import { range } from '../support/random.js';
import {
  BRANCH,
  inBackground,
  recordedTeam,
  recordedValues,
  remoteText,
} from '../support/record.js';
import { CLI, hintsIn, PLAIN_PATH, Repo, temporaryFolder } from '../support/sandbox.js';

/** Pushes, expects a refusal that changes nothing, and gives what the server said. */
function refused(t, remote, clone, args, expected) {
  const before = remote.refs();
  const result = clone.run('sh', ['-c', `git push ${args}`]);
  t.match(remoteText(result), expected, `push ${args}`);
  t.same([result.status, remote.refs()], [1, before]);
  return remoteText(result);
}

/** Runs `work` while `post-receive` dies before it has done anything. */
function withKilledHook(remote, work) {
  const hook = remote.read('hooks/post-receive');
  remote.write('hooks/post-receive', '#!/bin/sh\nkill -9 $$\n');
  work();
  remote.write('hooks/post-receive', hook);
}

t.test('over HTTP: refusals, their hints, and who pushed', async (t) => {
  const { remote, ann, stale, A, B } = recordedTeam('server');
  const http = await serveOverHttp(t, { password: 'secret' });
  ann.git('remote', 'set-url', 'origin', http.url(remote, 'ann'));
  stale.git('remote', 'set-url', 'origin', http.url(remote, 'sam'));
  ann.sh(`git tag -fam Moved v1 ${B}; git push -q origin +v1 :old`);
  const insister = stale.copy();

  const said = refused(
    t,
    remote,
    stale,
    '--no-verify -f --tags',
    /"old" was removed[^]*"v1" is obsolete/,
  );
  stale.sh(hintsIn(said)[0]);
  t.equal(
    stale.refs('refs/tags'),
    remote.refs('refs/tags'),
    'the first hint takes the live values',
  );

  insister.sh(hintsIn(said, /insist/)[0]);
  t.equal(remote.refs('refs/tags'), insister.refs('refs/tags'));
  t.same(
    [recordedValues(remote, 'v1'), recordedValues(remote, 'old')],
    [
      [A, B, A],
      [A, null, A],
    ],
  );
  t.equal(remote.git('log', '--format=%an', BRANCH), 'sam\nann\ngit-amalgam');
  t.match(
    remote.git('log', '-1', '--format=%b', BRANCH),
    /Pushed-by: sam\nInsisted-on: old\nInsisted-on: v1/,
  );
  refused(t, remote, ann, '-f origin v1', /"v1" is obsolete/);
});

t.test('tag objects', async (t) => {
  const { remote, ann, stale, A } = recordedTeam('server');
  ann.sh(`git tag -fam 'Better words' v1 ${A}; git push -qf origin v1`);
  refused(t, remote, stale, '-f origin v1', /"v1" is obsolete as the tag object/);
  ann.git('push', '-q', 'origin', ':v1');
  refused(t, remote, ann, 'origin v1', /"v1" was removed/);
  refused(t, remote, ann, `origin ${A}:refs/tags/v1`, /"v1" was removed/);
  ann.sh(`git tag -fam 'Once more' v1 ${A}; git push -q origin v1`);
  t.equal(remote.id('v1'), ann.id('v1'), 'the same commit under a new tag object is taken');
});

t.test("the first hint keeps the pusher's own annotation of an earlier commit", async (t) => {
  const { remote, ann, stale, A, B } = recordedTeam('server');
  ann.git('push', '-qf', 'origin', `${B}:refs/tags/v1`);
  stale.git('tag', '-fam', 'Long release notes', 'v1', A);
  const mine = stale.id('v1');
  stale.sh(hintsIn(refused(t, remote, stale, '-f origin v1', /"v1" is obsolete/))[0]);
  t.equal(stale.id('v1'), B);
  t.match(stale.refs('refs/amalgam'), mine);
});

t.test('the kinds of name, from the default branch', async (t) => {
  const { remote, ann, stale, A, B } = recordedTeam('server');
  ann.sh(`git push -q origin ${A}:refs/tags/nightly ${A}:refs/tags/release-1
    git push -qf origin ${B}:refs/tags/nightly; git push -qf origin ${A}:refs/tags/nightly`);
  t.same(recordedValues(remote, 'nightly'), [A, B, A]);
  refused(
    t,
    remote,
    ann,
    'origin :release-1',
    /"release-1" is fixed at \w+: it may not be deleted/,
  );

  stale.commit('Try to lift the rules', { '.gitamalgam': '[amalgam]\nfloatingTag = *\n' });
  stale.sh('git tag -am Mine release-1; git tag purged-keys');
  const mine = stale.id('release-1');
  const said = refused(
    t,
    remote,
    stale,
    '-f --tags origin HEAD:refs/heads/topic',
    /"purged-keys" is retired[^]*"release-1" is fixed/,
  );
  stale.sh(hintsIn(said)[0]);
  t.same([stale.id('release-1'), stale.id('purged-keys')], [A, null]);
  t.match(stale.refs('refs/amalgam'), mine, "the hint keeps the pusher's own tag");

  refused(t, remote, ann, "-o 'amalgam.insist=v*' origin :release-1", /is fixed/);
  ann.git('push', '-q', '-o', 'amalgam.insist=release-*', 'origin', ':release-1');
  refused(t, remote, ann, `origin ${B}:refs/tags/release-1`, /is fixed, and was removed/);
});

t.test('the branch is only appended to', async (t) => {
  const { remote, ann, stale, A, B } = recordedTeam('server');
  refused(t, remote, stale, '--mirror', /the push deletes amalgam\/tags/);
  refused(t, remote, stale, "-o 'amalgam.insist=*' origin :amalgam/tags", /deletes/);
  refused(t, remote, stale, `origin +main:${BRANCH}`, /rewrites/);

  ann.sh('git fetch -q; git switch -q amalgam/tags');
  const tries = (script, expected) => {
    ann.sh(script);
    refused(t, remote, ann, 'origin amalgam/tags', expected);
    ann.git('reset', '-q', '--hard', '@{upstream}');
  };
  tries(': >.gittags; git commit -qam Empty', /rewrites lines or files/);
  tries('git rm -qr tag-objects; git commit -qm Tidy', /rewrites lines or files/);
  tries('git merge -q --allow-unrelated-histories -m Merge main', /merges other history/);

  // A decision by hand, whose tag follows in a later push.
  ann.sh(`echo '${B} old' >>.gittags; git commit -qam Move; git push -q origin amalgam/tags
    git push -q origin main:refs/tags/other`);
  t.same(recordedValues(remote, 'old'), [A, B], 'a ref that has not moved does not undo it');
  ann.git('push', '-qf', 'origin', `${B}:refs/tags/old`);
  ann.sh(`git pull -q; echo '${A} old' >>.gittags; git commit -qam Back
    git push -q --atomic origin amalgam/tags +${A}:refs/tags/old`);
  t.same([remote.id('old'), recordedValues(remote, 'old')], [A, [A, B, A]]);

  ann.git('push', '-q', '-o', 'amalgam.insist=amalgam/tags', 'origin', ':amalgam/tags');
  t.same(recordedValues(remote, 'old'), [A], 'by its name it can be started anew');
});

t.test("a tag file's decision counts in its own push, and only there", async (t) => {
  const { remote, ann, stale, A, B } = recordedTeam('server');
  const lines = (...ids) => ({ '.gittags': ids.map((id) => `${id} old\n`).join('') });
  ann.git('push', '-qf', 'origin', `${B}:refs/tags/old`);
  stale.commit('Knows nothing of the move', lines(A));
  refused(t, remote, stale, '-f origin HEAD:refs/heads/topic old', /"old" is obsolete/);

  ann.commit('Move it back', lines(A, B, A, A, A, A));
  ann.git('push', '-q', 'origin', 'main', '+old');
  ann.git('push', '-q', '-o', 'amalgam.insist=old', 'origin', `+${B}:refs/tags/old`);
  ann.commit('More work');
  refused(t, remote, ann, 'origin main +old', /"old" is obsolete/);
  t.match(
    remote
      .clone()
      .json('tags')
      .find(({ name }) => name === 'old'),
    { status: 'ok', id: B },
    'what was insisted on outranks the file',
  );
});

t.test('hooks that were there keep their input and their say', async (t) => {
  const { remote, ann, B } = recordedTeam('none');
  const own = {
    'pre-receive': '#!/bin/sh -e\ncat >pre.txt\n! grep -q forbidden pre.txt\n',
    'post-receive': `#!${process.execPath}\nconst fs = require('fs'); fs.writeFileSync('post.txt', fs.readFileSync(0));\n`,
  };
  for (const [name, text] of Object.entries(own)) remote.write(`hooks/${name}`, text, 0o755);
  const config = remote.read('config');
  remote.amalgam('install', '--server');
  remote.amalgam('install', '--check');

  const none = B.replace(/./g, '0');
  for (const ref of ['refs/tags/$(id)`id`', 'refs/heads/topic']) {
    ann.git('push', '-q', 'origin', `${B}:${ref}`);
    t.same(
      [remote.read('pre.txt'), remote.read('post.txt')],
      Array(2).fill(`${none} ${B} ${ref}\n`),
    );
  }
  t.equal(ann.tryGit('push', 'origin', 'main:refs/tags/forbidden').status, 1);
  t.same(recordedValues(remote, 'forbidden'), []);

  remote.amalgam('uninstall');
  t.same(
    [remote.read('config'), ...Object.keys(own).map((name) => remote.read(`hooks/${name}`))],
    [config, ...Object.values(own)],
  );
  t.ok(remote.id(BRANCH), 'the record stays');
});

t.test('eight pushes at once lose no line and no name', async (t) => {
  const { remote, ann, B } = recordedTeam('server');
  const results = await Promise.all(
    range(8).map((n) =>
      inBackground(
        ann.with({ GL_USERNAME: `user${n}` }),
        `git tag -am ${n} t${n} ${B}; git push -q origin t${n}`,
      ),
    ),
  );
  t.same(results, Array(8).fill({ status: 0, text: '' }));
  t.same(
    range(8).map((n) => recordedValues(remote, `t${n}`)),
    Array(8).fill([B]),
  );
  const log = remote.git('log', '--format=%an: %s', BRANCH);
  t.same(
    range(8).filter((n) => !log.includes(`user${n}: Record t${n} at`)),
    [],
  );
});

t.test('what the record missed is caught up with', async (t) => {
  const { remote, ann, stale, A, B, C } = recordedTeam('server');
  withKilledHook(remote, () => ann.git('push', '-qf', 'origin', `${B}:refs/tags/v1`, ':old'));
  t.same(recordedValues(remote, 'v1'), [A]);
  refused(t, remote, stale, '-f --tags', /"old" was removed[^]*"v1" is obsolete/);
  ann.with({ GL_USERNAME: 'ann' }).git('push', '-qf', 'origin', `${C}:refs/tags/v1`);
  t.same(
    [recordedValues(remote, 'v1'), recordedValues(remote, 'old')],
    [
      [A, B, C],
      [A, null],
    ],
  );
  t.equal(
    remote.git('log', '-2', '--format=%an', BRANCH),
    'ann\ngit-amalgam',
    'and not put down to this pusher',
  );

  remote.git('update-ref', 'refs/tags/v1', B);
  ann.git('push', '-q', 'origin', 'main:topic');
  t.same(recordedValues(remote, 'v1'), [A, B, C, B], 'a direct change, by a push of a branch');

  remote.git('update-ref', '-d', BRANCH);
  ann.git('push', '-q', 'origin', ':topic');
  t.same(recordedValues(remote, 'v1'), [B]);
});

t.test('a kill at any step of recording loses nothing', async (t) => {
  const { remote, ann, B } = recordedTeam('server');
  const hook = remote.read('hooks/post-receive');
  const fault = new URL('../support/fault.cjs', import.meta.url).pathname;
  for (const step of [1, 2]) {
    remote.write(
      'hooks/post-receive',
      `#!/bin/sh\nFAULT=kill:${step} exec '${process.execPath}' -r '${fault}' '${CLI}' hook post-receive\n`,
    );
    t.match(ann.tryGit('push', 'origin', `${B}:refs/tags/killed${step}`), {
      status: 0,
      stderr: /signal 9/,
    });
    remote.write('hooks/post-receive', hook);
    ann.git('push', '-q', 'origin', `main:topic${step}`);
    t.same(recordedValues(remote, `killed${step}`), [B]);
  }
});

t.test("a check that can't run says so, and refuses only under amalgam.strict", async (t) => {
  const breaks = {
    'could not do its check': (remote) => remote.git('config', 'amalgam.tagFile', '../outside'),
    'no longer at': (remote) =>
      remote.write('amalgam/run', remote.read('amalgam/run').replaceAll(CLI, '/gone')),
  };
  for (const [message, breakIt] of Object.entries(breaks)) {
    const { remote, ann } = recordedTeam('server');
    breakIt(remote);
    t.match(ann.tryGit('push', 'origin', ':old'), { status: 0, stderr: message });
    remote.git('config', 'amalgam.strict', 'true');
    refused(t, remote, ann, 'origin :v1', /amalgam.strict|no longer at/);
    t.equal(ann.tryGit('push', 'origin', 'main:topic').status, 0, 'branches need no check');
  }
});

t.test("the pusher's AMALGAM_SKIP does not reach the server", async (t) => {
  const { remote, ann, stale } = recordedTeam('server');
  ann.with({ AMALGAM_SKIP: '1' }).git('push', '-q', 'origin', ':old');
  refused(t, remote, stale.with({ AMALGAM_SKIP: '1' }), '--tags', /"old" was removed/);
});

t.test('a push of branches alone starts no Node', async (t) => {
  const { remote, ann } = recordedTeam('server');
  const bin = temporaryFolder();
  fs.writeFileSync(
    `${bin}/node`,
    `#!/bin/sh\necho >>'${bin}/starts'\nexec '${process.execPath}' "$@"\n`,
    { mode: 0o755 },
  );
  const watched = ann.with({ PATH: `${bin}:${PLAIN_PATH}` });
  watched.git('push', '-q', 'origin', 'main:topic', 'main:amalgam/tags-talk');
  t.notOk(fs.existsSync(`${bin}/starts`));
  watched.git('push', '-q', 'origin', 'main:refs/tags/v2');
  remote.git('pack-refs', '--all');
  watched.git('push', '-q', 'origin', ':topic');
  t.equal(fs.readFileSync(`${bin}/starts`, 'utf8'), '\n\n', 'one for each hook of the tag');
});

t.test('names, push options and pushers stay text', async (t) => {
  const { remote, ann, B } = recordedTeam('server');
  const names = ['$(touch${IFS}pwned)\'"`;&', '{a,b}', '-x', 'é\u202e\u009b', '__proto__'];
  const pusher = 'Eve <e@x> 1 +0000\nM 100644 inline pwned\n\x1b[2J$(touch pwned)';
  const options = ['amalgam.insist=[', 'amalgam.insist=$(touch pwned)\x1b[2J', 'other'].flatMap(
    (text) => ['-o', text],
  );
  for (const name of names) ann.git('update-ref', `refs/tags/${name}`, B);
  ann.with({ GL_USERNAME: pusher }).git('push', '-q', ...options, '--tags');
  t.same(
    names.map((name) => recordedValues(remote, name)),
    names.map(() => [B]),
  );
  t.notMatch(remote.git('log', '--stat', BRANCH), /\p{Cf}|[^\P{Cc}\n]|^ pwned/mu);
  t.equal(remote.tryGit('fsck', '--strict').status, 0);

  const deleteAll = () =>
    ann.git('push', '-q', 'origin', ...names.map((name) => `:refs/tags/${name}`));
  deleteAll();
  const said = refused(t, remote, ann, '--tags', /because of 5 tags/);
  t.notMatch(said, /\p{Cf}|[^\P{Cc}\n]/u);
  ann.sh(hintsIn(said, /insist/)[0]);
  t.equal(remote.refs('refs/tags'), ann.refs('refs/tags'));
  deleteAll();
  ann.sh(hintsIn(said)[0]);
  t.equal(remote.refs('refs/tags'), ann.refs('refs/tags'));
  t.same([ann.read('pwned'), remote.read('pwned')], [null, null]);

  const notUtf8 = ann.run('sh', ['-c', `git push origin "main:refs/tags/$(printf 'caf\\351')"`]);
  t.match(notUtf8, { status: 0, stderr: /tag "caf\\xe9" is not recorded/ });
  t.equal(
    remoteText(ann.tryGit('push', 'origin', 'main:refs/tags/next')),
    '',
    'and that is told once',
  );
});

t.test('a refusal of many tags is short, with one command for all', async (t) => {
  const { remote, ann } = recordedTeam('server');
  const names = range(40).map((n) => `t${n}`);
  ann.sh(
    `for name in ${names.join(' ')}; do git tag $name; done; git push -q --tags; git push -qd origin ${names.join(' ')}`,
  );
  const said = refused(t, remote, ann, '--tags', /because of 40 tags[^]*and 30 more/);
  t.ok(said.split('\n').length <= 25);
  ann.sh(hintsIn(said)[0]);
  t.equal(ann.refs('refs/tags'), remote.refs('refs/tags'));
});

t.test('a shared repository lets its whole group record', async (t) => {
  const { remote } = recordedTeam('none');
  remote.git('init', '-q', '--bare', '--shared=group');
  fs.chmodSync(remote.path('refs'), 0o2775);
  remote.amalgam('install', '--server');
  t.equal(fs.statSync(remote.path('amalgam')).mode & 0o7777, 0o2775);
});

t.test("the record starts with the history that the team's tag file has", async (t) => {
  const { remote, ann, stale, A, B, C } = recordedTeam('none');
  const none = A.replace(/./g, '0');
  ann.commit('Tags', { '.gittags': `${A} v1\n${B} v1\n${A} old\n${none} old\n${C} unpushed\n` });
  ann.git('push', '-q', 'origin', 'main', `+${B}:refs/tags/v1`, ':old');
  t.match(remote.amalgam('install', '--server'), /started amalgam\/tags with 1 tag/);
  refused(t, remote, stale, '-f --tags', /"old" was removed[^]*"v1" is obsolete/);
  t.same(recordedValues(remote, 'unpushed'), []);
});

t.test('install --server and its check', async (t) => {
  const { remote, ann } = recordedTeam('server');
  const tip = remote.id(BRANCH);
  remote.amalgam('install', '--server');
  t.equal(remote.id(BRANCH), tip, 'a second time adds nothing');
  remote.git('symbolic-ref', 'HEAD', 'refs/heads/master');
  t.match(remote.tryAmalgam('install', '--server'), {
    status: 0,
    stderr: /master, does not exist/,
  });
  t.match(ann.tryAmalgam('install', '--server'), { status: 1, stderr: /bare/ });
  for (const damage of [
    'rm hooks/post-receive',
    'git config receive.advertisePushOptions false',
    `git update-ref -d ${BRANCH}`,
  ]) {
    remote.sh(damage);
    const { status, stderr } = remote.tryAmalgam('install', '--check');
    t.equal(status, 1, damage);
    remote.sh(hintsIn(stderr)[0]);
  }
  t.equal(remote.tryAmalgam('install', '--check').status, 0);
});

t.test('with a branch in the way, install --server changes nothing', async (t) => {
  const { remote } = recordedTeam('none');
  remote.git('branch', 'amalgam', 'main');
  const config = remote.read('config');
  t.match(remote.tryAmalgam('install', '--server'), { status: 1, stderr: /is in the way/ });
  t.same([remote.read('hooks/pre-receive'), remote.read('config')], [null, config]);
});

t.test('a server that starts empty', async (t) => {
  const { ann, A } = recordedTeam('none');
  const remote = Repo.init('--bare');
  t.match(remote.amalgam('install', '--server'), /started amalgam\/tags with 0 tags/);
  t.equal(remoteText(ann.tryGit('push', remote.dir, 'main', 'v1')), '');
  t.same(recordedValues(remote, 'v1'), [A]);
});
