// What a clone makes of floating tags, a tag branch, push options and odd tag files.
import t from 'tap';
import { hintsIn } from '../support/sandbox.js';
import { advance, offBranch, QUIET, refusedAs, team, withV1 } from '../support/tags.js';

function withStaging(ann, { A }) {
  ann.commit('settings', { '.gitamalgam': '[amalgam]\nfloatingTag = staging\n' });
  ann.git('tag', 'staging', A);
}

/** Bob moves `staging` and forgets it. Then it is deployed anew. */
function forgotten(prepare = ({ bob }) => bob) {
  const setup = team(withStaging);
  const bob = prepare(setup);
  bob.git('tag', '-f', 'staging', setup.B);
  setup.remote.git('tag', '-f', 'staging', setup.C);
  advance(setup.ann);
  return { ...setup, bob };
}

t.test('a floating tag that I moved and forgot', async (t) => {
  const fetched = forgotten().bob;
  fetched.git('fetch', '-q');
  const push = fetched.tryGit('push', '-f', '--tags');
  t.matchStrict(push, refusedAs('obsolete'), 'is stale once a fetch has brought another commit');
  fetched.sh(hintsIn(push.stderr, /insist/)[0]);
  t.matchStrict(fetched.tryGit('push', '-qf', '--tags'), QUIET, 'until I insist');

  const { bob, B, C } = forgotten();
  const dryRun = () => bob.tryGit('push', '-qf', '--dry-run', '--tags');
  t.matchStrict([dryRun(), dryRun()], [QUIET, QUIET], "a push's own look does not count");
  t.matchStrict(bob.tryGit('pull', '-q'), QUIET, 'a pull after that look is silent');
  t.equal(bob.id('staging'), C, 'and makes the tag follow');
  t.equal(bob.id(`refs/amalgam/replaced/staging/${B}`), B, 'with a copy of my move');

  const untracked = forgotten(({ remote, ann }) => {
    ann.amalgam('tags', 'record');
    return remote.clone().installed('--no-track-tags');
  });
  untracked.ann.amalgam('tags', 'record');
  untracked.bob.git('fetch', '-q');
  t.matchStrict(
    untracked.bob.tryGit('push', '-f', '--tags'),
    refusedAs('obsolete'),
    'a fetch of the tag branch counts too',
  );
});

t.test('with a tag branch', async (t) => {
  const { remote, ann, bob, A, B } = team((first, commits) =>
    first.git('tag', 'production', commits.A),
  );
  ann.amalgam('tags', 'record');
  remote.git('tag', '-f', 'production', B);
  ann.amalgam('tags', 'record');
  const { stderr } = bob.tryGit('push', '-f', 'origin', 'production');
  t.match(stderr, /live +\w+ +from the tag branch, commit/, 'a refusal names it as the source');

  bob.write('sub/file', '');
  bob.at('sub').sh(`${hintsIn(stderr, /meant to move/)[0]} && git commit -qm float`);
  t.equal(
    bob.git('config', '--blob', 'HEAD:.gitamalgam', 'amalgam.floatingTag'),
    'production',
    "the hint to declare a name writes the team's file, from any folder",
  );
  bob.sh(`git tag -d production; git tag production ${A}; git push -qf origin main production`);
  t.equal(ann.tryAmalgam('tags', 'record').status, 0, 'so the job takes the move back');
});

t.test("a removed tag's commit under an older tag object", async (t) => {
  const { remote, ann, bob } = team();
  bob.with({ GIT_COMMITTER_DATE: '2020-01-01T00:00:00Z' }).git('tag', '-am', 'mine', 'v2');
  ann.sh('git tag -am hers v2; git push -q origin v2; git amalgam tags record');
  remote.git('tag', '-d', 'v2');
  ann.amalgam('tags', 'record');
  t.matchStrict(bob.tryGit('push', 'origin', 'v2'), refusedAs('removed'), 'is refused');
  bob.git('tag', '-fam', 'anew', 'v2');
  t.matchStrict(bob.tryGit('push', '-q', 'origin', 'v2'), QUIET, 'under a newer one it passes');
});

t.test('a floating tag whose branch was squashed and deleted', async (t) => {
  const { remote, ann, C } = team(withStaging);
  ann.amalgam('tags', 'record');
  remote.git('tag', '-f', 'staging', offBranch(remote, C));
  ann.amalgam('tags', 'record');
  const warnings = [
    `floating tag "staging" is at a commit that is on none of the remote's branches`,
  ];
  t.strictSame(
    remote.clone().json('tags', 'check'),
    { ok: true, problems: [], warnings },
    'gets only a warning in a new clone',
  );
  t.equal(
    ann.json('tags', 'check').problems[0].alarm,
    'stray',
    'but an alarm where it was seen to move',
  );
});

t.test('git push -o amalgam.insist', { skip: process.platform !== 'linux' }, async (t) => {
  const { remote, bob } = team(withV1);
  remote.git('config', 'receive.advertisePushOptions', 'true');
  const push = (...words) => {
    remote.git('update-ref', '-d', 'refs/tags/v1');
    return bob.tryGit(...words, '-q', 'origin', 'v1');
  };
  const configured = ['-c', 'push.pushOption=amalgam.insist=v1', 'push'];
  for (const words of [
    ['push', '-o', 'amalgam.insist=v1'],
    ['push', '-foamalgam.insist=v*'],
    ['push', '--push-option=ci.skip', '--push-option', 'amalgam.insist=v1'],
    configured,
    ['-c', 'amalgam.insist=v1', 'push'],
  ]) {
    t.matchStrict(push(...words), QUIET, `${words.join(' ')} passes`);
  }
  t.matchStrict(
    push('push', '-o', 'amalgam.insist=v2'),
    refusedAs('removed'),
    'not for another name',
  );
  t.matchStrict(
    push(...configured, '-o', 'ci.skip'),
    refusedAs('removed'),
    'nor where Git drops it',
  );
});

t.test('a pull with options tells of a removed tag', async (t) => {
  for (const options of ['-X theirs', '-s ort origin', '--rebase --strategy-option ours']) {
    const { remote, ann, bob } = team(withV1);
    advance(ann);
    remote.git('tag', '-d', 'v1');
    bob.commit('mine', { mine: '' });
    t.match(bob.tryGit('pull', '-q', ...options.split(' ')).stderr, '"v1" was removed', options);
  }
});

t.test('a tag file made of a list of refs', async (t) => {
  for (const command of [
    'show-ref --tags',
    'show-ref --head -d',
    'ls-remote --tags',
    'for-each-ref',
  ]) {
    const { bob } = team(withV1);
    bob.commit('tags', { '.gittags': `${bob.git(...command.split(' '))}\n` });
    const { text } = bob.tryAmalgam('tags', 'sync');
    t.equal(bob.git('tag'), 'v1', `git ${command} makes no tag`);
    t.match(text, /a whole ref|can't hold that name/, 'and sync says why');
  }
});

t.test('a push of a tag file past the size limit', async (t) => {
  const { bob, A } = team();
  bob.commit('huge', { '.gittags': `${A} v1\n`.repeat(400_000) });
  const tooLarge = /\.gittags at \w+ has \d+ bytes, over the limit/;
  const strict = bob.tryGit('-c', 'amalgam.strict=true', 'push', '-q');
  t.matchStrict(strict, { status: 1, stderr: tooLarge }, 'is refused under amalgam.strict');
  t.matchStrict(bob.tryGit('push', '-q'), { status: 0, stderr: tooLarge }, 'and otherwise says so');
});
