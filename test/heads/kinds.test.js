// The three kinds of force-push, in each way that one can meet them.
import t from 'tap';
import { copyOfTeam, hintsIn, identify, NEEDS_OLD_FORMATS } from '../support/sandbox.js';
import { annAndBob, hear, quietly, subjects } from './people.js';

/** The remote has Ann's `hers` and then Bob's `his`. Both have both, and Bob has `local` too. */
const published = annAndBob();
quietly(published.ann, 'add hers; git push -q');
quietly(published.bob, 'git pull -q; add his; git push -q; add local');
quietly(published.ann, 'git pull -q; git tag -f hers @~; git tag -f his');

/** Ann starts again from C, runs a script, and force-pushes. */
function forcePushed(script) {
  const setup = copyOfTeam(published);
  const pick = 'pick() { git cherry-pick "$@" > /dev/null; }';
  quietly(setup.ann, `${pick}; git reset -q --hard ${setup.C}; ${script}; git push -qf`);
  return setup;
}

const TITLES = {
  rebased: /^origin\/main was rebased: /m,
  lost: /^origin\/main was force-pushed: .* still has$/m,
  mine: /^origin\/main was force-pushed: .* 1 of yours$/m,
};
const SQUASH = 'git merge -q --squash refs/tags/his; git commit -qm both';
const EDIT = 'echo redacted > his; git commit -qa --amend --no-edit';

/** What Ann does; its kind; the lost commits; and Bob's branch once he has followed it. */
const REWRITES = [
  ['a rebase', 'add new; pick hers his', 'rebased', [], 'new hers his local'],
  [
    'a reworded message',
    'pick hers his; git commit -q --amend -m fine',
    'rebased',
    [],
    'hers fine local',
  ],
  ['a purge', 'pick his', 'lost', ['hers'], 'his local'],
  [
    'an edit of my commit',
    `git merge -q refs/tags/his; ${EDIT}`,
    'lost',
    ['his'],
    'hers his local',
  ],
  ['a push over mine', 'git merge -q refs/tags/hers; add bot', 'mine', ['his'], 'hers bot local'],
  ['a rewind over mine', 'git merge -q refs/tags/hers', 'mine', ['his'], 'hers local'],
  ['a squash', SQUASH, 'mine', ['his', 'hers'], 'both local'],
];

for (const [name, script, kind, lost, followed] of REWRITES) {
  t.test(name, async (t) => {
    const { bob } = forcePushed(script);
    const [merging, rebasing] = [bob.copy(), bob.copy()];
    const said = hear(bob, 'git fetch -q; git switch -q main');
    t.match(said, TITLES[kind], 'after a fetch, the hook names its kind');
    const listed = [...said.matchAll(/dropped: \w+ (\w+)/g)].map(([, subject]) => subject);
    t.strictSame(listed, lost, 'and lists the lost commits, mine first');
    const { heads } = await (await bob.open()).heads();
    const dropped = { lost: lost.length, mine: kind === 'mine' ? 1 : 0 };
    t.hasStrict(heads[1], { forcePushed: true, dropped }, 'heads counts them');
    await t.test('on both backends', NEEDS_OLD_FORMATS, async (t) => {
      const other = await bob.open({ backend: 'isomorphic-git' });
      t.strictSame((await other.heads()).heads, heads, 'alike');
    });

    const shown = bob.sh(hintsIn(said)[0]);
    if (kind === 'mine') {
      t.match(shown, /^ {4}his$/m, 'the first hint shows my commit');
      t.equal(subjects(bob), 'hers his local', 'and changes nothing');
      bob.sh(hintsIn(said)[2]);
    }
    t.equal(subjects(bob), followed, 'the hint that follows it leaves each change once');

    // An edited file is a conflict, and a merge of a rewound branch has nothing to do.
    if (!/edit|rewind/.test(name)) {
      const merged = hear(merging, 'git pull -q --no-rebase');
      t.match(merged, TITLES[kind], 'a pull that merges names the same kind');
      t.match(merged, /merge has brought back/, 'and says what it did');
    }
    const rebased = hear(rebasing, 'git pull -q --rebase');
    t.equal(subjects(rebasing), followed, 'a pull that rebases follows it');
    t.equal(
      /taken 1 commit of yours/.test(rebased),
      kind === 'mine',
      'and names only a loss of mine',
    );
  });
}

t.test('keeping my commit is a decision, until the next force-push', async (t) => {
  for (const script of ['git merge -q refs/tags/hers; add bot', 'git merge -q refs/tags/hers']) {
    const { ann, bob } = forcePushed(script);
    bob.sh(hintsIn(hear(bob, 'git fetch -q; git switch -q main'))[1]);
    t.match(subjects(bob), /^hers (bot )?his local$/, 'the second hint keeps it');
    const later =
      'add more; git push -q origin main:refs/heads/copy; git push -q origin :copy main';
    t.equal(hear(bob, later), '', 'which is no news, on any branch');
    quietly(ann, 'git push -qf');
    t.match(hear(bob, 'git fetch -q; git switch -q main'), /3 of yours/, 'a second loss is told');
  }
});

t.test('a pull that takes my commit off', async (t) => {
  const overMine = 'git merge -q refs/tags/hers; add bot';
  const alone = 'git reset -q --hard @~';
  for (const [name, before, pull] of [
    ['and picks nothing', alone, 'git pull -q --rebase'],
    ['with --rebase=merges', alone, 'git pull -q --rebase=merges'],
    ['after a fetch', `${alone}; git fetch -q`, 'git pull -q --rebase origin main'],
    ['with the apply backend', ':', 'git -c rebase.backend=apply pull -q --rebase'],
    [
      'and stops at a conflict',
      'echo mine > bot; git add bot; git commit -qm clash',
      'git pull -q --rebase > /dev/null || { echo both > bot; git add bot; git rebase --continue; }',
    ],
  ]) {
    const { bob } = forcePushed(overMine);
    quietly(bob, before);
    const said = hear(bob, pull);
    t.equal(said.match(/taken 1 commit of yours/g)?.length, 1, `${name}: it is told once`);
    const [show, pick] = hintsIn(said, /look at it|accident/);
    t.match(bob.sh(show), /^ {4}his$/m, `${name}: the first hint shows it`);
    t.equal(hear(bob, `${pick}; git push -q`), '', `${name}: picking and pushing it is no news`);
    t.match(subjects(bob), / his$/, `${name}: the second hint has kept it`);
  }
  const { bob } = forcePushed(overMine);
  quietly(bob, `${alone}; git fetch -q`);
  t.equal(hear(bob, 'git rebase -q --onto origin/main @'), '', 'my own rebase says nothing');
});

t.test('my own rebase to the same result', async (t) => {
  const base = 'add new; git push -q origin @:refs/heads/base';
  for (const [name, theirs, rebase] of [
    ['of a rebase', `${base}; pick hers his`, 'git rebase -q origin/base'],
    ['of a purge', 'pick his', 'git rebase -q --onto @~2 @~'],
    [
      'of a push over mine',
      `${base}; pick hers`,
      'git reset -q --hard @~; git rebase -q origin/base',
    ],
  ]) {
    const { bob } = forcePushed(theirs);
    quietly(bob, 'git reset -q --hard @~; git fetch -q');
    t.equal(hear(bob, rebase), '', `${name}: no merge is advised`);
    t.equal(
      bob.json('heads').heads[1].relation,
      'rewritten',
      `${name}: the other tip is rewritten`,
    );
    t.equal(hear(bob, 'git push -qf'), '', `${name}: pushing over it drops nothing`);
  }
});

t.test('a head that shares only some patches is not merged', async (t) => {
  const { ann, bob } = annAndBob();
  quietly(ann, 'add fix hers; git push -q');
  quietly(bob, 'add fix; git fetch -q');
  const [look, join] = hintsIn(hear(bob, 'add his'));
  t.match(bob.sh(look), /^= \w+ fix$/m, 'the first hint marks the shared one');
  bob.sh(join);
  t.equal(subjects(bob), 'fix hers his', 'the second has each change once');
});

t.test('a pull that brings a dropped commit back', async (t) => {
  const comeBack = 'add work; git pull -q; git push -q';
  for (const [name, drop, pull] of [
    ['that I dropped', 'git pull -q; git rebase -q --onto @~2 @~', 'git pull -q'],
    ['by a rebase', 'git pull -q; git reset -q --hard @~2; add mine', 'git pull -q --rebase'],
    ['that I never had', 'git fetch -q', 'git pull -q'],
  ]) {
    const { ann, bob } = annAndBob();
    quietly(ann, 'add key after; git push -q');
    quietly(bob, `${drop}; git push -qf`);
    quietly(ann, comeBack);
    const said = hear(bob, pull);
    t.match(said, /^2 commits that were removed from origin\/main by force are back$/m, name);
    t.match(bob.sh(hintsIn(said)[0]), /Ann: work/, `${name}: the hint shows who did it`);
    quietly(ann, 'add later; git push -q');
    t.equal(hear(bob, pull), '', `${name}: the next pull is silent`);
  }

  const { ann, bob } = forcePushed('pick his');
  quietly(bob, 'git pull -q --rebase');
  quietly(ann, 'git merge -q refs/tags/his; git push -q');
  bob.git('fetch', '-q');
  t.match(hintsIn(bob.amalgam('heads'))[0], /^git log /, 'no first hint takes it');
  t.match(hear(bob, 'git pull -q'), /are back/, 'that someone else dropped');
});

t.test("a topic's pull that brings back what the default branch dropped", async (t) => {
  const { ann, bob } = annAndBob();
  quietly(ann, 'add key; git push -q');
  quietly(bob, 'git pull -q; git switch -qc topic; add mine; git push -qu origin topic');
  quietly(ann, 'git reset -q --hard @~; git push -qf');
  quietly(bob, 'git fetch -q; git amalgam update --onto origin/main');
  for (const pull of ['git pull -q --no-rebase', 'git pull -q --rebase']) {
    const said = hear(bob.copy(), pull);
    t.match(
      said,
      /^1 commit that was removed from origin\/main by force is back\n +\w+ key /m,
      pull,
    );
  }

  quietly(bob, 'git switch -qc other; add own; git rebase -qf @~');
  t.equal(hear(bob, 'git merge -q origin/topic'), '', 'a branch that never had it hears nothing');
});

t.test('a purge that also took a commit of mine', async (t) => {
  const { ann, bob } = forcePushed('add bot');
  bob.sh(`git config amalgam.retiredCommit ${ann.id('refs/tags/hers')}; git fetch -q`);
  bob.sh(hintsIn(bob.tryGit('push', '-qf').stderr)[0]);
  const report = bob.git('amalgam');
  bob.sh(hintsIn(report)[0]);
  t.equal(subjects(bob), 'hers his local', "the first way out of a retired commit doesn't lose it");
  bob.sh(hintsIn(report)[1]);
  t.equal(subjects(bob), 'bot his local', 'the second keeps it, without the retired one');
});

t.test('the other refs that hold a lost commit are named', async (t) => {
  const { bob, C } = forcePushed('pick his');
  quietly(bob, `git branch topic; git tag -am v1 v1 @~2; git branch clean ${C}; git fetch -q`);
  t.match(hear(bob, 'add more'), /^ {2}also held by: topic, v1$/m, 'branches and tags');
});

t.test("a rebase's copy of a lost commit", async (t) => {
  const { bob } = forcePushed('pick his');
  quietly(bob, 'git fetch -q; git rebase -q --no-fork-point origin/main');
  for (const backend of NEEDS_OLD_FORMATS.skip ? ['git'] : ['git', 'isomorphic-git']) {
    t.equal(bob.tryAmalgam('heads', '--check', `--backend=${backend}`).status, 1, backend);
  }
});

t.test('a partial clone says that it could not compare', async (t) => {
  const { remote, ann } = copyOfTeam(published);
  remote.git('config', 'uploadpack.allowFilter', 'true');
  const partial = identify(remote.clone('--filter=blob:none'), 'Bob');
  quietly(ann, 'git commit -q --amend -m reworded; git push -qf');
  partial.git('fetch', '-q');
  const report = partial.amalgam('heads');
  t.match(report, /patches can't be compared in a partial clone/, 'it says so');
  t.match(hintsIn(report)[0], /^git log /, 'and takes no risk with my commit');
});

t.test('a name that I use again', async (t) => {
  const { remote, bob } = annAndBob();
  quietly(bob, 'git switch -qc fix; add fix debug; git push -qu origin fix; git switch -q main');
  remote.git('branch', '-D', 'fix');
  for (const [name, script] of [
    ['ahead', 'git branch -qD fix; git switch -qc fix'],
    ['diverged', 'add other; git branch -qD fix; git switch -qc fix'],
    ['by a rename', 'git branch -qD fix; git switch -qc x; git branch -m fix; add new'],
  ]) {
    const copy = bob.copy();
    const [look, prune] = hintsIn(hear(copy, script));
    copy.sh(`${look}; ${prune}`);
    t.strictSame(
      [copy.read('debug'), copy.id('origin/fix')],
      [null, null],
      `${name}: look, then prune`,
    );
  }

  const { ann, bob: other } = annAndBob();
  other.git('switch', '-qc', 'fix');
  quietly(ann, 'add hers; git push -q origin main:fix');
  t.match(
    hintsIn(hear(other, 'git fetch -q; add his'))[0],
    /^git merge/,
    'one fetched since is alive',
  );
});

t.test('a branch that follows a pull request', async (t) => {
  for (const [name, refspec] of [
    ['with no tracking ref', null],
    ['with one', '+refs/pull/*/head:refs/remotes/origin/pr/*'],
    ['with one that Git does not log', '+refs/pull/*:refs/pull/*'],
  ]) {
    const { ann, bob } = annAndBob();
    const publish = 'git push -qf origin HEAD:refs/pull/7/head';
    quietly(ann, `add first; ${publish}`);
    if (refspec) bob.git('config', '--add', 'remote.origin.fetch', refspec);
    quietly(
      bob,
      `git fetch -q origin refs/pull/7/head:review; git switch -q review; add note
      git config branch.review.remote origin; git config branch.review.merge refs/pull/7/head`,
    );
    quietly(ann, `add key; ${publish}`);
    t.equal(hear(bob, 'git pull -q'), '', `${name}: more commits are no news`);
    quietly(ann, `git reset -q --hard @~; add second; ${publish}`);
    const said = hear(bob, 'git pull -q');
    t.match(said, /was force-pushed[^]*dropped: \w+ key/, `${name}: a force-push is`);
    bob.sh(hintsIn(said)[0]);
    t.equal(subjects(bob), 'first second note', `${name}: the hint follows it`);
  }
});
