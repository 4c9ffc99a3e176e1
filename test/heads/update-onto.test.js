import t from 'tap';
import { hintsIn } from '../support/sandbox.js';
import { act, leaked, subjects } from './update-story.js';

const ONTO = ['update', '--onto', 'origin/main'];
const snapshot = (repo) =>
  repo.sh('git symbolic-ref HEAD; git for-each-ref; git status -s; git diff; git diff --cached');
const canMergeAgain = /--write-tree/.test(leaked().bob.tryGit('merge-tree', '-h').text);

/** Bob runs a script, and then fetches the purge. */
function afterPurge(script, more) {
  const story = leaked();
  act(story.bob, script);
  story.purge(more);
  story.bob.git('fetch', '-q');
  return story;
}

t.test('my commits move, and the dropped ones stay behind', async (t) => {
  const { bob } = afterPurge('commit mine');
  const before = snapshot(bob);
  t.notMatch(bob.amalgam(...ONTO, '--dry-run'), /--undo/, 'a dry run has nothing to undo');
  t.equal(snapshot(bob), before, 'and changes nothing');
  const output = bob.amalgam(...ONTO);
  t.equal(subjects(bob), 'one two after mine', 'the key is gone');
  t.match(output, /1 commit of yours on top\n {2}left out: \w{7} key \(by Ann\)\ngit/, 'and named');
  t.match(output, /update --undo/, 'so is the way back');
  t.strictSame(hintsIn(output), [], 'but not as a hint, which would be pasted unread');
  bob.amalgam('update', '--undo');
  t.equal(snapshot(bob), before, 'which works');
});

t.test('on a branch outside the family', async (t) => {
  const { bob } = afterPurge('git switch -qc topic; commit mine');
  bob.amalgam(...ONTO);
  t.equal(subjects(bob), 'one two after mine', 'a topic with no upstream moves too');
  const refusal = (...args) => {
    const { status, stderr } = bob.tryAmalgam('update', ...args);
    return `${status} ${stderr}`;
  };
  t.match(refusal('--onto', 'origin/main'), /^1 .*not known to have dropped/, 'but only once');
  t.match(refusal('--onto', 'origin/mian'), /^2 .*did you mean "origin\/main"/, 'a slip');
  t.match(refusal('--keep', 'HEAD'), /^2 .*needs --onto/, '--keep alone');
});

t.test('what a merge added of its own', { skip: !canMergeAgain && 'needs Git 2.38' }, async (t) => {
  const merging = (
    side,
    mine,
    resolve,
  ) => `git switch -qc side; ${side}; git switch -q main; ${mine}
    git merge -q --no-commit side || :; ${resolve}; git add -A; git commit -qm merge; commit last`;
  const adds = (resolve) => merging('commit side', 'commit mine', resolve);
  const edit = (text) => `echo ${text} >one; git commit -qam ${text}`;
  const clashes = (resolve) => merging(edit('side'), edit('mine'), resolve);
  const OWN = 'one two after mine side Changes made in "merge" last';

  for (const [name, script, expected] of [
    ['a plain merge is left out', adds(':'), 'one two after mine side last'],
    ['a file that it added is kept', adds('echo glue >glue'), OWN],
    ['an edit that it made is kept', adds('echo more >>mine'), OWN],
    ["a side's file that it deleted stays deleted", adds('rm side'), OWN],
  ]) {
    const { bob } = afterPurge(script);
    const old = bob.id();
    bob.amalgam(...ONTO);
    t.strictSame([subjects(bob), bob.git('diff', '--name-only', old)], [expected, 'key'], name);
  }

  const octopus = `git switch -qc s1; commit s1; git switch -qc s2 main; commit s2; git switch -q main
    commit mine; git merge -q --no-commit s1 s2; commit merge`;
  for (const [name, script] of [
    ['a resolution in new words', clashes('echo both >one')],
    ['a file that came with a resolution', clashes('echo mine >one; echo glue >glue')],
    ['a file that came with three parents', octopus],
  ]) {
    const { bob } = afterPurge(script);
    const before = snapshot(bob);
    const { status, stderr } = bob.tryAmalgam(...ONTO);
    t.match(`${status} ${stderr}`, /^1 error: the merge \w{7} \(merge\) has changes/, name);
    t.equal(snapshot(bob), before, `${name}: nothing has changed`);
    const [show, goOn] = hintsIn(stderr);
    t.match(bob.sh(show), /\+(both|glue|merge)/, `${name}: the first hint shows it`);
    bob.run('sh', ['-c', goOn]);
    t.match(subjects(bob), /^one two after \w/, `${name}: the second goes on without the key`);
  }

  const { bob } = afterPurge(clashes('echo mine >one'));
  t.match(bob.tryAmalgam(...ONTO).stdout, /has stopped/, 'a choice of one side is met again');
});

t.test('a dropped merge of mine', { skip: !canMergeAgain && 'needs Git 2.38' }, async (t) => {
  const rebasedByAnn = (addition) => {
    const { ann, bob } = leaked();
    act(
      bob,
      `git switch -qc side; commit side; git switch -q main; commit mine
      git merge -q --no-commit side; ${addition}; git add -A; git commit -qm merge; git push -q`,
    );
    act(ann, 'git pull -q; git rebase -qf --onto @~2 @~2; git push -qf');
    bob.git('fetch', '-q');
    return bob;
  };
  t.equal(rebasedByAnn(':').tryAmalgam(...ONTO).status, 0, 'a plain one is left out');

  const bob = rebasedByAnn('echo glue >glue');
  const before = snapshot(bob);
  const { status, stderr } = bob.tryAmalgam(...ONTO);
  t.match(
    `${status} ${stderr}`,
    /^1 error: .* a merge in which you made changes/,
    'another is named',
  );
  t.equal(snapshot(bob), before, 'and nothing has changed');
  const [show, keep, leave] = hintsIn(stderr);
  t.match(bob.sh(show), /\+glue/, 'the first hint shows what it added');
  bob.sh(keep);
  t.equal(bob.read('glue'), 'glue\n', 'the second keeps that');
  bob.amalgam('update', '--undo');
  t.match(bob.sh(leave), /left out: \w{7} merge /, 'the third names the merge');
  t.equal(bob.id(), bob.id('origin/main'), 'and leaves it out');
});

t.test("commits of the remote's other branches", async (t) => {
  const { ann, bob } = leaked();
  act(ann, 'git switch -qc feat; commit f1; git push -qu origin feat');
  act(bob, 'commit merged; git push -q');
  act(ann, 'git switch -q main; git pull -q; commit theirs; git push -q');
  act(ann, 'git switch -qc unpublished feat; commit handed');
  act(
    bob,
    `git fetch -q; git switch -q feat; git pull -q ${ann.dir} unpublished; git merge -q origin/main
    commit mine; git push -q origin HEAD:backup`,
  );
  act(ann, 'git switch -q feat; git commit -q --amend -m f1b; git push -qf');
  const [backedUp, plain] = [bob.copy(), bob];
  plain.sh('git push -q --no-verify origin :backup; git fetch -q');
  const output = plain.amalgam('update', '--onto', 'origin/feat');
  t.equal(
    subjects(plain, 'origin/feat..'),
    'handed mine',
    "what came from main is not copied, but a colleague's commit that no branch has is",
  );
  t.match(output, /left on its own branch: \w{7} theirs[^]*--undo/, 'the output says so');
  backedUp.git('fetch', '-q');
  backedUp.amalgam('update', '--onto', 'origin/feat');
  t.equal(subjects(backedUp, 'origin/feat..'), 'mine', 'my own is, whatever topic has it too');
});

t.test('uncommitted changes', async (t) => {
  const { bob } = afterPurge('commit mine', 'echo Ann >>two; git commit -qam edit');
  const edits = (repo) => [repo.git('status', '-s'), repo.git('show', ':one'), repo.read('one')];
  bob.sh('echo staged >one; echo new >new; git add one new; echo edited >one; rm after');
  const before = edits(bob);
  const clashing = bob.copy();
  bob.amalgam(...ONTO);
  t.strictSame([edits(bob), bob.id('stash')], [before, null], 'what was staged is staged again');

  clashing.sh('echo Bob >>two');
  const untouched = snapshot(clashing);
  const { status, stdout } = clashing.tryAmalgam(...ONTO);
  t.match(`${status} ${stdout}`, /^1 [^]*conflict[^]*stash@\{0\}/, 'a conflict names the entry');
  t.equal(clashing.git('show', 'stash^2:one'), 'staged', 'which has what was staged');
  clashing.sh(hintsIn(stdout)[0]);
  t.equal(snapshot(clashing), untouched, 'and the hint undoes it all');
});

t.test('an ignored file that one of my commits once tracked', async (t) => {
  const { bob } = afterPurge(
    `commit env; echo env >.gitignore; git rm -q --cached env; git add .; git commit -qm untrack
    echo precious >env`,
  );
  t.match(bob.tryAmalgam(...ONTO).stderr, /"env" would be overwritten/, 'stops the replay');
  t.equal(bob.read('env'), 'precious\n', 'and stays');
});

t.test('edits that no stash entry would hold', async (t) => {
  for (const [name, script, reason] of [
    ['a file that is only intended', 'git add -N new', /"new" was added with --intent-to-add/],
    [
      'a file that is assumed unchanged',
      'commit new; git update-index --assume-unchanged new two',
      /"new" has edits that would be lost/,
    ],
  ]) {
    const { bob } = afterPurge(`mkdir sub; : >new; ${script}; echo draft >new; echo edited >one`);
    const { stderr } = bob.at('sub').tryAmalgam(...ONTO);
    t.match(stderr, reason, `${name} is named`);
    bob.at('sub').sh(hintsIn(stderr)[0]);
    bob.amalgam(...ONTO);
    t.equal(bob.read('new'), 'draft\n', `${name} is carried after the hint`);
  }
});

t.test('a conflict stops the rebase', async (t) => {
  const { bob } = afterPurge('echo Bob >new; git add new; git commit -qm mine', 'commit new');
  const staging = bob.copy();
  bob.sh('echo edited >one');
  const before = snapshot(bob);
  const { status, stdout } = bob.tryAmalgam(...ONTO);
  t.match(`${status} ${stdout}`, /^1 .*rebase has stopped/, 'and says so');
  const [undo, goOn] = hintsIn(stdout);
  bob.sh(undo);
  t.equal(snapshot(bob), before, 'the first hint puts everything back');

  bob.tryAmalgam(...ONTO);
  bob.git('rebase', '--abort');
  t.equal(snapshot(bob), before, 'so does git rebase --abort');
  bob.tryAmalgam(...ONTO);
  bob.sh('echo both >new; git add new');
  t.match(bob.tryAmalgam('update', '--undo').stderr, /"new" has been edited/, 'not a resolution');
  bob.sh(goOn);
  t.strictSame(
    [subjects(bob), bob.read('one'), bob.id('stash')],
    ['one two after new mine', 'edited\n', null],
    'the second hint finishes it, and my edits are back',
  );

  staging.sh('echo staged >one; git add one; echo edited >one');
  const staged = snapshot(staging);
  t.match(
    staging.tryAmalgam(...ONTO).stdout,
    /what was staged, in stash@\{0\}/,
    'an entry is named',
  );
  t.equal(staging.git('show', 'stash^2:one'), 'staged', 'which has the staged version');
  staging.amalgam('update', '--undo');
  t.equal(snapshot(staging), staged, 'and undo stages it again');
});

t.test('a failure that is no conflict', async (t) => {
  const { bob } = afterPurge('commit mine');
  bob.sh(
    'echo staged >one; git add one; git config commit.gpgSign true; git config gpg.program false',
  );
  const before = snapshot(bob);
  t.match(bob.tryAmalgam(...ONTO).stderr, /^error: git rebase failed: .*sign/, 'is passed on');
  t.equal(snapshot(bob), before, 'and everything is put back');
});

t.test('--keep', async (t) => {
  const { remote, ann, bob, key } = leaked();
  act(bob, 'git config amalgam.branchCheck refuse; commit pushed; git push -q; commit mine');
  act(ann, 'git rebase -q --onto @~2 @^; git push -qf');
  bob.git('fetch', '-q');
  const [everything, nothing, retired] = [bob.copy(), bob.copy(), bob.copy()];

  t.hasStrict(
    bob.json(...ONTO, '--keep', 'author(Bob)').rebase,
    { commits: 2, kept: 1, dropped: { count: 2 }, lost: { count: 1 }, borrowed: { count: 0 } },
    'counts what it keeps and what it leaves out',
  );
  t.equal(
    subjects(bob),
    'one two after pushed mine',
    'replays the dropped commits that it selects',
  );
  t.notMatch(bob.amalgam('heads'), /force-pushed/, 'the copies are no news to heads');
  const pushes = ['HEAD:refs/heads/topic', 'main'].map((to) =>
    bob.tryGit('push', '-q', 'origin', to),
  );
  t.strictSame(
    [...pushes.map(({ stderr }) => stderr), remote.id('main')],
    ['', '', bob.id()],
    'nor to a push of any branch',
  );

  everything.amalgam(...ONTO, '--keep', 'all()');
  t.equal(subjects(everything), 'one two after key pushed mine', 'no change is added twice');
  t.match(nothing.tryAmalgam(...ONTO, '-n', '--keep', '@').stderr, /selects none/, 'a miss warns');
  const before = snapshot(nothing);
  t.equal(nothing.tryAmalgam(...ONTO, '--keep', 'author(').status, 2, 'a bad revset is an error');
  t.equal(snapshot(nothing), before, 'that changes nothing');

  retired.git('config', 'amalgam.retiredCommit', key);
  const copied = retired.copy();
  act(copied, 'git rebase -q --no-fork-point origin/main');
  copied.amalgam(...ONTO, '--keep', 'all()');
  t.equal(
    subjects(copied),
    'one two after pushed mine',
    "a rebase's copy of a retired one is not kept",
  );
  t.match(retired.tryAmalgam(...ONTO, '--keep', 'all()').stderr, /is retired/, 'a retired commit');
  t.equal(subjects(retired), 'one two after pushed mine', 'is left out all the same');
});

t.test('a retired commit, with no reflog of the purge', async (t) => {
  const { ann, bob, key } = leaked();
  act(bob, 'commit pushed; git push -q');
  act(ann, 'git pull -q; echo second >>key; git commit -qam rotate; git push -q');
  act(bob, 'git pull -q; commit mine');
  act(ann, `git reset -q --hard @^; git rebase -q --onto ${key}^ ${key}; git push -qf`);
  bob.sh(
    `git fetch -q; git reflog expire --expire=all --all; git config amalgam.retiredCommit ${key}`,
  );
  const output = bob.amalgam(...ONTO);
  t.equal(subjects(bob), 'one two after pushed mine', 'only my unpublished commit is replayed');
  t.match(
    output,
    /left out: \w{7} rotate.*\n {2}left out: \w{7} key.*\ngit/,
    'the lost are listed',
  );
});
