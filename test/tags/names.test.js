// Floating, fixed and retired names, the alarm, and the team's settings.
import t from 'tap';
import { copyOfTeam, hintsIn } from '../support/sandbox.js';
import { advance, offBranch, QUIET, refusedAs, team, withV1 } from '../support/tags.js';

const SETTINGS = '[amalgam]\n\tfloatingTag = nightly\n\tfixedTag = r*\n\tretiredTag = leak*\n';

function withNames(ann, { A }) {
  ann.commit('settings', { '.gitamalgam': SETTINGS });
  ann.sh(`git tag -am n nightly ${A}; git tag -am r r1 ${A}; git tag -am v v1 ${A}`);
}

function pull({ ann, bob }) {
  advance(ann);
  return bob.tryGit('pull', '-q');
}

t.test('a floating tag moves freely, and only a stale value is refused', async (t) => {
  const setup = team(withNames);
  const { remote, ann, bob, A, B, C } = setup;
  const shallow = remote.clone('--depth=1').installed();
  const untracked = remote.clone().installed('--no-track-tags');
  ann.sh(`git tag -fam 2 nightly ${C}; git push -qf origin nightly`);
  t.matchStrict(
    bob.tryGit('push', 'origin', '+nightly'),
    refusedAs('obsolete'),
    'the old value is refused',
  );
  t.matchStrict(
    [pull(setup), bob.id('nightly')],
    [QUIET, remote.id('nightly')],
    'it follows a pull',
  );

  untracked.git('tag', '-f', 'nightly', B);
  t.matchStrict(untracked.tryGit('push', '-q', 'origin', '+nightly'), QUIET, 'back, unseen');
  shallow.git('tag', '-f', 'nightly');
  t.matchStrict(shallow.tryGit('push', '-q', 'origin', '+nightly'), QUIET, 'from a shallow clone');
  t.matchStrict(
    ann.tryGit('push', '-q', 'origin', '+HEAD:refs/tags/nightly'),
    QUIET,
    'with no local tag',
  );

  bob.sh(`git fetch -q; git tag -f nightly ${A}`);
  t.matchStrict([pull(setup), bob.id('nightly')], [QUIET, A], 'an unpushed move stays');
  t.equal(bob.tryAmalgam('tags', 'check').status, 0, 'and is no problem');
});

t.test('a refusal names the setting for what looks like a floating tag', async (t) => {
  const { ann, bob, A, B } = team();
  ann.sh(`git tag staging ${B}; git tag 1.0.0 ${B}; git push -q --tags`);
  bob.sh(`git tag staging ${A}; git tag 1.0.0 ${A}`);
  const settings = hintsIn(bob.tryGit('push', '-f', '--tags').stderr, /meant to move/);
  t.strictSame(
    settings,
    ['git config --add amalgam.floatingTag staging'],
    'only for the name that looks like it',
  );
  bob.sh(settings[0]);
  t.matchStrict(
    bob.tryGit('push', '-q', 'origin', '+staging'),
    QUIET,
    'after which the push passes',
  );
});

t.test('a fixed tag keeps its first published value', async (t) => {
  const { remote, bob, A, B } = team(withNames);
  const first = remote.id('r1');
  t.matchStrict(bob.tryGit('push', 'origin', ':r1'), refusedAs('fixed'), 'a deletion is refused');
  bob.git('tag', '-f', 'r1', B);
  const move = bob.tryGit('push', 'origin', '+r1');
  t.matchStrict(move, refusedAs('fixed'), 'so is a move');
  bob.sh(hintsIn(move.stderr)[0]);
  t.equal(bob.id('r1'), first, 'the first hint brings it back');

  bob.sh(`git tag r2 ${A}; git tag -f r2 ${B}`);
  t.matchStrict(
    bob.tryGit('push', '-q', 'origin', 'r2'),
    QUIET,
    'it may move until it is published',
  );
  remote.git('tag', '-d', 'r2');
  bob.git('tag', '-f', 'r2', A);
  t.matchStrict(bob.tryGit('push', 'origin', 'r2'), refusedAs('fixed'), 'and is never reused');
  t.hasStrict(
    bob.tryAmalgam('tags', 'set', '--local', 'r2', A),
    { status: 1 },
    'tags set needs --force too',
  );
  t.matchStrict(
    bob.tryGit('push', '-q', 'origin', `${B}:refs/tags/r2`),
    QUIET,
    'but may be put back',
  );

  bob.sh(hintsIn(move.stderr, /insist/)[0]);
  t.matchStrict(bob.tryGit('push', '-q', 'origin', '+r1'), QUIET, 'tags set -f overrules it');
  t.notMatch(bob.tryAmalgam('tags', 'check').stdout, '"r1"', 'and that raises no alarm here');
});

for (const [name, change] of [
  ['r1', ({ B }) => B],
  ['r1', () => null],
  ['v1', ({ remote, A }) => offBranch(remote, A)],
  ['nightly', ({ remote, A }) => offBranch(remote, A)],
]) {
  t.test(`an alarm on ${name}`, async (t) => {
    const setup = team(withNames);
    const [was, now] = [setup.remote.id(name), change(setup)];
    setup.remote.git('tag', ...(now ? ['-f', name, now] : ['-d', name]));
    t.match(pull(setup).stderr, `alarm: tag "${name}"`, 'a pull raises it');
    t.matchStrict(pull(setup), QUIET, 'told once');
    const { status, stdout } = setup.bob.tryAmalgam('tags', 'check');
    t.equal(status, 1, 'check fails');
    t.match(
      setup.bob.sh(hintsIn(stdout)[0]),
      now ? /^diff --git/ : /removed/,
      'the first hint shows',
    );
    setup.bob.amalgam('tags', 'sync');
    t.strictSame([setup.bob.id(name), setup.remote.id(name)], [was, now], 'nothing has followed');
    for (const [purpose, expected] of [
      [/restore/, was],
      [/accept/, now],
    ]) {
      const { remote, bob } = copyOfTeam(setup);
      bob.sh(hintsIn(stdout, purpose)[0]);
      t.strictSame(
        [bob.id(name), remote.id(name), bob.tryAmalgam('tags', 'check').status],
        [expected, expected, 0],
        `the hint to ${purpose.source} ends it`,
      );
    }
  });
}

t.test('the alarm goes by all the branches of the remote', async (t) => {
  const { remote, bob, C } = team(withV1);
  const single = remote.clone('--single-branch').installed();
  const hotfix = offBranch(remote, C);
  remote.sh(`git branch hotfix ${hotfix}; git tag -f v1 ${hotfix}`);
  single.amalgam('tags', 'sync');
  t.equal(single.id('v1'), hotfix, 'one that this clone does not fetch');

  remote.sh(`git tag -f v1 ${offBranch(remote, hotfix)}`);
  t.hasStrict(
    bob.json('tags', 'check').problems,
    [{ reason: 'alarm', alarm: 'stray' }],
    'a move off all of them is stray',
  );
  remote.sh(`git tag -f v1 ${offBranch(remote, 'v1')}`);
  const { stderr } = bob.tryGit('push', 'origin', '+v1');
  t.match(stderr, /is obsolete .*\(alarm\)/, 'a second stray move hides nothing');
  t.match(hintsIn(stderr)[0], /^git diff/, 'the first hint only shows');
});

t.test('a retired name is refused, whatever the clone knows', async (t) => {
  const { remote, ann, bob, A } = team((first, commits) => first.git('tag', 'leak-1', commits.A));
  ann.commit('retire', { '.gitamalgam': SETTINGS });
  ann.git('push', '-q');
  t.hasStrict(
    ann.json('tags', 'check').problems,
    [
      { reason: 'retired', held: { source: { kind: 'local' } } },
      { reason: 'retired', held: { source: { kind: 'remote' } } },
    ],
    'check reports both sides',
  );
  ann.sh(hintsIn(ann.tryAmalgam('tags', 'check').stdout, /remote/)[0]);
  t.equal(remote.id('leak-1'), null, "its hint removes the remote's");
  bob.git('tag', 'leak-2', A);
  t.matchStrict(
    bob.tryGit('push', 'origin', 'leak-2'),
    refusedAs('retired'),
    'with a stale .gitamalgam',
  );
  bob.amalgam('tags', 'sync');
  t.equal(bob.git('tag'), '', 'sync removes the local ones');
  t.matchStrict(
    ann.tryAmalgam('tags', 'set', '-f', 'leak-3'),
    { status: 1, stderr: 'retired' },
    'tags set refuses it too',
  );
});

t.test('a version that is published again gets a warning', async (t) => {
  const { bob, A, B } = team();
  bob.sh(
    `git tag pkg@1.2.3 ${A}; git tag v1.2 ${A}; git push -q --tags; git tag -f pkg@1.2.3 ${B}; git tag -f v1.2 ${B}`,
  );
  t.matchStrict(
    bob.tryGit('push', '-qf', '--tags'),
    {
      status: 0,
      stderr: /^warning: tag "pkg@1.2.3" was published before[^\n]*\n$/,
    },
    'only the whole version does',
  );
});

t.test('.gitamalgam can set nothing else, and a bad glob turns nothing off', async (t) => {
  const { remote, bob, A } = team(withV1);
  bob.commit('settings', {
    more: '[amalgam]\nfloatingTag = *\n',
    '.gittags': `${A} filed\n`,
    '.gitamalgam': `\ufeff[include]\r\npath = more\r\n[core]\nsshCommand = touch ran\n[remote "origin"]\nuploadpack = touch ran
[amalgam]\naskRemote = false\ntagFile = more\nremoteTimeout = x\nfloatingTag = v{1\nfixedTag = [z-a]\n`,
  });
  remote.git('tag', '-d', 'v1');
  const push = bob.tryGit('push', '--tags');
  t.matchStrict(push, refusedAs('removed'), 'the check still runs');
  t.equal(
    push.stderr.match(/^warning: .gitamalgam can't set/gm).length,
    6,
    'each other key gets a warning',
  );
  t.equal(push.stderr.match(/can't read the glob/g).length, 2, 'so does each bad glob');
  t.hasStrict(
    [bob.read('ran'), bob.json('tags')],
    [null, [{ name: 'filed' }, { name: 'v1' }]],
    'nothing was run or redirected',
  );
  t.matchStrict(
    bob.tryGit('commit', '-q', '--allow-empty', '-m', 'x'),
    QUIET,
    'a commit repeats no warning',
  );
});

t.test('with a tag branch, a new clone raises the alarm too', async (t) => {
  const { remote, ann, A, B } = team(withNames);
  ann.amalgam('tags', 'record');
  remote.sh(`git tag -f r1 ${B}; git tag -f v1 ${offBranch(remote, A)}`);
  ann.tryAmalgam('tags', 'record');
  const cy = remote.clone();
  const { problems } = cy.json('tags', 'check');
  t.hasStrict(
    problems,
    [
      { name: 'r1', alarm: 'fixed' },
      { name: 'v1', alarm: 'stray' },
    ],
    'for the fixed tag and the stray one',
  );
  for (const { hints } of problems) cy.sh(hints.at(-1).command);
  t.strictSame(remote.clone().json('tags', 'check').problems, [], 'until the team has accepted it');
});

t.test('a shallow clone raises the alarm only where it can see the branch', async (t) => {
  const { remote, ann, A, C } = team((first, commits) =>
    first.sh(`git tag v1 ${commits.C}; git tag old ${commits.A}`),
  );
  const shallow = remote.clone('--depth=1').installed();
  const [stray, beyond] = [offBranch(ann, C), offBranch(ann, A)];
  ann.git('push', '-qf', '--no-verify', 'origin', `${stray}:v1`, `${beyond}:old`);
  const { problems } = shallow.json('tags', 'check');
  t.strictSame(
    problems.map(({ name, alarm }) => [name, alarm]),
    [['v1', 'stray']],
    'not for a commit beyond the cut',
  );
});

t.test('of floating values that no log puts in order, the descendant is live', async (t) => {
  const { remote, A, B, C } = team((first, commits) => first.git('tag', 'nightly', commits.B));
  for (const [mine, live] of [
    [A, B],
    [C, C],
  ]) {
    const plain = remote.clone();
    plain.sh(`git config amalgam.floatingTag nightly; git tag -f nightly ${mine}`);
    plain.amalgam('tags', 'sync');
    t.equal(plain.id('nightly'), live, 'sync ends at the descendant');
  }
});

t.test('a pull groups its notes on many tags, and one hint mends them', async (t) => {
  const setup = team((first) => first.sh('for n in $(seq 30); do git tag old-$n; done'));
  const { remote, bob } = setup;
  remote.sh('git tag | xargs git tag -d');
  const { stderr } = pull(setup);
  t.match(stderr, /^note: each of 30 tags was removed/, 'in one note');
  t.ok(stderr.split('\n').length < 6, 'of a few lines');
  bob.sh(hintsIn(stderr)[0]);
  t.equal(bob.git('tag'), '', 'the hint removes them all');
  t.match(bob.amalgam('tags', 'history', 'old-1'), /^tag "old-1" is removed/, 'the history stays');
  t.equal(
    bob.amalgam('tags', 'prune').match(/^dropped refs\/amalgam\/replaced/gm).length,
    30,
    'each had a copy',
  );
});
