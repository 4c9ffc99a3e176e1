// `tags set` and `tags remove` beside other writers, in odd checkouts, and with `--push`.
import t from 'tap';
import { range } from '../support/random.js';
import { inBackground, recordedValues } from '../support/record.js';
import { hintsIn, Repo, team } from '../support/sandbox.js';
import { advance, QUIET, refusedAs, withV1 } from '../support/tags.js';

function solo() {
  const repo = Repo.init();
  return { repo, A: repo.commit('A', { one: '1\n', 'dir/two': '2\n' }) };
}

t.test('writers at once lose no line', async (t) => {
  const { repo, A } = solo();
  const api = await repo.open();
  await Promise.all([
    inBackground(repo, 'for n in 1 2 3; do git amalgam tags set p$n main@{0} & done; wait'),
    ...range(3).map((n) => api.setTag(`q${n}`, { rev: A })),
  ]);
  const names = repo.git('show', 'HEAD:.gittags').match(/\S+$/gm).sort();
  t.same([names, repo.git('status', '-s')], [repo.git('tag').split('\n'), '']);
  t.equal(names.length, 6);

  const outcomes = await Promise.allSettled([A, 'HEAD'].map((rev) => api.setTag('same', { rev })));
  t.same(outcomes.map(({ status }) => status).sort(), ['fulfilled', 'rejected']);
});

t.test('it signs and words a tag as git tag does', async (t) => {
  const { repo, A } = solo();
  repo.sh(`ssh-keygen -qt ed25519 -N '' -f .git/key; echo "* $(cat .git/key.pub)" > .git/signers
    git config gpg.format ssh; git config user.signingKey .git/key; git config tag.gpgSign true
    git config gpg.ssh.allowedSignersFile .git/signers`);
  repo.at('dir').amalgam('tags', 'set', 'v1', '-m', '# one');
  t.equal(repo.tryGit('verify-tag', 'v1').status, 0);
  t.match(repo.tryAmalgam('tags', 'set', 'v1', A, '-m', 'two').stderr, 'keeps its message');
  t.equal(repo.git('tag', '-l', '--format=%(subject)'), '# one');
  repo.amalgam('tags', 'set', '-f', 'v1', A, '-m', 'two');
  t.same(
    [repo.git('tag', '-l', '--format=%(subject)'), repo.tryGit('verify-tag', 'v1').status],
    ['two', 0],
  );

  repo.git('config', 'user.signingKey', '.git/none');
  const head = repo.id();
  t.match(repo.tryAmalgam('tags', 'set', 'v2', '-m', 'x'), { status: 1, stderr: 'git tag failed' });
  t.same([repo.id(), repo.id('v2')], [head, null], 'a failure changes nothing');
});

for (const [name, script] of [
  ['a sparse checkout', 'git sparse-checkout set --no-cone /one'],
  [
    'a sparse index',
    'git config amalgam.tagFile meta/tags; git sparse-checkout set --cone --sparse-index dir',
  ],
  ['autocrlf and safecrlf', 'git config core.autocrlf true; git config core.safecrlf true'],
  ['eol=crlf', 'git config core.safecrlf true; echo ".gittags eol=crlf" > .git/info/attributes'],
]) {
  t.test(name, async (t) => {
    const { repo, A } = solo();
    repo.sh(`mkdir -p .git/info; ${script}`);
    repo.amalgam('tags', 'set', 'v1', A);
    repo.sh(`${script}; git reset -q --hard`);
    repo.write('.git/hooks/pre-commit', '#!/bin/sh\nexit 1\n', 0o755);
    t.same([repo.tryAmalgam('tags', 'set', 'v2', A).status, repo.git('status', '-s')], [1, '']);
    t.match(repo.tryAmalgam('tags', 'set', 'v2', A, '--no-verify'), QUIET);
    const path = repo.git('show', '--format=', '--name-only');
    t.same([repo.git('show', `HEAD:${path}`), repo.git('status', '-s')], [`${A} v1\n${A} v2`, '']);
  });
}

t.test('a detached HEAD is told of', async (t) => {
  const { bob } = team();
  bob.git('switch', '-q', '--detach');
  t.match(bob.tryAmalgam('tags', 'set', '--push', 'v2'), { status: 1, stderr: 'detached' });
  t.match(bob.tryAmalgam('tags', 'set', 'v2'), { status: 0, stderr: /detached.*no branch/ });
});

t.test('--push takes the branch and the tag, or neither', async (t) => {
  const { remote, ann, bob, A, B } = team();
  ann.amalgam('tags', 'set', '--push', 'v1', A);
  t.same([remote.id('v1'), remote.id('main')], [A, ann.id()]);
  t.match(bob.tryAmalgam('tags', 'set', '--push', 'v1', B), { status: 1, stderr: 'already' });
  const behind = bob.tryAmalgam('tags', 'set', '--push', 'v2', B);
  t.same([behind.status, remote.id('v2')], [1, null]);
  bob.sh(hintsIn(behind.stderr)[0]);
  bob.amalgam('tags', 'set', '--push', 'v2', B);
  bob.amalgam('tags', 'remove', '--push', 'v1');
  t.same([remote.git('tag'), remote.id('main')], ['v2', bob.id()]);
});

t.test('with a tag branch and a server', async (t) => {
  const { remote, ann, A, B, C } = team(withV1);
  remote.amalgam('install', '--server');
  const bob = remote.clone().installed('--no-track-tags');
  const first = remote.id('v1');
  const pull = () => {
    advance(ann);
    return bob.tryGit('pull', '-q').stderr;
  };
  ann.write('.git/hooks/pre-push', `${ann.read('.git/hooks/pre-push')}\n: > .git/own-hook-ran\n`);
  t.match(ann.json('tags', 'set', '-f', '--push', 'v1', B), { commit: null, pushed: 'origin' });
  t.same(
    [remote.id('v1'), ann.id('v1'), ann.id(), recordedValues(remote, 'v1')],
    [B, B, C, [C, B]],
  );
  t.equal(ann.read('.git/own-hook-ran'), '');
  t.match(pull(), /^note: tag "v1" has moved/, 'an untracked clone hears of a move');

  const stale = bob.tryGit('push', 'origin', '+v1');
  t.match(stale, refusedAs('obsolete'));
  bob.sh(hintsIn(stale.stderr, /insist/)[0]);
  t.same(
    [remote.id('v1'), bob.id()],
    [first, remote.id('main')],
    'the server takes what the hint does',
  );

  ann.amalgam('tags', 'remove', '--push', 'v1');
  t.match(pull(), /^note: tag "v1" was removed/, 'and of a removal');
  bob.sh('git tag -d v1; git tag -am anew v1 main~2');
  t.match(
    bob.tryGit('push', '-q', 'origin', 'v1'),
    QUIET,
    'a new tag object, as the record takes it',
  );

  bob.git('config', 'amalgam.floatingTag', 'nightly');
  remote.git('config', 'amalgam.floatingTag', 'nightly');
  ann.git('config', 'amalgam.floatingTag', 'nightly');
  for (const id of [A, B, A]) {
    ann.sh(`git tag -fam x nightly ${id}; git push -qf origin nightly`);
    t.same([pull(), bob.id('nightly')], ['', remote.id('nightly')], 'a floating tag follows');
  }
  t.strictSame(bob.json('tags', 'check'), { ok: true, problems: [] });
  bob.sh(`git tag -f nightly ${C}; git push -qf origin nightly`);
  ann.sh(`git tag -f nightly ${B}; git push -qf origin nightly`);
  t.match(
    bob.tryGit('push', 'origin', '+nightly'),
    refusedAs('obsolete'),
    'pushed, so no longer fresh',
  );
});

t.test('what the tag branch has not recorded yet is newer', async (t) => {
  const { remote, ann, bob, A, B } = team((first, commits) =>
    first.sh(`git tag moved ${commits.A}; git tag gone ${commits.A}`),
  );
  ann.amalgam('tags', 'record');
  remote.sh(`git tag -f moved ${B}; git tag -d gone`);
  t.strictSame(remote.clone().json('tags', 'check'), { ok: true, problems: [] });
  bob.amalgam('tags', 'sync');
  t.same([bob.id('moved'), bob.id('gone')], [B, null]);
  ann.amalgam('tags', 'record');
  remote.git('tag', '-f', 'moved', A);
  const { stdout } = bob.tryAmalgam('tags', 'check');
  t.match(stdout, '"moved" is obsolete on origin', 'but an earlier value is not');
  bob.sh(hintsIn(stdout)[0]);
  t.equal(remote.id('moved'), B);
});

t.test('--push builds on a record that grows meanwhile, unless its own tag changes', async (t) => {
  for (const rival of ['other', 'v1']) {
    const { remote, ann, bob, A, B, C } = team();
    ann.amalgam('tags', 'record');
    ann.amalgam('tags', 'set', '--push', 'v1', A);
    const once = bob.path('.git/once');
    const race = `unset GIT_DIR; git amalgam -C '${ann.dir}' tags set -f --push ${rival} ${C}`;
    bob.write('.git/once', race);
    bob.git(
      'config',
      'remote.origin.receivepack',
      `if [ -f '${once}' ]; then sh -e '${once}' >&2; rm '${once}'; fi; git-receive-pack`,
    );
    const result = bob.tryAmalgam('tags', 'set', '-f', '--push', 'v1', B);
    const expected =
      rival === 'v1' ? { status: 1, stderr: /"v1" has just changed/ } : { status: 0 };
    t.match(result, expected, rival);
    const v1 = rival === 'v1' ? C : B;
    t.same([remote.id('v1'), remote.id(rival), recordedValues(remote, 'v1')], [v1, C, [A, v1]]);
  }
});

t.test('with a tag branch, the hint after --local publishes the decision', async (t) => {
  const { remote, ann, A } = team();
  ann.sh('git amalgam tags record; git fetch -q');
  ann.sh(hintsIn(ann.amalgam('tags', 'set', '--local', 'v1', A))[0]);
  t.same([remote.id('v1'), recordedValues(remote, 'v1')], [A, [A]]);
});
