// The post-* hooks through real Git: what they say, and when they say nothing.
import t from 'tap';
import {
  CLI,
  hintsIn,
  NEEDS_OLD_FORMATS,
  Repo,
  team,
  temporaryFolder,
} from '../support/sandbox.js';

const OURS =
  /^(updated to|\d+ other |newer commits|created new head|note:|warning: in|git-amalgam)/;

/** The first lines of our messages in what a Git command prints. */
function heard(repo, ...args) {
  const { stdout, stderr } = repo.tryGit(...args);
  if (stdout.split('\n').some((line) => OURS.test(line))) throw new Error(`on stdout: ${stdout}`);
  const lines = stderr
    .replace(/.*\r(.\[K)?/g, '')
    .split('\n')
    .filter((line) => OURS.test(line));
  return lines.map((line) => line.replace(/^updated to "[0-9a-f]{7}: .*"$/, 'updated'));
}

const ONE_HEAD = '1 other head for branch "main"';

/** Bob has a second remote, `fork`, which he follows and whose `main` has left origin's. */
function forked() {
  const setup = team();
  const { remote, ann, bob } = setup;
  const fork = remote.clone();
  const other = fork.commit('Add retries', { 'retry.txt': 'retry' });
  const publish = (files) => {
    ann.commit('Fix the parser', files);
    ann.git('push', '-q', '--no-verify');
  };
  publish();
  bob.git('remote', 'add', '-f', 'fork', fork.dir);
  bob.git('config', 'amalgam.followRemote', 'fork');
  const moveFork = () => {
    fork.commit('More retries');
    bob.git('fetch', '-q', 'fork');
  };
  return { ...setup, fork, other, publish, moveFork };
}

t.test('each event gives its message once', async (t) => {
  const { bob, fork, other, publish, moveFork } = forked();
  const { stderr } = bob.tryGit('pull', '-q');
  t.equal(
    stderr,
    `updated to "${bob.id().slice(0, 7)}: Fix the parser"\n${ONE_HEAD}
  ${other.slice(0, 7)} fork/main  Add retries (1 commit you don't have)
hint: to join them: git merge fork/main
hint: to hear no more of fork: git config --add amalgam.ignoreRemote fork\n`,
    'a pull',
  );
  for (const flags of [['--no-rebase'], ['--rebase'], ['--rebase=merges']]) {
    publish();
    moveFork();
    bob.commit('mine', { 'mine.txt': flags[0] });
    t.strictSame(heard(bob, 'pull', ...flags), ['updated', ONE_HEAD], `pull ${flags}`);
  }
  publish();
  moveFork();
  bob.git('fetch', '-q');
  t.strictSame(heard(bob, 'rebase', '--apply'), ['updated', ONE_HEAD], 'rebase --apply');

  publish({ 'mine.txt': 'theirs' });
  moveFork();
  t.strictSame(heard(bob, 'pull'), [], 'a conflicted merge');
  t.strictSame(heard(bob, 'commit', '-am', 'resolved'), ['updated', ONE_HEAD], 'and its commit');

  bob.git('switch', '-qc', 'topic');
  bob.commit('work', { 'topic.txt': 'work' });
  moveFork();
  t.strictSame(heard(bob, 'switch', 'main'), [ONE_HEAD], 'a switch');
  moveFork();
  t.strictSame(heard(bob, 'merge', '--squash', 'topic'), [ONE_HEAD], 'a squash');
  t.strictSame(heard(bob, 'commit', '-m', 'squashed'), [], 'and its commit');

  t.hasStrict(
    bob.json('heads'),
    {
      branch: 'main',
      heads: [
        { id: bob.id(), refs: ['main'], relation: 'current', subject: 'squashed' },
        { id: fork.id(), refs: ['fork/main'], relation: 'diverged', forcePushed: false },
      ],
    },
    'heads lists both',
  );
  t.equal(bob.tryAmalgam('heads', '--check').status, 1, 'and its check fails');
  bob.sh(hintsIn(stderr)[0]);
  t.equal(bob.tryAmalgam('heads', '--check').status, 0, 'the hint deals with it');
});

t.test('a head is told of once, and again when it has moved', async (t) => {
  const { bob, moveFork } = forked();
  const commit = () => heard(bob, 'commit', '--allow-empty', '-m', 'mine');
  t.strictSame(heard(bob, 'switch', 'main'), ['newer commits exist on fork/main'], 'it is ahead');
  t.strictSame(heard(bob, 'switch', 'main'), [], 'which is told once');
  t.strictSame(commit(), ['created new head', ONE_HEAD], 'being ahead did not cover diverging');
  t.strictSame([...commit(), ...heard(bob, 'switch', 'main')], [], 'and so is that');
  t.equal(
    bob.read('.git/amalgam/told-heads'),
    `apart main ${bob.id('fork/main')} refs/remotes/fork/main\n`,
    'the memory keeps its format',
  );
  t.match(bob.amalgam('heads'), ONE_HEAD, 'heads always shows it');

  moveFork();
  const atOnce = 'for i in 1 2 3; do git hook run post-commit 2>&1 & done; wait';
  t.equal(bob.sh(atOnce).split(ONE_HEAD).length, 2, 'of several hooks at once, one tells');
  moveFork();
  bob.commit('Ignore the fork', { '.gitamalgam': '[amalgam]\nignoreRemote = fork\n' });
  t.strictSame(
    [commit(), bob.json('heads').heads.length],
    [[], 1],
    "the team's file can ignore it",
  );
  bob.commit('Listen again', { '.gitamalgam': null });
  const { stderr } = bob.tryGit('switch', '-q', 'main');
  bob.sh(hintsIn(stderr, /hear no more/)[0]);
  moveFork();
  t.strictSame(commit(), [], 'and so can the last hint');
});

t.test('a remote that is not followed is told of once for as long as it stays apart', async (t) => {
  const { bob, fork, moveFork } = forked();
  const commit = () => heard(bob, 'commit', '--allow-empty', '-m', 'mine');
  bob.git('config', '--unset', 'amalgam.followRemote');
  t.strictSame(heard(bob, 'switch', 'main'), [], 'its newer commits are not told on a switch');
  const { stderr } = bob.tryGit('pull', '-q');
  const tip = bob.id();
  bob.sh(hintsIn(stderr)[0]);
  t.strictSame([stderr.includes(ONE_HEAD), bob.id()], [true, tip], 'the first hint takes nothing');
  moveFork();
  t.strictSame(commit(), [], 'its next move is no news');

  const hookless = bob.with({ AMALGAM_SKIP: '1' });
  fork.sh(`git fetch -q ${bob.dir} main; git reset -q --hard FETCH_HEAD`);
  hookless.git('fetch', '-q', 'fork');
  moveFork();
  t.strictSame(
    commit(),
    ['created new head', ONE_HEAD],
    'they were together, though no hook saw it',
  );
});

t.test('rewritten is what I replaced, or dropped of my own', async (t) => {
  const { ann, bob } = team();
  ann.with({ GIT_AUTHOR_EMAIL: 'ann@example.com' }).commit('theirs', { theirs: '1' });
  ann.git('push', '-q');
  bob.git('pull', '-q');
  const commit = 'git commit -q --allow-empty -m mine';
  const rebase = "git -c sequence.editor='echo noop >' rebase -qi HEAD~";
  for (const [name, script, relation] of [
    ["amending another's commit", `${commit} --amend`, 'rewritten'],
    ['dropping it by a rebase', rebase, 'rewritten'],
    ['passing through it', `git reset -q --hard HEAD~; ${commit}`, 'diverged'],
    [
      'and rebasing on the way',
      `${commit}; ${rebase}; git reset -q --hard HEAD~; ${commit}`,
      'diverged',
    ],
    [
      'dropping my own',
      `${commit} -m 1; git update-ref refs/remotes/origin/main @; git reset -q --hard HEAD~; ${commit}`,
      'rewritten',
    ],
  ]) {
    const copy = bob.copy();
    const { stderr } = copy.run('sh', ['-ec', script]);
    t.strictSame(
      [copy.json('heads').heads.at(-1).relation, /other head|newer/.test(stderr)],
      [relation, relation === 'diverged'],
      name,
    );
  }
});

t.test('the hint is a merge or a rebase, as a pull would be', async (t) => {
  const { bob } = forked();
  bob.git('pull', '-q');
  const api = await bob.open();
  for (const [key, value, command] of [
    ['pull.rebase', 'true', 'git rebase fork/main --autostash'],
    ['pull.rebase', 'merges', 'git rebase --rebase-merges fork/main --autostash'],
    ['branch.main.rebase', 'false', 'git merge fork/main'],
  ]) {
    bob.git('config', key, value);
    t.equal((await api.heads()).heads[1].hints[0].command, command, `${key} ${value}`);
  }
});

t.test('git amalgam alone tells of loose ends', async (t) => {
  const { remote, bob } = team();
  bob.sh('git switch -qc topic; git push -qu origin topic');
  remote.git('branch', '-D', 'topic');
  bob.git('fetch', '-qp');
  t.match(
    bob.amalgam(),
    'the upstream of branch "topic", origin/topic, is gone',
    'a pruned upstream',
  );
  bob.git('switch', '-q', '--detach');
  bob.commit('on no branch');
  const report = bob.amalgam();
  t.match(report, 'only the detached HEAD holds 1 commit', 'work on no branch');
  bob.sh(hintsIn(report)[0]);
  t.hasStrict(bob.json(), { strandedCommits: 0, goneUpstream: null }, 'which the hint saves');
});

t.test('with another head about, these are still silent', async (t) => {
  const { bob, publish, moveFork, A } = forked();
  bob.git('pull', '-q');
  const picks = [bob.commit('one', { one: '1' }), bob.commit('two', { two: '2' })];
  const [trace, node] = [`${bob.dir}/.git/node-started`, temporaryFolder()];
  new Repo(node).write(
    'node',
    `#!/bin/sh\n: >'${trace}'\nexec '${process.execPath}' "$@"\n`,
    0o755,
  );
  const watched = bob.with({ PATH: `${node}:${process.env.PATH}` });
  const withoutNode = (name, ...args) => {
    bob.remove('.git/node-started');
    t.strictSame(
      [heard(watched, ...args), bob.read('.git/node-started')],
      [[], null],
      `${name}: Node is not started`,
    );
  };

  t.strictSame(heard(bob, 'commit', '--allow-empty', '-m', 'plain'), [], 'a commit');
  t.strictSame(heard(bob, 'commit', '--amend', '--allow-empty', '-m', 'amended'), [], 'an amend');
  withoutNode('a file checkout', 'checkout', A, '--', 'A.txt');
  withoutNode('an empty push', 'push', '--tags');
  bob.git('reset', '-q', '--hard', 'origin/main');
  withoutNode('cherry-picks', 'cherry-pick', ...picks);
  withoutNode('detaching', 'switch', '--detach');
  withoutNode('a detached commit', 'commit', '--allow-empty', '-m', 'detached');
  bob.git('switch', '-q', 'main');
  withoutNode('a bisection', 'bisect', 'start', 'HEAD', A);
  withoutNode('its steps', 'bisect', 'run', 'true');
  bob.git('bisect', 'reset');
  publish();
  bob.git('fetch', '-q');
  moveFork();
  withoutNode('the steps of a rebase', '-c', 'sequence.editor=echo break >>', 'rebase', '-i');
  t.strictSame(
    heard(bob, 'rebase', '--continue'),
    ['updated', ONE_HEAD],
    'which speaks at its end',
  );

  publish();
  moveFork();
  t.strictSame(heard(bob.with({ AMALGAM_SKIP: '1' }), 'pull'), [], 'AMALGAM_SKIP');
  bob.git('config', 'amalgam.ignoreRemote', 'fork');
  publish();
  t.strictSame(heard(bob, 'pull'), [], 'an ignored remote');
});

t.test('ordinary work is silent', async (t) => {
  const { remote, ann, bob } = team();
  const stranger = Repo.init();
  stranger.commit('another project');
  bob.git('remote', 'add', '-f', 'stranger', stranger.dir);
  bob.git('remote', 'add', '-f', 'stale', remote.clone().dir);
  const publish = () =>
    ann.sh(
      'git commit -q --allow-empty -m more; git tag "v$(git rev-list --count HEAD)"; git push -q --tags origin main',
    );
  for (const round of ['first', 'second']) {
    publish();
    t.equal(
      bob.tryGit('pull', '-q').text,
      '',
      `a ${round} pull, with an unrelated and a stale remote`,
    );
  }
  t.strictSame(
    bob.json('heads').heads.map(({ refs }) => refs),
    [['main', 'origin/main']],
    'neither is a head',
  );

  bob.git('switch', '-qc', 'feat', '--track', 'origin/main');
  publish();
  bob.git('fetch', '-q');
  t.strictSame(
    heard(bob, 'commit', '--allow-empty', '-m', 'feature'),
    [],
    'a topic branch that tracks main',
  );
  t.equal(bob.tryAmalgam('heads', '--check').status, 0, 'passes the check');
  bob.git('push', '-q', 'origin', 'feat');
  t.strictSame(heard(bob, 'pull', '--rebase'), [], 'my own rebased branch');
  t.strictSame(
    bob.json('heads').heads.map(({ relation }) => relation),
    ['current', 'rewritten'],
    'whose old tip is rewritten',
  );
  bob.git('push', '-qf', 'origin', 'feat');
  t.strictSame(
    heard(bob, 'commit', '--amend', '--allow-empty', '-m', 'better'),
    [],
    'my own amended branch',
  );
  t.strictSame([...heard(bob, 'switch', 'main'), ...heard(bob, 'switch', 'feat')], [], 'switching');

  ann.sh(
    'git fetch -q; git switch -q feat; git commit -q --allow-empty -m help; git push -q; git switch -q main',
  );
  publish();
  t.strictSame(
    heard(bob, 'pull'),
    ['updated', '1 other divergent bookmark for "feat"'],
    'but not when a colleague adds to it',
  );

  stranger.commit('it moves on');
  bob.sh(
    'git switch -q main; git merge -q --allow-unrelated-histories stranger/main; git fetch -q stranger',
  );
  t.equal(
    bob.tryAmalgam('heads', '--check').status,
    1,
    'a remote that is no longer unrelated counts',
  );
  bob.git('reset', '-q', '--hard', 'stale/main~');
  t.equal(bob.json('heads').heads[0].relation, 'ahead', 'and so does one that is no longer behind');
});

t.test('a commit right after a fetch, and newer commits', async (t) => {
  const { bob, fork, publish } = forked();
  fork.git('pull', '-q', '--no-edit');
  bob.git('fetch', '-q', '--all');
  const { stderr } = bob.tryGit('pull', '-q');
  t.match(stderr, /^newer commits exist on fork\/main$/m, 'a pull tells of them');
  t.equal(bob.tryAmalgam('heads', '--check').status, 0, 'they pass the check');
  bob.sh(hintsIn(stderr)[0]);
  t.equal(bob.id(), fork.id(), 'the hint gets them');

  bob.git('push', '-q');
  fork.commit('again');
  fork.git('push', '-q');
  bob.git('fetch', '-q');
  t.strictSame(
    heard(bob, 'commit', '--allow-empty', '-m', 'mine'),
    ['created new head', ONE_HEAD],
    'a commit beside them is a new head',
  );
  t.strictSame(
    heard(bob, 'commit', '--allow-empty', '-m', 'more'),
    [],
    'only the first commit makes it',
  );
  bob.git('switch', '-qc', 'elsewhere');
  t.strictSame(heard(bob, 'switch', 'main'), [], 'Git itself speaks of the upstream');
  t.throws(publish, /rejected/, 'origin has indeed moved on');
});

t.test('the hook lists the refs itself if the launcher was cut short', async (t) => {
  const { bob, moveFork, A } = forked();
  bob.sh(`git tag -am inner inner ${A}; git tag -am outer outer inner; git pull -q`);
  t.hasStrict(bob.json('tags', 'history', 'outer').events, [{ id: A }], 'a tag of a tag is peeled');
  moveFork();
  const cutShort = `\0${bob.id()} refs/heads/main\n\0`;
  const preloaded = bob.with({ AMALGAM_PRELOADED: '1' });
  const { stderr } = preloaded.run(CLI, ['hook', 'post-merge', '0'], { input: cutShort });
  t.match(stderr, ONE_HEAD, 'a head that the listing lacks is told');
});

t.test('a quiet push or pull walks no history', async (t) => {
  const { ann, bob } = team();
  const traced = bob.with({ GIT_TRACE: bob.path('.git/trace') });
  const walksIn = (...args) => {
    bob.remove('.git/trace');
    traced.git(...args);
    return bob.read('.git/trace').match(/git (rev-list --parents|merge-base \w|patch-id)/g);
  };
  for (const round of ['first', 'second']) {
    bob.commit(round);
    t.equal(walksIn('push', '-q'), null, `the ${round} push`);
    ann.sh('git pull -q; git commit -q --allow-empty -m more; git push -q');
    t.equal(walksIn('pull', '-q'), null, `the ${round} pull`);
    ann.sh('git commit -q --allow-empty -m again; git push -q');
    bob.commit('local', { local: round });
    t.equal(walksIn('pull', '-q', '--rebase'), null, `the ${round} pull that rebases`);
  }
});

t.test('heads --all, and heads of another branch', async (t) => {
  const { bob, other } = forked();
  bob.sh(
    'git pull -q; git switch -q --orphan pages; git commit -q --allow-empty -m site; git switch -q --detach main',
  );
  const detached = bob.commit('detached');
  bob.sh(
    'echo x > A.txt; git stash -q; git notes add -m note; git update-ref refs/pull/1/head $(git commit-tree -m pull -p HEAD HEAD^{tree})',
  );
  bob.sh('git update-ref refs/remotes/origin/amalgam/tags $(git commit-tree -m tags HEAD^{tree})');
  const { branch, heads } = bob.json('heads', '--all');
  t.strictSame(
    [branch, heads.map(({ id, refs, relation }) => [relation, id, refs]).sort()],
    [
      null,
      [
        ['current', detached, ['HEAD']],
        ['diverged', other, ['fork/main']],
        ['unrelated', bob.id('pages'), ['pages']],
      ],
    ],
    'not stashes, notes, pull requests or the tag branch',
  );
  await t.test('on both backends', NEEDS_OLD_FORMATS, async (t) => {
    t.strictSame(
      bob.json('--backend=isomorphic-git', 'heads', 'main'),
      bob.json('heads', 'main'),
      'alike',
    );
  });
  const slip = bob.tryAmalgam('heads', 'mian');
  t.strictSame([slip.status, /did you mean "main"/.test(slip.stderr)], [2, true], 'a slip');
  bob.sh(hintsIn(bob.amalgam('heads', 'main'))[0]);
  t.equal(bob.tryAmalgam('heads', '--check', 'main').status, 0, 'the hint goes to that branch');
});
