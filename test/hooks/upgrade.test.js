// Clones and a server that an earlier release has set up and used,
// after the package is replaced where it lies.
import * as fs from 'node:fs';
import t from 'tap';
import { firstRelease, secondRelease } from '../support/release.js';
import { hintsIn, PLAIN_PATH, Repo, ROOT, team } from '../support/sandbox.js';
import { withCountedNode } from '../support/spy.js';
import { advance, QUIET, refusedAs, withV1 } from '../support/tags.js';

const COMMIT = ['commit', '-q', '--allow-empty', '-m', 'mine'];

function upgrade(root) {
  for (const name of ['dist', 'hooks', 'package.json']) {
    fs.rmSync(`${root}/${name}`, { recursive: true });
    fs.cpSync(`${ROOT}/${name}`, `${root}/${name}`, { recursive: true });
  }
}

t.test('the tags of a clone that the first release has used', async (t) => {
  const { root, cli } = firstRelease();
  const remote = Repo.init('--bare');
  const ann = remote.clone();
  const [A, B] = [ann.commit('A'), ann.commit('B')];
  ann.sh(
    `for n in kept moved gone doubted synced; do git tag -am x $n ${A}; done; git push -qu --tags origin main`,
  );
  const bob = remote.clone();
  const config = bob.read('.git/config');
  const old = (...args) => bob.must(process.execPath, [cli, ...args]);
  const catchUp = () => ann.sh('git pull -q; git commit -q --allow-empty -m more; git push -q');
  old('install');
  old('tags', 'set', 'filed', A);
  bob.git('push', '-q', 'origin', 'main', 'filed');
  remote.git('tag', '-f', 'synced', B);
  old('tags', 'sync');
  remote.sh(`git tag -f moved ${B}; git tag -d gone`);
  catchUp();
  bob.git('pull', '-q');
  bob.sh('git update-ref -d refs/amalgam/remotes/origin/doubted');
  const before = JSON.parse(old('tags', '--json'));
  t.matchStrict(
    before[0],
    { name: 'doubted', status: 'removed' },
    'it took a missing ref for a removal',
  );
  const journal = bob.read('.git/amalgam/journal');

  upgrade(root);
  t.matchStrict(bob.json('tags'), before, 'all that it stored opens');
  t.matchStrict(
    bob.tryGit('push', 'origin', '+moved'),
    refusedAs('obsolete'),
    'the old hooks still run',
  );
  remote.git('tag', '-d', 'synced');
  t.matchStrict(
    bob.tryGit('push', 'origin', 'synced'),
    refusedAs('removed'),
    'what it synced is not fresh',
  );
  const refusal = bob.tryGit('push', 'origin', 'gone');
  t.matchStrict(refusal, refusedAs('removed'), 'and what was removed stays so');
  bob.sh(hintsIn(refusal.stderr)[0]);
  t.equal(bob.refs('refs/tags'), remote.refs('refs/tags'), 'and the false removal has healed');
  catchUp();
  t.matchStrict(
    [bob.tryGit('pull', '-q'), bob.tryGit('commit', '-q', '--allow-empty', '-m', 'x')],
    [QUIET, QUIET],
    'a pull and a commit are silent',
  );
  t.ok(bob.read('.git/amalgam/journal').startsWith(journal), 'the journal was only added to');

  const reader = firstRelease();
  t.matchStrict(
    bob.run(process.execPath, [reader.cli, 'tags', 'check']),
    QUIET,
    'which the first release still reads',
  );
  t.equal(bob.tryAmalgam('install', '--check').status, 0, 'the check passes');
  bob.amalgam('uninstall');
  t.strictSame(
    [bob.read('.git/config'), bob.read('.git/hooks/pre-push')],
    [config, null],
    'uninstall restores all',
  );
});

for (const [which, build] of Object.entries({ first: firstRelease, second: secondRelease })) {
  t.test(`the hooks of a clone that the ${which} release has set up`, async (t) => {
    const { root, cli } = build();
    const { remote, ann } = team(withV1);
    const plain = remote.clone();
    plain.write('.git/hooks/post-merge', '#!/usr/bin/env node\n', 0o755);
    const secretUrl = 'https://me:SECRET@127.0.0.1/app.git';
    plain.git('config', `url.${remote.dir}.insteadOf`, secretUrl);
    const setup = () => ['config', 'hooks/post-merge'].map((name) => plain.read(`.git/${name}`));
    const before = setup();
    plain.must(process.execPath, [cli, 'install']);
    const oldBlock = plain.read('.git/hooks/post-commit');
    advance(ann);
    plain.git('pull', '-q', secretUrl, 'main');
    plain.sh(`git fetch -q
      git update-ref refs/remotes/upstream/main $(git commit-tree -m x -p HEAD HEAD^{tree})`);
    t.match(plain.tryGit(...COMMIT).text, /1 other head/, 'it has told of a head');

    upgrade(root);
    const { repo, starts } = withCountedNode(plain);
    ann.git('push', '-q', 'origin', ':v1');
    t.matchStrict(repo.tryGit('push', '--tags'), refusedAs('removed'), 'the old launcher works');
    t.notMatch(repo.read('.git/amalgam/run'), /awk/, 'and has been replaced');
    t.equal(repo.read('.git/hooks/post-commit'), oldBlock, 'under the old scripts');
    t.equal(repo.run('grep', ['-rl', 'SECRET', '.git/amalgam']).text, '', 'no password is left');
    const spoke = [1, 2, 3].map(() => repo.tryGit(...COMMIT).text !== '');
    // The first release didn't store what it had told.
    t.strictSame(
      spoke,
      [which === 'first', false, false],
      'what is stored as told is not told again',
    );
    t.equal(starts(), 2, 'and only the first of those commits starts Node');
    t.equal(repo.tryAmalgam('install', '--check').status, 0, 'the check passes');
    repo.git('tag', '-am', 'two', 'v2');
    t.equal(repo.tryGit('gc', '-q').text, '', 'gc prints no errors');
    repo.amalgam('uninstall');
    t.strictSame(setup(), before, 'uninstall restores all');
  });
}

t.test('a server that the second release has set up', async (t) => {
  const { root, cli } = secondRelease();
  const remote = Repo.init('--bare');
  const ann = remote.clone().with({ PATH: PLAIN_PATH });
  ann.commit('A');
  ann.sh('git tag v1; git push -qu --tags origin main');
  remote.write('hooks/pre-receive', '#!/bin/sh\ncat >>seen\n', 0o755);
  const setup = () => ['config', 'hooks/pre-receive'].map((name) => remote.read(name));
  const before = setup();
  remote.must(process.execPath, [cli, 'install', '--server']);
  ann.git('push', '-q', 'origin', ':v1');
  const history = remote.id('amalgam/tags');

  upgrade(root);
  const check = () => remote.tryAmalgam('install', '--check');
  t.match(check().stderr, /pre-receive is from an older release/, 'the check asks for new blocks');
  t.match(ann.tryGit('push', 'origin', 'v1').stderr, /"v1" was removed/, 'a removal still holds');
  t.equal(check().status, 0, 'and that push has renewed them');
  ann.sh('git tag v2; git push -q origin v2');
  t.equal(remote.id('amalgam/tags^'), history, 'the tag branch goes on from where it was');
  t.match(remote.read('seen'), /refs\/tags\/v2\n$/, "the site's own hook gets its input");

  remote.git('config', 'amalgam.retiredCommit', ann.commit('leak'));
  t.match(ann.tryGit('push').stderr, /refused[^]*retired/, 'a branch is now checked too');
  remote.git('config', '--remove-section', 'amalgam');
  remote.amalgam('uninstall');
  t.strictSame(setup(), before, 'uninstall restores all');
  t.equal(remote.refs('refs/amalgam'), '', 'and leaves no ref of its own but the tag branch');
});
