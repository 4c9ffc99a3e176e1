// `tags set` and `tags remove` beside other writers, in odd checkouts, and with `--push`.
import t from 'tap';
import { range } from '../support/random.js';
import { ends, inBackground, recordedValues } from '../support/record.js';
import { hintsIn, Repo } from '../support/sandbox.js';
import { advance, team, withV1 } from '../support/tags.js';

const QUIET = { status: 0, stderr: '' };
const OBSOLETE = /push refused[^]*tag "[^"]+" is obsolete/;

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
  t.strictSame(
    [names, repo.git('status', '-s')],
    [repo.git('tag').split('\n'), ''],
    'each tag has a line, and the work tree is clean',
  );
  t.equal(names.length, 6, 'all six are there');

  const outcomes = await Promise.allSettled([A, 'HEAD'].map((rev) => api.setTag('same', { rev })));
  t.strictSame(
    outcomes.map(({ status }) => status).sort(),
    ['fulfilled', 'rejected'],
    'of two writers of one name, one fails',
  );
});

t.test('it signs and words a tag as git tag does', async (t) => {
  const { repo, A } = solo();
  repo.sh(`ssh-keygen -qt ed25519 -N '' -f .git/key; echo "* $(cat .git/key.pub)" > .git/signers
    git config gpg.format ssh; git config user.signingKey .git/key; git config tag.gpgSign true
    git config gpg.ssh.allowedSignersFile .git/signers`);
  repo.at('dir').amalgam('tags', 'set', 'v1', '-m', '# one');
  t.equal(repo.tryGit('verify-tag', 'v1').status, 0, 'the signature holds');
  t.match(
    repo.tryAmalgam('tags', 'set', 'v1', A, '-m', 'two').stderr,
    'keeps its message',
    'another message gets a warning',
  );
  t.equal(
    repo.git('tag', '-l', '--format=%(subject)'),
    '# one',
    'the first message stays, with its hash sign',
  );
  repo.amalgam('tags', 'set', '-f', 'v1', A, '-m', 'two');
  t.strictSame(
    [repo.git('tag', '-l', '--format=%(subject)'), repo.tryGit('verify-tag', 'v1').status],
    ['two', 0],
    '--force gives it the new one, signed',
  );

  repo.git('config', 'user.signingKey', '.git/none');
  const head = repo.id();
  ends(
    t,
    repo.tryAmalgam('tags', 'set', 'v2', '-m', 'x'),
    1,
    /git tag failed/,
    'a key that cannot sign is an error',
  );
  t.strictSame([repo.id(), repo.id('v2')], [head, null], 'a failure changes nothing');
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
    t.strictSame(
      [repo.tryAmalgam('tags', 'set', 'v2', A).status, repo.git('status', '-s')],
      [1, ''],
      "a hook's refusal leaves the work tree clean",
    );
    t.hasStrict(
      repo.tryAmalgam('tags', 'set', 'v2', A, '--no-verify'),
      QUIET,
      '--no-verify skips that hook',
    );
    const path = repo.git('show', '--format=', '--name-only');
    t.strictSame(
      [repo.git('show', `HEAD:${path}`), repo.git('status', '-s')],
      [`${A} v1\n${A} v2`, ''],
      'both lines are committed, and the work tree is clean',
    );
  });
}

t.test("a commit hook's output is passed on", async (t) => {
  const { repo } = solo();
  const script = `#!/bin/sh\nprintf '%s\\n' 'too long' '  line 3' 'hint: wrap it'\n`;
  repo.write('.git/hooks/pre-commit', script, 0o755);
  t.equal(
    repo.tryAmalgam('tags', 'set', 'v1').stderr,
    'warning: too long\n  line 3\nhint: wrap it\n',
    'its hints and indented lines get no second label',
  );
});

t.test('a detached HEAD is told of', async (t) => {
  const { bob } = team();
  bob.git('switch', '-q', '--detach');
  ends(t, bob.tryAmalgam('tags', 'set', '--push', 'v2'), 1, /detached/, '--push refuses');
  ends(
    t,
    bob.tryAmalgam('tags', 'set', 'v2'),
    0,
    /detached.*no branch/,
    'without it there is a warning',
  );
});

t.test('--push takes the branch and the tag, or neither', async (t) => {
  const { remote, ann, bob, A, B } = team();
  ann.amalgam('tags', 'set', '--push', 'v1', A);
  t.strictSame([remote.id('v1'), remote.id('main')], [A, ann.id()], 'both are pushed');
  ends(
    t,
    bob.tryAmalgam('tags', 'set', '--push', 'v1', B),
    1,
    /already/,
    'a name that the remote has is not moved without --force',
  );
  const behind = bob.tryAmalgam('tags', 'set', '--push', 'v2', B);
  t.strictSame(
    [behind.status, remote.id('v2')],
    [1, null],
    'from a branch that is behind, nothing is pushed',
  );
  bob.sh(hintsIn(behind.stderr)[0]);
  bob.amalgam('tags', 'set', '--push', 'v2', B);
  bob.amalgam('tags', 'remove', '--push', 'v1');
  t.strictSame(
    [remote.git('tag'), remote.id('main')],
    ['v2', bob.id()],
    'after the hint, the same commands work',
  );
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
  t.hasStrict(
    ann.json('tags', 'set', '-f', '--push', 'v1', B),
    { commit: null, pushed: 'origin' },
    'the decision makes no commit on the branch',
  );
  t.strictSame(
    [remote.id('v1'), ann.id('v1'), ann.id(), recordedValues(remote, 'v1')],
    [B, B, C, [C, B]],
    'the tag moves on both sides, and is recorded',
  );
  t.equal(ann.read('.git/own-hook-ran'), '', "the user's own hook has run");
  t.match(pull(), /^note: tag "v1" has moved/, 'an untracked clone hears of a move');

  const stale = bob.tryGit('push', 'origin', '+v1');
  ends(t, stale, 1, OBSOLETE, "the clone's hook refuses the old value");
  bob.sh(hintsIn(stale.stderr, /insist/)[0]);
  t.strictSame(
    [remote.id('v1'), bob.id()],
    [first, remote.id('main')],
    'the server takes what the hint does',
  );

  ann.amalgam('tags', 'remove', '--push', 'v1');
  t.match(pull(), /^note: tag "v1" was removed/, 'and of a removal');
  bob.sh('git tag -d v1; git tag -am anew v1 main~2');
  t.hasStrict(
    bob.tryGit('push', '-q', 'origin', 'v1'),
    QUIET,
    'a new tag object, as the tag branch takes it',
  );

  bob.git('config', 'amalgam.floatingTag', 'nightly');
  remote.git('config', 'amalgam.floatingTag', 'nightly');
  ann.git('config', 'amalgam.floatingTag', 'nightly');
  for (const id of [A, B, A]) {
    ann.sh(`git tag -fam x nightly ${id}; git push -qf origin nightly`);
    t.strictSame([pull(), bob.id('nightly')], ['', remote.id('nightly')], 'a floating tag follows');
  }
  t.strictSame(bob.json('tags', 'check'), { ok: true, problems: [] }, 'no problem is left');
  bob.sh(`git tag -f nightly ${C}; git push -qf origin nightly`);
  ann.sh(`git tag -f nightly ${B}; git push -qf origin nightly`);
  ends(t, bob.tryGit('push', 'origin', '+nightly'), 1, OBSOLETE, 'pushed, so no longer fresh');
});

t.test('what the tag branch has not recorded yet is newer', async (t) => {
  const { remote, ann, bob, A, B } = team((first, commits) =>
    first.sh(`git tag moved ${commits.A}; git tag gone ${commits.A}`),
  );
  ann.amalgam('tags', 'record');
  remote.sh(`git tag -f moved ${B}; git tag -d gone`);
  t.strictSame(
    remote.clone().json('tags', 'check'),
    { ok: true, problems: [] },
    'a new clone sees no problem',
  );
  bob.amalgam('tags', 'sync');
  t.strictSame(
    [bob.id('moved'), bob.id('gone')],
    [B, null],
    'sync follows the move and the removal',
  );
  ann.amalgam('tags', 'record');
  remote.git('tag', '-f', 'moved', A);
  const { stdout } = bob.tryAmalgam('tags', 'check');
  t.match(stdout, '"moved" is obsolete on origin', 'but an earlier value is not');
  bob.sh(hintsIn(stdout)[0]);
  t.equal(remote.id('moved'), B, 'the first hint puts it right');
});

t.test(
  '--push builds on a tag branch that grows meanwhile, unless its own tag changes',
  async (t) => {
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
      const [status, said] = rival === 'v1' ? [1, /"v1" has just changed/] : [0, /v1/];
      ends(t, result, status, said, `the rival sets ${rival}`);
      const v1 = rival === 'v1' ? C : B;
      t.strictSame(
        [remote.id('v1'), remote.id(rival), recordedValues(remote, 'v1')],
        [v1, C, [A, v1]],
        'the remote has the winner of each name',
      );
    }
  },
);

t.test('with a tag branch, the hint after --local publishes the decision', async (t) => {
  const { remote, ann, A } = team();
  ann.sh('git amalgam tags record; git fetch -q');
  ann.sh(hintsIn(ann.amalgam('tags', 'set', '--local', 'v1', A))[0]);
  t.strictSame(
    [remote.id('v1'), recordedValues(remote, 'v1')],
    [A, [A]],
    'the tag is pushed and recorded',
  );
});

for (const keeper of ['a tag file', 'the job', 'a server']) {
  t.test(`without atomic push, and with ${keeper}, a second run finishes`, async (t) => {
    const { remote, ann, B, C } = team(withV1);
    if (keeper === 'the job') ann.amalgam('tags', 'record');
    if (keeper === 'a server') remote.amalgam('install', '--server');
    remote.git('config', 'receive.advertiseAtomic', 'false');
    for (const repo of [remote, ann]) repo.git('config', 'amalgam.fixedTag', 'v*');
    const carrier = keeper === 'a tag file' ? 'main' : 'amalgam/tags';
    const refuse = (pattern) =>
      remote.write('hooks/update', `#!/bin/sh\ncase $1 in ${pattern}) exit 1; esac\n`, 0o755);
    const move = () => ann.tryAmalgam('tags', 'set', '-f', '--push', 'v1', B);

    refuse('refs/heads/*');
    ends(t, move(), 1, /took none of it|nothing was changed/, 'no tag goes without its decision');
    t.equal(remote.id('v1^{}'), C, 'the tag has not moved');

    refuse('refs/tags/*');
    const half = move();
    ends(t, half, 1, /no atomic push.* tag "v1".*hook declined/, 'it says what is left');
    t.match(
      remote.git('show', `${carrier}:.gittags`),
      new RegExp(`${B} v1$`),
      'the decision is there',
    );

    remote.remove('hooks/update');
    ann.sh(hintsIn(half.stderr)[0]);
    t.equal(remote.id('v1^{}'), B, 'the hint finishes it');
    ann.amalgam('tags', 'remove', '--push', 'v1');
    t.equal(remote.id('v1'), null, 'a removal goes through in one run');
    ann.git('config', 'amalgam.floatingTag', 'nightly');
    for (const id of [B, C]) ann.amalgam('tags', 'set', '-f', '--push', 'nightly', id);
    t.equal(remote.id('nightly'), C, 'so do a new tag and the move of a floating one');
  });
}

t.test('with atomic push, a tag that the host refuses holds back its decision', async (t) => {
  const { remote, ann } = team(withV1);
  ann.amalgam('tags', 'record');
  remote.write('hooks/update', '#!/bin/sh\n[ "$1" != refs/tags/v1 ]\n', 0o755);
  const before = remote.refs();
  ends(t, ann.tryAmalgam('tags', 'remove', '--push', 'v1'), 1, /nothing was changed/, 'it fails');
  t.equal(remote.refs(), before, 'no ref has changed');
});

t.test('several tags are set in one push, or none is', async (t) => {
  const { remote, ann, A, B, C } = team();
  const before = [ann.refs(), remote.refs()];
  for (const [words, cause] of [
    [['a', A, 'b', B], 'several tags need --push'],
    [['--push', 'a', A, 'b'], '"b" needs its REV'],
    [['--push', 'a', A, 'a', B], '"a" is given twice'],
    [['--push', 'a', A, 'a/b', B], 'beside the tag "a"'],
    [['--push', 'a', A, 'b', 'nowhere'], 'nowhere'],
  ]) {
    const refused = ann.tryAmalgam('tags', 'set', ...words);
    t.matchStrict(refused, { status: 2, stderr: new RegExp(cause) }, cause);
  }
  t.strictSame([ann.refs(), remote.refs()], before, 'a refusal changes nothing');

  const changes = ann.json('tags', 'set', '--push', 'a', A, 'b', 'HEAD');
  const where = { commit: remote.id('main'), pushed: 'origin' };
  t.strictSame(
    changes,
    [
      { names: ['a'], id: A, ...where },
      { names: ['b'], id: C, ...where },
    ],
    'each has its result',
  );
  t.strictSame(
    ['a', 'b', 'main^'].map((name) => remote.id(name)),
    [A, C, C],
    'one commit has both',
  );
});
