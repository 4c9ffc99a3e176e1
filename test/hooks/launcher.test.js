// When all is well, a commit or a switch starts no Node. launcher-simulation.test.js shows that
// those hooks had nothing to say.
import * as fs from 'node:fs';
import t from 'tap';
import { NEW_FORMATS, Repo, team, temporaryFolder } from '../support/sandbox.js';
import { withCountedNode } from '../support/spy.js';
import { needs } from '../support/tools.js';

const COMMIT = 'git commit -q --allow-empty -m mine';
const [SKIPPED, LOOKED] = [0, 1].map((starts) => ({ starts, text: '' }));

/** Bob's clone, in which one hook has found all well on `main`. */
function watched(prepare) {
  const { ann, bob, ...rest } = team(prepare);
  const { repo, starts } = withCountedNode(bob);
  /** How often a script starts Node, and what it prints. */
  const run = (script, where = repo) => {
    const before = starts();
    const { status, text } = where.run('sh', ['-ec', script]);
    if (status !== 0) throw new Error(text);
    return { starts: starts() - before, text };
  };
  const theirs = (script) =>
    ann.with({ AMALGAM_SKIP: '1', GIT_AUTHOR_EMAIL: 'ann@example.com' }).sh(script);
  const publish = (script = ':') =>
    theirs(`git pull -q; date +%s%N >theirs; git add .; git commit -qm t; ${script}; git push -q`);
  run('git switch -q main');
  return { ...rest, bob: repo, run, theirs, publish };
}

t.test('a working day', async (t) => {
  const { bob, run, publish } = watched();
  t.strictSame(run(`${COMMIT}; ${COMMIT}`), SKIPPED, 'commits start no Node');
  t.strictSame(run('git push -q'), LOOKED, 'a push does');
  t.strictSame(run(`${COMMIT}; ${COMMIT}`), SKIPPED, 'but not the commits after it');
  for (const flag of ['--rebase', '--no-rebase']) {
    publish();
    t.equal(run(`git pull -q ${flag}`).text, '', `a pull with ${flag} is silent`);
    t.strictSame(run(COMMIT), SKIPPED, 'and the commit after it starts no Node');
  }
  t.strictSame(run('git switch -qc main.x/y'), LOOKED, 'a new branch is looked at once');
  t.strictSame(run(`${COMMIT}; git switch -q -; git switch -q -`), SKIPPED, 'but no later switch');
  run('git switch -q main; git worktree add -q tree main.x/y');
  t.strictSame(run(COMMIT, bob.at('tree')), SKIPPED, 'a linked worktree shares the stamps');
  run('git worktree remove tree; git branch -qD main.x/y; git switch -qc next');
  t.equal(
    bob.read('.git/amalgam/cache/stamps/main.x/y.stamp'),
    null,
    'a stamp goes with its branch',
  );
});

t.test('any other change starts Node', async (t) => {
  const apart = '$(git commit-tree -m apart -p HEAD~2 HEAD^{tree})';
  const CHANGES = {
    'a reset': 'git reset -q --hard HEAD~2',
    'a commit that no hook saw': `AMALGAM_SKIP=1 ${COMMIT}`,
    'a merge to conclude': `git merge -q --no-commit ${apart} 2>/dev/null`,
    'a moved upstream': 'git update-ref refs/remotes/origin/main HEAD~2',
    'a new namesake': 'git update-ref refs/remotes/fork/main HEAD~2',
    'a member that has gone': 'git update-ref -d refs/remotes/origin/main',
    'a setting': 'git config amalgam.followRemote fork',
    "a setting of the team's": 'git config -f .gitamalgam amalgam.ignoreRemote fork',
    'a global setting': 'export GIT_CONFIG_GLOBAL=.git/global; cp ~/.gitconfig .git/global',
    'a stamp that was cut short': 'sed -i 4d .git/amalgam/cache/stamps/main.stamp',
    'no cache': 'rm -r .git/amalgam/cache',
  };
  for (const [name, change] of Object.entries(CHANGES)) {
    const { run } = watched();
    run(COMMIT);
    t.equal(run(`${change}; ${COMMIT}`).starts, 1, name);
  }
});

t.test("a remote that the team's file no longer ignores", async (t) => {
  const { run } = watched();
  run(`git config -f .gitamalgam amalgam.ignoreRemote fork; git add .; ${COMMIT}
    git update-ref refs/remotes/fork/main $(git commit-tree -m x -p HEAD~ HEAD~2^{tree}); ${COMMIT}`);
  t.strictSame(run(COMMIT), SKIPPED, 'costs nothing while it is ignored');
  t.match(run(`git rm -q .gitamalgam; ${COMMIT}`).text, /fork\/main/, 'and is then told of');
});

t.test('a remote that is ahead leaves no stamp', async (t) => {
  const { run, publish } = watched();
  publish();
  t.strictSame(run('git fetch -q; git switch -q main'), LOOKED, 'a switch leaves it to Git');
  t.match(run(COMMIT).text, /1 other head/, 'so the commit that parts from it speaks');
  run(COMMIT);
  t.strictSame(run(COMMIT), SKIPPED, 'a head that was told of costs nothing');
});

t.test('a remote that has come back to the stamped commit', async (t) => {
  const { run, theirs } = watched();
  run(`echo work >work; git add work; ${COMMIT}; git push -q`);
  theirs('git push -qf');
  t.match(run(`git fetch -q; ${COMMIT}`).text, /force-pushed/, 'has dropped my commit on the way');
});

t.test('a remote whose branches are fetched to another place', async (t) => {
  const { remote, run, publish } = watched();
  run(`git config remote.odd.url '${remote.dir}'
    git config remote.odd.fetch '+refs/heads/*:refs/odd/*'; ${COMMIT}`);
  t.strictSame(run(COMMIT), SKIPPED, 'costs nothing');
  publish();
  t.match(run(`git fetch -q odd; ${COMMIT}`).text, /1 other head/, 'and is watched');
});

t.test('a branch whose remote is a URL', async (t) => {
  for (const url of ['https://me:SECRET@127.0.0.1/app', 'SECRET@127.0.0.1:app']) {
    const { bob, run } = watched();
    run(`git config branch.main.remote ${url}; ${COMMIT}`);
    t.strictSame(run(COMMIT), SKIPPED, 'gets a stamp');
    t.equal(bob.run('grep', ['-rl', 'SECRET', '.git/amalgam']).text, '', 'without its password');
  }
});

t.test('in the middle of a rebase', async (t) => {
  const { run, publish } = watched();
  run(`echo work >work; git add work; ${COMMIT}; ${COMMIT}`);
  publish();
  t.equal(run('git fetch -q; git rebase -q').starts, 1, 'Node starts only at the end');
  publish();
  t.equal(run('git pull -q --rebase').starts, 1, 'also if that is a pull');
  t.strictSame(run(`git switch -q --detach; ${COMMIT}`), SKIPPED, 'and never on no branch');
});

t.test('under other shells and tools', needs('dash', 'bash', 'zsh', 'busybox'), async (t) => {
  const tools = new Repo(temporaryFolder());
  tools.sh('for tool in $(busybox --list); do ln -s "$(command -v busybox)" "$tool"; done');
  for (const shell of ['dash', 'bash --posix', 'zsh --emulate sh', 'busybox sh']) {
    const { bob, run, publish } = watched((ann) => ann.git('tag', 'v1'));
    const odd = bob.with({ PATH: `${tools.dir}:${bob.env.PATH}`, CDPATH: '.:/' });
    const launch = (script, hook) =>
      run(`AMALGAM_SKIP=1 ${script}; ${shell} .git/amalgam/run hook ${hook}`, odd);
    // Some shells compare whole seconds, and would start Node within the second of the stamp.
    fs.utimesSync(bob.path('.git/amalgam/cache/stamps/main.stamp'), 4e9, 4e9);
    t.strictSame(launch(COMMIT, 'post-commit'), SKIPPED, `${shell} lets a commit pass`);
    for (const n of [1, 2, 3]) {
      publish(n < 3 ? ':' : 'git push -qf origin HEAD:refs/tags/v1');
      const { text } = launch('git pull -q', 'post-merge 0');
      t.match(text, n < 3 ? /^$/ : /"v1"/, `${shell}: pull ${n} speaks only of a moved tag`);
    }
  }
});

t.test('a commit asks Git one question', async (t) => {
  const { bob, run } = watched();
  run(`AMALGAM_SKIP=1 ${COMMIT}; GIT_TRACE='${bob.path('.git/trace')}' .git/hooks/post-commit`);
  const asked = [...bob.read('.git/trace').matchAll(/built-in: git (\S+)/g)].map(
    ([, name]) => name,
  );
  const expected = [...(NEW_FORMATS ? ['symbolic-ref'] : []), 'for-each-ref'];
  t.strictSame(asked, expected, 'and under reftable, also which branch this is');
});
