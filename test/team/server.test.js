// The server's hooks, through real Git, for clones that have nothing else.
import * as fs from 'node:fs';
import t from 'tap';
import { serveOverHttp } from '../support/http.js';
import { range } from '../support/random.js';
import {
  BRANCH,
  ends,
  inBackground,
  recordedTeam,
  recordedValues,
  remoteText,
} from '../support/record.js';
import { CLI, hintsIn, PLAIN_PATH, temporaryFolder } from '../support/sandbox.js';

/** Pushes, expects a refusal that changes nothing, and gives what the server said. */
function refused(t, remote, clone, args, expected) {
  const before = remote.refs();
  const result = clone.run('sh', ['-c', `git push ${args}`]);
  t.match(remoteText(result), expected, `push ${args}`);
  t.strictSame([result.status, remote.refs()], [1, before], 'it fails, and changes no ref');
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
  t.equal(
    remote.refs('refs/tags'),
    insister.refs('refs/tags'),
    'the hint to insist pushes the stale values',
  );
  t.strictSame(
    [recordedValues(remote, 'v1'), recordedValues(remote, 'old')],
    [
      [A, B, A],
      [A, null, A],
    ],
    'what was insisted on is recorded',
  );
  t.equal(
    remote.git('log', '--format=%an', BRANCH),
    'sam\nann\ngit-amalgam',
    'each pusher is the author of a commit',
  );
  t.match(
    remote.git('log', '-1', '--format=%b', BRANCH),
    /Pushed-by: sam\nInsisted-on: old\nInsisted-on: v1/,
    'the message says who insisted on what',
  );
  refused(t, remote, ann, '-f origin v1', /"v1" is obsolete/);
});

t.test('tag objects', async (t) => {
  const { remote, ann, stale, A } = recordedTeam('server');
  ann.sh(`git tag -fam 'Better words' v1 ${A}; git push -qf origin v1`);
  refused(t, remote, stale, '-f origin v1', /"v1" is obsolete: .* no longer the tag object/);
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
  t.equal(stale.id('v1'), B, "the server's value is taken");
  t.match(stale.refs('refs/amalgam'), mine, "a ref keeps the pusher's own");
});

t.test('the kinds of name, from the default branch', async (t) => {
  const { remote, ann, stale, A, B } = recordedTeam('server');
  ann.sh(`git push -q origin ${A}:refs/tags/nightly ${A}:refs/tags/release-1
    git push -qf origin ${B}:refs/tags/nightly; git push -qf origin ${A}:refs/tags/nightly`);
  t.strictSame(recordedValues(remote, 'nightly'), [A, B, A], 'a floating tag may go back');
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
  t.strictSame(
    [stale.id('release-1'), stale.id('purged-keys')],
    [A, null],
    'the first hint takes the fixed tag, and drops the retired one',
  );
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
  t.strictSame(recordedValues(remote, 'old'), [A, B], 'a ref that has not moved does not undo it');
  ann.git('push', '-qf', 'origin', `${B}:refs/tags/old`);
  ann.sh(`git pull -q; echo '${A} old' >>.gittags; git commit -qam Back
    git push -q --atomic origin amalgam/tags +${A}:refs/tags/old`);
  t.strictSame(
    [remote.id('old'), recordedValues(remote, 'old')],
    [A, [A, B, A]],
    'a line that comes with its tag decides',
  );

  ann.git('push', '-q', '-o', 'amalgam.insist=amalgam/tags', 'origin', ':amalgam/tags');
  t.strictSame(recordedValues(remote, 'old'), [A], 'by its name it can be started anew');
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
  t.hasStrict(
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
    t.strictSame(
      [remote.read('pre.txt'), remote.read('post.txt')],
      Array(2).fill(`${none} ${B} ${ref}\n`),
      'both get what Git gave',
    );
  }
  t.equal(
    ann.tryGit('push', 'origin', 'main:refs/tags/forbidden').status,
    1,
    'their refusal stands',
  );
  t.strictSame(recordedValues(remote, 'forbidden'), [], 'a tag that they refuse is not recorded');

  remote.amalgam('uninstall');
  t.strictSame(
    [remote.read('config'), ...Object.keys(own).map((name) => remote.read(`hooks/${name}`))],
    [config, ...Object.values(own)],
    'uninstall leaves them and the config as they were',
  );
  t.ok(remote.id(BRANCH), 'the tag branch stays');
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
  t.strictSame(results, Array(8).fill({ status: 0, text: '' }), 'all pass in silence');
  t.strictSame(
    range(8).map((n) => recordedValues(remote, `t${n}`)),
    Array(8).fill([B]),
    'each tag has one line',
  );
  const log = remote.git('log', '--format=%an: %s', BRANCH);
  t.strictSame(
    range(8).filter((n) => !log.includes(`user${n}: Record t${n} at`)),
    [],
    'each pusher is named',
  );
});

t.test('what the tag branch missed is caught up with', async (t) => {
  const { remote, ann, stale, A, B, C } = recordedTeam('server');
  withKilledHook(remote, () => ann.git('push', '-qf', 'origin', `${B}:refs/tags/v1`, ':old'));
  t.strictSame(recordedValues(remote, 'v1'), [A], 'a killed hook records nothing');
  refused(t, remote, stale, '-f --tags', /"old" was removed[^]*"v1" is obsolete/);
  ann.with({ GL_USERNAME: 'ann' }).git('push', '-qf', 'origin', `${C}:refs/tags/v1`);
  t.strictSame(
    [recordedValues(remote, 'v1'), recordedValues(remote, 'old')],
    [
      [A, B, C],
      [A, null],
    ],
    'the next push records what it missed',
  );
  t.equal(
    remote.git('log', '-2', '--format=%an', BRANCH),
    'ann\ngit-amalgam',
    'and not put down to this pusher',
  );

  remote.git('update-ref', 'refs/tags/v2', B);
  ann.git('push', '-q', 'origin', 'main:topic');
  t.strictSame(recordedValues(remote, 'v2'), [B], 'a push of a branch records a direct change');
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
    ends(
      t,
      ann.tryGit('push', 'origin', `${B}:refs/tags/killed${step}`),
      0,
      /signal 9/,
      'the hook is killed, and the push stands',
    );
    remote.write('hooks/post-receive', hook);
    ann.git('push', '-q', 'origin', `main:topic${step}`);
    t.strictSame(recordedValues(remote, `killed${step}`), [B], 'the next push records the tag');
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
    ends(
      t,
      ann.tryGit('push', 'origin', ':old'),
      0,
      message,
      'the push goes through, with the cause',
    );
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
  t.notOk(fs.existsSync(`${bin}/starts`), 'Node has not started');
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
  t.strictSame(
    names.map((name) => recordedValues(remote, name)),
    names.map(() => [B]),
    'each name is recorded as it is',
  );
  t.notMatch(
    remote.git('log', '--stat', BRANCH),
    /\p{Cf}|[^\P{Cc}\n]|^ pwned/mu,
    'the log holds no control character, and no other file',
  );
  t.equal(remote.tryGit('fsck', '--strict').status, 0, 'the commits are sound');

  const deleteAll = () =>
    ann.git('push', '-q', 'origin', ...names.map((name) => `:refs/tags/${name}`));
  deleteAll();
  const said = refused(t, remote, ann, '--tags', /because of 5 tags/);
  t.notMatch(said, /\p{Cf}|[^\P{Cc}\n]/u, 'the refusal holds no control character');
  ann.sh(hintsIn(said, /insist/)[0]);
  t.equal(remote.refs('refs/tags'), ann.refs('refs/tags'), 'the hint to insist pushes each name');
  deleteAll();
  ann.sh(hintsIn(said)[0]);
  t.equal(remote.refs('refs/tags'), ann.refs('refs/tags'), 'the first hint drops each name');
  t.strictSame([ann.read('pwned'), remote.read('pwned')], [null, null], 'nothing was run');

  const notUtf8 = ann.run('sh', ['-c', `git push origin "main:refs/tags/$(printf 'caf\\351')"`]);
  ends(t, notUtf8, 0, /tag "caf\\xe9" is not recorded/, 'a name that is not UTF-8 gets a warning');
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
  t.ok(said.split('\n').length <= 25, 'it has at most 25 lines');
  ann.sh(hintsIn(said)[0]);
  t.equal(ann.refs('refs/tags'), remote.refs('refs/tags'), 'the first hint drops them all');
});

t.test('a shared repository lets its whole group record', async (t) => {
  const { remote } = recordedTeam('none');
  remote.git('init', '-q', '--bare', '--shared=group');
  fs.chmodSync(remote.path('refs'), 0o2775);
  remote.amalgam('install', '--server');
  t.equal(
    fs.statSync(remote.path('amalgam')).mode & 0o7777,
    0o2775,
    'our folder gets the mode of refs/',
  );
});

t.test("the tag branch starts with the history that the team's tag file has", async (t) => {
  const { remote, ann, stale, A, B, C } = recordedTeam('none');
  const none = A.replace(/./g, '0');
  ann.commit('Tags', { '.gittags': `${A} v1\n${B} v1\n${A} old\n${none} old\n${C} unpushed\n` });
  ann.git('push', '-q', 'origin', 'main', `+${B}:refs/tags/v1`, ':old');
  t.match(
    remote.amalgam('install', '--server'),
    /started amalgam\/tags with 1 tag/,
    'it starts with the tag that exists',
  );
  refused(t, remote, stale, '-f --tags', /"old" was removed[^]*"v1" is obsolete/);
  t.strictSame(
    recordedValues(remote, 'unpushed'),
    [],
    'a tag that the remote never had is left out',
  );
});

t.test('install --server and its check', async (t) => {
  const { remote, ann } = recordedTeam('server');
  const tip = remote.id(BRANCH);
  remote.amalgam('install', '--server');
  t.equal(remote.id(BRANCH), tip, 'a second time adds nothing');
  remote.git('symbolic-ref', 'HEAD', 'refs/heads/master');
  ends(
    t,
    remote.tryAmalgam('install', '--server'),
    0,
    /master, does not exist/,
    'a missing default branch gets a warning',
  );
  ends(t, ann.tryAmalgam('install', '--server'), 1, /bare/, 'a clone with a work tree is refused');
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
  t.equal(remote.tryAmalgam('install', '--check').status, 0, 'each hint has mended its damage');
});

t.test('with a branch in the way, install --server changes nothing', async (t) => {
  const { remote } = recordedTeam('none');
  remote.git('branch', 'amalgam', 'main');
  const config = remote.read('config');
  ends(t, remote.tryAmalgam('install', '--server'), 1, /is in the way/, 'it is refused');
  t.strictSame(
    [remote.read('hooks/pre-receive'), remote.read('config')],
    [null, config],
    'no hook or setting is written',
  );
});
