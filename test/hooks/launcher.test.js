// When all is well, a hook starts no Node. test/simulations/quiet.test.js shows that it may skip.
import t from 'tap';
import { team } from '../support/sandbox.js';
import { withCountedNode } from '../support/spy.js';

function watched(prepare) {
  const { ann, bob, ...rest } = team(prepare);
  const { repo, starts } = withCountedNode(bob);
  /** How often a script starts Node, and what it prints. */
  const run = (script, where = repo) => {
    const before = starts();
    const { status, text } = where.run('sh', ['-ec', script]);
    if (status !== 0) throw new Error(text);
    return [starts() - before, text];
  };
  const publish = (script = ':') =>
    ann
      .with({ AMALGAM_SKIP: '1' })
      .sh(`git pull -q; git commit -q --allow-empty -m theirs; ${script}; git push -q`);
  return { ...rest, ann, bob: repo, run, publish };
}

const COMMIT = 'git commit -q --allow-empty -m mine';
const QUIET = [0, ''];

t.test('a working day', async (t) => {
  const { bob, run, publish } = watched((ann) => ann.amalgam('tags', 'set', 'v1'));
  publish();
  t.same(run('git pull -q'), [1, ''], 'the first pull has the tags checked');
  publish();
  t.same(run('git pull -q'), QUIET);
  t.same(run(`${COMMIT}; ${COMMIT}; git push -q`), QUIET);
  t.same(run(`git switch -qc topic; ${COMMIT}; git push -qu origin HEAD; git switch -q -`), QUIET);
  t.same(run('git merge -q topic'), [1, ''], 'and so does the first merge');
  t.same(run('git push -q'), QUIET);
  publish();
  t.same(run('git pull -q; git switch -q topic; git merge -q main; git switch -q main'), QUIET);
  bob.git('worktree', 'add', '-q', 'tree', 'topic');
  t.same(run(`${COMMIT}; git push -q`, bob.at('tree')), QUIET, 'in a linked worktree');

  publish('git push -q origin HEAD:refs/tags/v2');
  t.same(run('git pull -q'), [1, ''], 'a new tag is recorded');
  publish('git push -q origin :v2');
  t.match(run('git pull -q'), [1, /v2/], 'and a removed one is told of');
});

t.test('a head that was told of, and a fork that is far behind', async (t) => {
  const { bob, run, A } = watched();
  bob.sh(`git update-ref refs/remotes/stale/main ${A}
    git update-ref refs/remotes/upstream/main $(git commit-tree -m other -p ${A} HEAD^{tree})
    seq 250 | awk '{ print "commit refs/heads/main\\ncommitter T <t@example.com> 2000000000 +0000\\ndata 0" }
      NR == 1 { print "from refs/heads/main^0" }' | git fast-import --quiet`);
  t.match(run(COMMIT), [1, /1 other head/]);
  t.same(run(`${COMMIT}; git switch -qc topic; git switch -q main`), QUIET);
});

t.test('what the last commit descended from says nothing after a reset', async (t) => {
  const { bob, run, A } = watched();
  t.same(run(`${COMMIT}; ${COMMIT}`), QUIET);
  t.same(run(`GIT_TRACE='${bob.path('.git/trace')}' ${COMMIT}`), QUIET);
  t.notMatch(bob.read('.git/trace'), 'rev-list', 'a run of commits needs no walk');
  t.equal(run(`git reset -q --hard ${A}; ${COMMIT}`)[0], 1, 'Node looks at the new line');
});

t.test('a hook that tells of a head does without the tags, but not their names', async (t) => {
  const { bob, run, publish, A } = watched((ann) => ann.git('tag', '-am', 'one', 'v1'));
  bob.git('tag', 'upstream/main');
  publish();
  run('git pull -q');
  const journal = bob.read('.git/amalgam/journal');
  publish();
  bob.sh(`git update-ref refs/remotes/upstream/main $(git commit-tree -m x -p ${A} HEAD^{tree})`);
  const trace = bob.path('.git/trace');
  t.match(run(`GIT_TRACE='${trace}' git pull -q`), [1, /git merge remotes\/upstream\/main/]);
  t.notMatch(bob.read('.git/trace'), 'show-ref');
  t.equal(bob.read('.git/amalgam/journal'), journal);
});

t.test('after a force-push that has been dealt with', async (t) => {
  const { ann, bob, run, B, C } = watched();
  ann.git('push', '-qf', '--no-verify', 'origin', `${B}:main`);
  bob.sh('git fetch -q; git reset -q --hard @{u}');
  const later = bob.with({ GIT_AUTHOR_DATE: `${Math.floor(Date.now() / 1000) + 60} +0000` });
  t.same(run(`${COMMIT}; ${COMMIT}`, later), QUIET);
  t.match(run(`git reset -q --hard ${C}; ${COMMIT}`, later), [1, /force-pushed/]);
});

t.test('a filter that lacks its tools leaves it to Node', async (t) => {
  const { bob, run, publish } = watched();
  for (const tool of ['none', 'awk', 'cksum']) {
    bob.write(`.git/${tool}/${tool}`, '#!/bin/sh\nexit 127\n', 0o755);
    publish();
    t.same(run(`PATH=$PWD/.git/${tool}:$PATH git pull -q`), [1, ''], tool);
  }
});
