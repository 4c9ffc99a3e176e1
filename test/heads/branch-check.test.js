// The branch check in pre-push, through real Git.
import { existsSync } from 'node:fs';
import t from 'tap';
import { EPOCH, parentsInLine, repoOf } from '../support/graphs.js';
import { CLI, hintsIn, identify, team } from '../support/sandbox.js';
import { annAndBob, hear, quietly, subjects } from './people.js';

const AS_ANN = { GIT_AUTHOR_NAME: 'Ann', GIT_AUTHOR_EMAIL: 'ann@example.com', AMALGAM_SKIP: '1' };
const push = (repo, ...args) => repo.tryGit('push', '-q', ...args);

/** Ann has pushed a commit that Bob's branch lacks, and Bob has made one too. */
function raced() {
  const setup = team();
  const theirs = setup.ann.with(AS_ANN).commit('theirs');
  push(setup.ann);
  return { ...setup, theirs, mine: setup.bob.commit('mine') };
}

/** Bob has a commit that Ann has removed from the remote, and one of his own on top. */
function purged() {
  const setup = team();
  const ann = setup.ann.with(AS_ANN);
  ann.commit('leaked', { key: 'secret' });
  push(ann);
  setup.bob.git('pull', '-q');
  ann.sh('git reset -q --hard HEAD~; git push -qf');
  setup.bob.commit('mine', { mine: 'mine' });
  return setup;
}

t.test('a push that drops commits', async (t) => {
  const { remote, bob, theirs } = raced();
  bob.git('fetch', '-q');
  const { status, stderr } = push(bob, '--force-with-lease');
  t.equal(status, 0, 'it goes ahead');
  t.match(
    stderr,
    /^warning: this push drops 1 commit .*\n {2}\w+ theirs \(by Ann\)/,
    'and is told',
  );
  bob.sh(hintsIn(stderr)[0]);
  t.equal(remote.id('main'), theirs, 'the hint undoes it');
  t.equal(bob.json('heads').heads[1].forcePushed, false, 'and my commit is still mine');
  bob.git('pull', '-q');
  t.equal(push(bob).text, '', 'so it can be pushed properly');
});

t.test('a push over commits that were never fetched', async (t) => {
  const { remote, bob, theirs, mine } = raced();
  // The newer Git runs under the name of its loader, by which it can't be recognised.
  if (existsSync('/proc/self/cmdline') && !process.env.NEW_GIT) {
    t.notMatch(push(bob).stderr, /drops/, 'Git rejects it, and nothing need be added');
  }
  const input = `refs/heads/main ${mine} refs/heads/main ${theirs}\n`;
  t.match(
    bob.run(CLI, ['hook', 'pre-push', 'origin'], { input }).stderr,
    /if forced, .* drops/,
    'where that is not known',
  );
  const { stderr } = push(bob, '-f');
  t.match(stderr, /drops commits .* has not fetched/, 'a forced one is told');
  bob.sh(hintsIn(stderr)[0]);
  t.equal(remote.id('main'), theirs, 'the hint undoes it');
});

t.test('a push that brings commits back', async (t) => {
  for (const [name, script, byUrl] of [
    ['with no fetch', ':'],
    ['after a pull', 'git pull -q'],
    ['as a copy', 'git fetch -q; git rebase -q --force-rebase origin/main'],
    ['by URL', ':', true],
  ]) {
    const { remote, bob, C } = purged();
    bob.with({ GIT_COMMITTER_DATE: '2040-01-01T00:00:00Z' }).sh(script);
    const { stderr } = push(bob, ...(byUrl ? [remote.dir, 'HEAD'] : []));
    t.match(stderr, /^warning: this push brings back 1 commit .*\n {2}\w+ leaked \(by Ann\)/, name);
    for (const command of hintsIn(stderr)) bob.sh(command);
    t.strictSame(
      [remote.id('main'), bob.git('log', '--format=%s', `${C}..`), push(bob).text],
      [C, 'mine', ''],
      'the hints undo it, and mend my branch',
    );
  }

  const { bob } = team();
  bob.commit('leaked');
  bob.sh('git push -q; git branch old; git reset -q --hard HEAD~; git push -qf');
  bob.git('merge', '-q', '--no-ff', 'old');
  t.match(push(bob).stderr, /brings back/, 'what I removed myself, by way of an old branch');
});

t.test('a rollback elsewhere takes nothing off my branch', async (t) => {
  const { remote, bob } = team();
  const deploy = remote.clone('--bare');
  bob.sh(`git remote add -f deploy ${deploy.dir}; git push -q origin main:staging`);
  deploy.git('update-ref', 'refs/heads/main', 'main~');
  remote.git('update-ref', 'refs/heads/staging', 'main~');
  bob.git('config', 'amalgam.branchCheck', 'refuse');
  for (const step of [':', 'git config amalgam.followRemote deploy', 'git fetch -q --all']) {
    bob.sh(step);
    for (const args of [
      ['deploy', 'main'],
      ['origin', 'main:staging'],
    ]) {
      t.match(
        hintsIn(push(bob, ...args).stderr)[0],
        /^git log /,
        `${step}; git push ${args.join(' ')}`,
      );
    }
  }
});

t.test('my own doing is no news', async (t) => {
  const { ann, bob } = raced();
  bob.git('pull', '-q', '--rebase');
  for (const [name, script] of [
    ['a fast-forward', 'git push -q'],
    ['an amend', 'git commit -q --amend --allow-empty -m better; git push -qf'],
    ['undoing it', 'git reset -q --hard HEAD@{1}; git push -qf'],
    ['a rewind by an expression', 'git push -qf origin HEAD~:main'],
    ['publishing it again', 'git push -q'],
    ["a rewind past another's commit", 'git reset -q --hard HEAD~2; git push -qf'],
    ['a new branch', 'git push -q origin HEAD@{1}:refs/heads/new'],
    ['a deletion', 'git push -q origin :new'],
  ]) {
    t.hasStrict(bob.run('sh', ['-ec', script]), { status: 0, text: '' }, name);
  }
  ann.sh('git push -q origin main:amalgam/tags');
  t.notMatch(push(bob, '-f', 'origin', 'main:amalgam/tags').stderr, /drops/, 'the tag branch');
});

t.test('amalgam.branchCheck', async (t) => {
  const { remote, ann, bob } = purged();
  ann.commit('Refuse', { '.gitamalgam': '[amalgam]\nbranchCheck = refuse\n' });
  push(ann);
  bob.sh('git fetch -q; git branch stale');
  const tip = remote.id('main');
  const refused = push(bob, '-f');
  t.match(refused.stderr, /refused[^]*drops[^]*brings back/, "the team's file can refuse");
  t.strictSame([refused.status, remote.id('main')], [1, tip], 'and then nothing is pushed');
  t.notMatch(refused.stderr, /undo/, 'so there is nothing to undo');

  const withMode = (mode) => bob.tryGit('-c', `amalgam.branchCheck=${mode}`, 'push', '-qnf');
  t.hasStrict(withMode('off'), { status: 0, text: '' }, "Git's config wins");
  const loud = withMode('loud');
  t.match(loud.stderr, /must be warn, refuse or off[^]*drops/, 'an unknown value is named');
  t.equal(loud.status, 0, 'and taken for warn');
  bob.sh(hintsIn(refused.stderr, /all the same/)[0]);
  t.equal(remote.id('main'), bob.id(), 'the last hint insists');
});

t.test('it opens no connection', async (t) => {
  const { bob } = purged();
  bob.git('config', 'remote.origin.uploadpack', 'touch .git/asked; git-upload-pack');
  t.strictSame(
    [/brings back/.test(push(bob).stderr), bob.read('.git/asked')],
    [true, null],
    'though it finds a problem',
  );
});

/** Bob made `topic` and the tag `mark` on a leak, which Ann has since purged. His main is mended. */
function purgedWithTopic(purge = 'git rebase -q --onto @~2 @~') {
  const setup = annAndBob();
  const { ann, bob } = setup;
  quietly(ann, 'add key after; git push -q');
  quietly(bob, 'git pull -q; git tag -am mark mark; git switch -qc topic; add mine');
  quietly(ann, `${purge}; git push -qf`);
  quietly(bob, 'git fetch -q; git branch -qf main origin/main');
  return setup;
}

t.test('a lost commit on any other ref', async (t) => {
  const { remote, bob } = purgedWithTopic();
  const byTag = push(bob, 'origin', 'mark').stderr;
  t.match(
    byTag,
    /^warning: this push of tag "mark" brings back 1 commit that was removed from "main" .*\n {2}\w+ key /,
    'a new tag is told, with the lost commit alone',
  );
  bob.sh(hintsIn(byTag)[0]);
  t.equal(remote.id('mark'), null, 'the first hint undoes it');

  bob.sh('git config amalgam.branchCheck refuse; git push -q origin main:side');
  const copied = bob.copy();
  for (const refspec of [
    'topic',
    '+topic:side',
    `${bob.id()}:refs/heads/bare`,
    'topic:refs/for/main',
  ]) {
    t.match(push(bob, 'origin', refspec).stderr, /push refused[^]*brings back 1 commit/, refspec);
  }
  quietly(copied, 'git rebase -q main');
  t.match(push(copied, 'origin', 'topic').stderr, /push refused/, "so is a rebase's copy");

  bob.git('switch', '-q', 'main');
  bob.sh(hintsIn(push(bob, 'origin', 'topic').stderr)[0]);
  t.equal(subjects(bob, 'topic'), 'after mine', 'the first hint mends the topic');
  t.hasStrict(push(bob, 'origin', 'topic'), { status: 0, text: '' }, 'which then goes through');
});

t.test("a rebase's copy is found however far down its original is", async (t) => {
  for (const [where, size, dateOf] of [
    ['below later work', 300, undefined],
    ['below thousands of commits', 2200, undefined],
    ['below a commit with a date that is too early', 3, (i) => (i === 2 ? EPOCH / 2 : EPOCH)],
  ]) {
    const line = parentsInLine(size);
    const detail = (i) => ({ files: i === 1 ? { key: 'secret' } : {} });
    const { repo: remote, ids } = repoOf(line, { dateOf, detail });
    const bob = identify(remote.clone(), 'Bob').installed();
    remote.sh(`git reset -q --hard ${ids[0]}; git commit -q --allow-empty -m purged`);
    quietly(bob, `git fetch -q; git switch -qc topic ${ids[1]}; git rebase -q origin/main`);
    t.match(push(bob, 'origin', 'topic').stderr, /brings back 1 commit/, where);
  }
});

t.test('a ref at a tip of the remote hides no other in the same push', async (t) => {
  const { bob } = purgedWithTopic();
  quietly(bob, 'git tag -am clean clean origin/main');
  t.equal(push(bob, '-n', 'origin', 'clean').text, '', 'it is no news itself');
  t.match(push(bob, 'origin', 'clean', 'mark').stderr, /tag "mark" brings back/, 'the other is');
});

t.test('what is no news on another ref', async (t) => {
  const rebased = purgedWithTopic('git commit -q --amend -m reworded').bob;
  t.equal(push(rebased, 'origin', 'topic').text, '', 'a commit that was dropped, but not lost');

  const { ann, bob } = purgedWithTopic();
  quietly(ann, 'git push -q origin origin/main@{1}:refs/heads/backup');
  bob.git('fetch', '-q');
  t.equal(push(bob, 'origin', 'topic').text, '', 'one that a branch of the remote has now');

  hear(bob, 'git switch -q main; add early; git push -q; git branch later');
  hear(bob, 'git reset -q --hard @~; git push -qf');
  t.equal(push(bob, 'origin', 'later').text, '', 'one that I dropped from this clone');
});

t.test('a refusal never advises losing my own commit first', async (t) => {
  for (const step of [':', 'git fetch -q']) {
    const { ann, bob } = annAndBob();
    quietly(bob, 'add mine; git push -q; git config amalgam.branchCheck refuse');
    quietly(ann, 'git fetch -q; git push -qf');
    quietly(bob, `add more; ${step}`);
    bob.sh(hintsIn(push(bob).stderr)[0]);
    t.equal(subjects(bob), 'mine more', `after ${step}`);
  }
});
