// The post-* hooks through real Git: what they say, and when they say nothing.
import t from 'tap';
import {
  CLI,
  hintsIn,
  NEEDS_OLD_FORMATS,
  Repo,
  team,
  temporaryFolder,
  ZERO,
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
  );
  for (const flags of [['--no-rebase'], ['--rebase'], ['--rebase=merges']]) {
    publish();
    moveFork();
    bob.commit('mine', { 'mine.txt': flags[0] });
    t.same(heard(bob, 'pull', ...flags), ['updated', ONE_HEAD], `pull ${flags}`);
  }
  publish();
  moveFork();
  bob.git('fetch', '-q');
  t.same(heard(bob, 'rebase', '--apply'), ['updated', ONE_HEAD], 'rebase --apply');

  publish({ 'mine.txt': 'theirs' });
  moveFork();
  t.same(heard(bob, 'pull'), [], 'a conflicted merge');
  t.same(heard(bob, 'commit', '-am', 'resolved'), ['updated', ONE_HEAD], 'and its commit');

  bob.git('switch', '-qc', 'topic');
  bob.commit('work', { 'topic.txt': 'work' });
  moveFork();
  t.same(heard(bob, 'switch', 'main'), [ONE_HEAD], 'a switch');
  moveFork();
  t.same(heard(bob, 'merge', '--squash', 'topic'), [ONE_HEAD], 'a squash');
  t.same(heard(bob, 'commit', '-m', 'squashed'), [], 'and its commit');

  t.match(bob.json('heads'), {
    branch: 'main',
    heads: [
      { id: bob.id(), refs: ['main'], relation: 'current', subject: 'squashed' },
      { id: fork.id(), refs: ['fork/main'], relation: 'diverged', forcePushed: false },
    ],
  });
  t.equal(bob.tryAmalgam('heads', '--check').status, 1);
  bob.sh(hintsIn(stderr)[0]);
  t.equal(bob.tryAmalgam('heads', '--check').status, 0, 'the hint deals with it');
});

t.test('a head is told of once, and again when it has moved', async (t) => {
  const { bob, moveFork } = forked();
  const commit = () => heard(bob, 'commit', '--allow-empty', '-m', 'mine');
  t.same(heard(bob, 'switch', 'main'), ['newer commits exist on fork/main']);
  t.same(heard(bob, 'switch', 'main'), []);
  t.same(commit(), ['created new head', ONE_HEAD], 'being ahead did not cover diverging');
  t.same([...commit(), ...heard(bob, 'switch', 'main')], []);
  t.equal(
    bob.read('.git/amalgam/told-heads'),
    `apart main ${bob.id('fork/main')} refs/remotes/fork/main\n`,
    'the launcher reads this',
  );
  t.match(bob.amalgam('heads'), ONE_HEAD, 'heads always shows it');

  moveFork();
  const atOnce = 'for i in 1 2 3; do git hook run post-commit 2>&1 & done; wait';
  t.equal(bob.sh(atOnce).split(ONE_HEAD).length, 2, 'of several hooks at once, one tells');
  moveFork();
  bob.commit('Ignore the fork', { '.gitamalgam': '[amalgam]\nignoreRemote = fork\n' });
  t.same([commit(), bob.json('heads').heads.length], [[], 1], "the team's file can ignore it");
  bob.commit('Listen again', { '.gitamalgam': null });
  const { stderr } = bob.tryGit('switch', '-q', 'main');
  bob.sh(hintsIn(stderr, /hear no more/)[0]);
  moveFork();
  t.same(commit(), [], 'and so can the last hint');
});

t.test('a remote that is not followed is told of once for as long as it stays apart', async (t) => {
  const { bob, fork, moveFork } = forked();
  const commit = () => heard(bob, 'commit', '--allow-empty', '-m', 'mine');
  bob.git('config', '--unset', 'amalgam.followRemote');
  t.same(heard(bob, 'switch', 'main'), [], 'its newer commits are not told on a switch');
  const { stderr } = bob.tryGit('pull', '-q');
  const tip = bob.id();
  bob.sh(hintsIn(stderr)[0]);
  t.same([stderr.includes(ONE_HEAD), bob.id()], [true, tip], 'the first hint takes nothing');
  moveFork();
  t.same(commit(), []);

  const hookless = bob.with({ AMALGAM_SKIP: '1' });
  fork.sh(`git fetch -q ${bob.dir} main; git reset -q --hard FETCH_HEAD`);
  hookless.git('fetch', '-q', 'fork');
  moveFork();
  t.same(commit(), ['created new head', ONE_HEAD], 'they were together, though no hook saw it');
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
    t.same(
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
    t.equal((await api.heads()).heads[1].hints[0].command, command);
  }
});

t.test('git amalgam alone tells of loose ends', async (t) => {
  const { remote, bob } = team();
  bob.sh('git switch -qc topic; git push -qu origin topic');
  remote.git('branch', '-D', 'topic');
  bob.git('fetch', '-qp');
  t.match(bob.amalgam(), 'the upstream of branch "topic", origin/topic, is gone');
  bob.git('switch', '-q', '--detach');
  bob.commit('on no branch');
  const report = bob.amalgam();
  t.match(report, 'only the detached HEAD holds 1 commit');
  bob.sh(hintsIn(report)[0]);
  t.has(bob.json(), { strandedCommits: 0, goneUpstream: null });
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
    t.same(
      [heard(watched, ...args), bob.read('.git/node-started')],
      [[], null],
      `${name}: Node is not started`,
    );
  };

  t.same(heard(bob, 'commit', '--allow-empty', '-m', 'plain'), [], 'a commit');
  t.same(heard(bob, 'commit', '--amend', '--allow-empty', '-m', 'amended'), [], 'an amend');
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
  t.same(heard(bob, 'rebase', '--continue'), ['updated', ONE_HEAD], 'which speaks at its end');

  publish();
  moveFork();
  t.same(heard(bob.with({ AMALGAM_SKIP: '1' }), 'pull'), [], 'AMALGAM_SKIP');
  bob.git('config', 'amalgam.ignoreRemote', 'fork');
  publish();
  t.same(heard(bob, 'pull'), [], 'an ignored remote');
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
  t.same(
    bob.json('heads').heads.map(({ refs }) => refs),
    [['main', 'origin/main']],
  );

  bob.git('switch', '-qc', 'feat', '--track', 'origin/main');
  publish();
  bob.git('fetch', '-q');
  t.same(
    heard(bob, 'commit', '--allow-empty', '-m', 'feature'),
    [],
    'a topic branch that tracks main',
  );
  t.equal(bob.tryAmalgam('heads', '--check').status, 0);
  bob.git('push', '-q', 'origin', 'feat');
  t.same(heard(bob, 'pull', '--rebase'), [], 'my own rebased branch');
  t.same(
    bob.json('heads').heads.map(({ relation }) => relation),
    ['current', 'rewritten'],
  );
  bob.git('push', '-qf', 'origin', 'feat');
  t.same(
    heard(bob, 'commit', '--amend', '--allow-empty', '-m', 'better'),
    [],
    'my own amended branch',
  );
  t.same([...heard(bob, 'switch', 'main'), ...heard(bob, 'switch', 'feat')], []);

  ann.sh(
    'git fetch -q; git switch -q feat; git commit -q --allow-empty -m help; git push -q; git switch -q main',
  );
  publish();
  t.same(heard(bob, 'pull'), ['updated', '1 other divergent bookmark for "feat"']);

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
  t.match(bob.json('heads').heads[0], { relation: 'ahead' });
});

t.test('a commit right after a fetch, and newer commits', async (t) => {
  const { bob, fork, publish } = forked();
  fork.git('pull', '-q', '--no-edit');
  bob.git('fetch', '-q', '--all');
  const { stderr } = bob.tryGit('pull', '-q');
  t.match(stderr, /^newer commits exist on fork\/main$/m);
  t.equal(bob.tryAmalgam('heads', '--check').status, 0);
  bob.sh(hintsIn(stderr)[0]);
  t.equal(bob.id(), fork.id());

  bob.git('push', '-q');
  fork.commit('again');
  fork.git('push', '-q');
  bob.git('fetch', '-q');
  t.same(heard(bob, 'commit', '--allow-empty', '-m', 'mine'), ['created new head', ONE_HEAD]);
  t.same(heard(bob, 'commit', '--allow-empty', '-m', 'more'), [], 'only the first commit makes it');
  bob.git('switch', '-qc', 'elsewhere');
  t.same(heard(bob, 'switch', 'main'), [], 'Git itself speaks of the upstream');
  t.throws(publish, /rejected/, 'origin has indeed moved on');
});

t.test('the launcher lists the refs, and the hook asks again only if that fails', async (t) => {
  const { bob, moveFork, A } = forked();
  bob.sh(`git tag -am inner inner ${A}; git tag -am outer outer inner; git switch -qc topic`);
  const traced = bob.with({ GIT_TRACE: bob.path('.git/trace') });
  // More lines than the launcher judges by itself.
  const input = `(delete) ${ZERO} refs/heads/gone ${A}\n`.repeat(6);
  traced.must('.git/hooks/pre-push', ['origin'], { input });
  t.same(bob.read('.git/trace').match(/show-ref|cat-file|for-each-ref/g), ['show-ref']);

  bob.sh('git switch -q main; git pull -q');
  t.match(bob.json('tags', 'history', 'outer').events, [{ id: A }], 'a tag of a tag is peeled');
  moveFork();
  const cutShort = `\0${bob.id()} refs/heads/main\n\0`;
  const preloaded = bob.with({ AMALGAM_PRELOADED: '1' });
  t.match(preloaded.run(CLI, ['hook', 'post-merge', '0'], { input: cutShort }).stderr, ONE_HEAD);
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
  t.same(
    [branch, heads.map(({ id, refs, relation }) => [relation, id, refs]).sort()],
    [
      null,
      [
        ['current', detached, ['HEAD']],
        ['diverged', other, ['fork/main']],
        ['unrelated', bob.id('pages'), ['pages']],
      ],
    ],
  );
  await t.test('on both backends', NEEDS_OLD_FORMATS, async (t) => {
    t.same(bob.json('--backend=isomorphic-git', 'heads', 'main'), bob.json('heads', 'main'));
  });
  t.match(bob.tryAmalgam('heads', 'mian'), { status: 2, stderr: 'did you mean "main"' });
  bob.sh(hintsIn(bob.amalgam('heads', 'main'))[0]);
  t.equal(bob.tryAmalgam('heads', '--check', 'main').status, 0);
});
