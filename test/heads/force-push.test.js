// After a force-push, the first hint leaves my commits there once, the dropped ones gone, and my edits safe.
import t from 'tap';
import { hintsIn, identify, team } from '../support/sandbox.js';

/** Ann has published `kept` and `leaked` on top of A, B and C, and Bob has both. */
function withLeak(ann) {
  identify(ann, 'Ann');
  ann.commit('kept', { kept: 'kept' });
  ann.commit('leaked', { leaked: 'key' });
}

const quietly = (repo) => repo.with({ AMALGAM_SKIP: '1' });
const subjects = (repo) => repo.git('log', '--format=%s').split('\n').reverse().join(' ');
const edits = (repo) => repo.sh('git status --short; git diff -U0; git diff -U0 --cached');
const pasteFirstHint = (repo, text) => repo.sh(hintsIn(text)[0]);

const REWRITES = {
  rewound: ['git reset -q --hard HEAD~', 'A B C kept'],
  rebased: [
    'git reset -q --hard HEAD~2; echo 1 > new; git add new; git commit -qm new; git cherry-pick HEAD@{2}~',
    'A B C new kept',
  ],
  squashed: [
    'git rm -q leaked; git reset -q --soft HEAD~3; git commit -qm squashed',
    'A B squashed',
  ],
};

function forcePushed(how = 'rebased') {
  const setup = team(withLeak);
  identify(setup.bob, 'Bob');
  quietly(setup.ann).sh(`${REWRITES[how][0]}; git push -qf`);
  return setup;
}

for (const [how, [, history]] of Object.entries(REWRITES)) {
  t.test(`a branch that was ${how}`, async (t) => {
    for (const ownWork of [false, true]) {
      for (const step of ['fetch', 'pull --no-rebase', 'pull --rebase --autostash']) {
        const name = `${ownWork ? 'with' : 'without'} own work, git ${step}`;
        const { bob } = forcePushed(how);
        if (ownWork) bob.commit('mine', { mine: 'mine' });
        bob.write('A.txt', 'edited');
        const { stderr } = bob.tryGit(...step.split(' '), '-q');
        const isMergedBack = step === 'pull --no-rebase' && how !== 'rewound';
        t.equal(/merge has brought back/.test(stderr), isMergedBack, `${name}: the hook`);
        bob.sh('echo staged > B.txt; git add B.txt; echo more >> B.txt');
        const before = edits(bob);

        const report = isMergedBack ? stderr : bob.amalgam('heads');
        // Git's own fork point leaves the dropped commits out of a pull's rebase.
        if (step.includes('autostash'))
          t.strictSame(hintsIn(report), [], `${name}: nothing is left to do`);
        else {
          t.match(
            report,
            /^origin\/main was force-pushed[^]*dropped: \w+ leaked \(by Ann\)/m,
            name,
          );
          pasteFirstHint(bob, report);
        }
        t.strictSame(
          [subjects(bob), bob.read('leaked'), edits(bob), bob.id('stash')],
          [ownWork ? `${history} mine` : history, null, before, null],
          name,
        );
      }
    }
  });
}

t.test('each hook tells of it, once', async (t) => {
  const { bob } = forcePushed('rewound');
  bob.sh('git switch -qc side; git fetch -q');
  t.match(bob.tryGit('switch', '-q', 'main').stderr, /force-pushed/, "Git's own advice is to push");
  t.equal(bob.tryGit('commit', '-q', '--allow-empty', '-m', 'mine').stderr, '', 'and not again');
  t.hasStrict(
    bob.json('heads').heads,
    [
      { relation: 'current', forcePushed: false },
      { relation: 'behind', forcePushed: true, dropped: { count: 1, newest: [{ author: 'Ann' }] } },
    ],
    'heads still shows it',
  );
  t.equal(bob.tryAmalgam('heads', '--check').status, 1, 'and fails its check');

  const topic = forcePushed().bob;
  topic.sh('git switch -qc topic --track origin/main; git fetch -q');
  const { stderr } = topic.tryGit('commit', '-q', '--allow-empty', '-m', 'topic');
  pasteFirstHint(topic, stderr);
  t.equal(subjects(topic), 'A B C new kept topic', 'a branch that is built on it');
  const again = topic.tryAmalgam('update', '--onto', 'origin/main');
  t.strictSame(
    [again.status, /not known/.test(again.stderr)],
    [1, true],
    'nothing is left to drop',
  );
  const slip = topic.tryAmalgam('update', '--onto', 'origin/mian');
  t.strictSame(
    [slip.status, /did you mean/.test(slip.stderr)],
    [2, true],
    'a slip is a usage error',
  );
});

t.test('muting the upstream does not hide it', async (t) => {
  const { ann, bob } = team(withLeak);
  const commit = () =>
    bob.run('sh', ['-ec', 'git fetch -q; git commit -q --allow-empty -m mine']).stderr;
  const publish = (flags) =>
    quietly(ann).sh(`git commit -q --allow-empty -m more; git push -q ${flags}`);
  publish('');
  bob.sh(hintsIn(commit(), /hear no more of origin/)[0]);
  publish('');
  t.equal(commit(), '', 'the hint silences a divergence');
  ann.git('reset', '-q', '--hard', 'HEAD~3');
  publish('-f');
  const told = commit();
  t.match(told, /force-pushed/, 'but not a force-push');
  t.notMatch(told, /ignoreRemote/, 'which has no hint to silence it');
});

t.test('dropped commits that have come back', async (t) => {
  const merged = forcePushed();
  merged.bob.commit('before', { before: '1' });
  merged.bob.git('pull', '-q');
  t.equal(merged.bob.tryGit('hook', 'run', 'post-merge', '--', '0').stderr, '', 'told once');
  merged.bob.commit('after', { new: 'built on the new history' });
  merged.ann.commit('later');
  merged.ann.git('push', '-q');
  pasteFirstHint(merged.bob, merged.bob.tryGit('pull', '-q').stderr);
  t.equal(subjects(merged.bob), 'A B C new kept later before after', 'by two merges');

  const { bob } = forcePushed();
  bob.commit('mine', { mine: 'mine' });
  bob.git('fetch', '-q');
  const { stderr } = bob.tryGit('rebase', '-q', 'origin/main');
  t.match(stderr, /rebase has replayed/, 'a rebase is told');
  pasteFirstHint(bob, stderr);
  t.equal(subjects(bob), 'A B C new kept mine', 'as copies, by a rebase');

  bob.git('cherry-pick', 'origin/main@{1}');
  t.notMatch(bob.amalgam('heads'), /force-pushed/, 'one that I picked is wanted');
});

t.test('a fast-forward that brings them back', async (t) => {
  const { bob } = forcePushed('rewound');
  bob.sh('git branch old; git fetch -q');
  for (const date of ['2040-01-01T00:00:00Z', '2040-01-02T00:00:00Z']) {
    bob.amalgam('update', '--onto', 'origin/main');
    const { stderr } = bob.with({ GIT_COMMITTER_DATE: date }).tryGit('merge', '-q', 'old');
    t.match(stderr, /merge has brought back/, 'is told each time');
  }
  t.equal(bob.tryGit('hook', 'run', 'post-merge', '--', '0').stderr, '', 'and only once');
});

t.test('the hint for a plain divergence works under any pull setting', async (t) => {
  for (const setting of ['pull.rebase true', 'merge.ff only']) {
    const { ann, bob } = team();
    ann.commit('theirs', { theirs: '1' });
    ann.git('push', '-q');
    bob.sh(`git config ${setting}; git fetch -q; echo edited > A.txt`);
    pasteFirstHint(bob, bob.tryGit('commit', '-q', '--allow-empty', '-m', 'mine').stderr);
    t.strictSame([bob.read('theirs') !== null, bob.read('A.txt')], [true, 'edited\n'], setting);
  }
});

t.test('a history that was rewritten from its root', async (t) => {
  const { ann, bob } = team(withLeak);
  identify(bob, 'Bob');
  quietly(ann).sh(
    'git checkout -q --orphan fresh; git rm -qf leaked; git commit -qm fresh; git push -qf origin fresh:main',
  );
  bob.commit('mine', { mine: 'mine' });
  bob.git('fetch', '-q');
  pasteFirstHint(bob, bob.amalgam('heads'));
  t.equal(subjects(bob), 'fresh mine', 'my commit is on the new root');
});

t.test('a fork that still has what the project dropped', async (t) => {
  for (const how of ['rewound', 'rebased']) {
    const { remote, ann, bob } = team(withLeak);
    const fork = remote.clone('--bare');
    const colleague = fork.clone();
    bob.sh(`git remote set-url origin ${fork.dir}; git remote add -f upstream ${remote.dir}`);
    quietly(ann).sh(`${REWRITES[how][0]}; git push -qf`);
    bob.git('fetch', '-q', 'upstream');
    pasteFirstHint(bob, bob.amalgam('heads'));
    t.strictSame(hintsIn(bob.amalgam('heads')), [], `${how}: the fork's old commits are no news`);
    colleague.sh('git commit -q --allow-empty -m more; git push -q');
    bob.git('fetch', '-q');
    pasteFirstHint(bob, bob.amalgam('heads'));
    bob.amalgam('update');
    t.equal(subjects(bob), REWRITES[how][1], 'nor does what is built on them bring them back');
  }
});

t.test('nothing is claimed without evidence', async (t) => {
  const isClaimed = (repo) => repo.json('heads').heads.some(({ forcePushed }) => forcePushed);
  const expired = forcePushed().bob;
  expired.sh('git fetch -q; git reflog expire --expire=all --all');
  t.notOk(isClaimed(expired), 'no reflog');

  const { remote, ann, bob } = team(withLeak);
  const shallow = remote.clone('--depth=1');
  const deploy = remote.clone('--bare');
  bob.git('remote', 'add', '-f', 'deploy', deploy.dir);
  deploy.git('update-ref', 'refs/heads/main', 'main~2');
  bob.sh('git fetch -q deploy; git config amalgam.followRemote deploy');
  t.notOk(isClaimed(bob), 'a deploy remote that was rolled back');

  ann.sh('git commit -q --allow-empty -m 1; git commit -q --allow-empty -m 2; git push -q');
  shallow.git('fetch', '-q', '--depth=1');
  t.notOk(isClaimed(shallow), 'a shallow fetch, which Git logs as forced');

  bob.commit('mine');
  bob.sh('git update-ref refs/remotes/origin/main HEAD; git fetch -q');
  t.notOk(isClaimed(bob), 'a tracking ref that was set by hand');

  bob.sh(`git config remote.origin.pushurl ${deploy.dir}; git push -q; git fetch -q`);
  t.notOk(isClaimed(bob), 'a push that went elsewhere');
});
