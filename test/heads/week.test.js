// A small team's ordinary week. Each message must be one that its reader acts on.
import t from 'tap';
import { hintsIn, identify, Repo } from '../support/sandbox.js';
import { hear, quietly } from './people.js';

t.test('an ordinary week', async (t) => {
  const project = Repo.init('--bare');
  const host = identify(project.clone(), 'Host');
  quietly(host, 'add start; git push -q');
  const fork = project.clone('--bare');
  const people = {
    ann: identify(project.clone(), 'Ann').installed(),
    bob: identify(project.clone('-c', 'pull.rebase=true'), 'Bob').installed(),
    cy: identify(fork.clone(), 'Cy'),
  };
  people.cy.git('remote', 'add', '-f', 'upstream', project.dir);
  people.cy.installed();

  const heard = [];
  const actor = (name) => (script) => {
    const said = hear(people[name], script).replace(/^Successfully rebased.*\n/m, '');
    if (said !== '') heard.push(`${name}: ${said.match(/^(?!updated to|created new).*/m)[0]}`);
    return said;
  };
  const [ann, bob, cy] = Object.keys(people).map(actor);
  const onHost = (script) => quietly(host, `git fetch -qp; git checkout -q origin/main; ${script}`);
  const publish = (branch) => `git push -q origin HEAD:main ${branch ? `:${branch}` : ''}`;
  const squash = (branch) =>
    onHost(`git merge -q --squash origin/${branch}; git commit -qm ${branch}; ${publish(branch)}`);
  const rebased = (branch) => `git checkout -q origin/${branch}; git rebase -q origin/main`;

  // Monday: topic branches, an amend after review, and a squash.
  ann('git switch -qc parser; add p1 p2; git push -qu origin parser');
  bob('git switch -qc docs --track origin/main; add d1; git push -q origin docs');
  cy('git switch -qc retry; add r1; git push -qu origin retry');
  ann('echo better > p2; git commit -qa --amend --no-edit; git push -q --force-with-lease');
  squash('parser');
  ann('git switch -q main; git pull -q; git branch -qD parser');

  // Tuesday: Bob rebases by himself, and the host merges by rebase.
  bob('git fetch -q; add d2; git pull -q; git push -qf origin docs');
  ann('git switch -qc cache; add c1; git push -qu origin cache');
  onHost(`${rebased('docs')}; ${publish('docs')}`);
  bob('git pull -q; git switch -q main; git pull -q; git branch -qD docs');

  // Wednesday: "update by rebase" on the host, once met by a fetch and once by a pull that rebases.
  bob('git switch -qc logs; add l1; git push -qu origin logs');
  onHost(`${rebased('cache')}; git push -qf origin HEAD:cache`);
  ann(hintsIn(ann('git fetch -q; add c2'))[0]);
  ann('git push -q');
  squash('cache');
  onHost(`${rebased('logs')}; git push -qf origin HEAD:logs`);
  bob('git pull -q; add l2; git push -q');
  ann('git switch -q main; git pull -q');

  // Thursday: the fork catches up, and its pull request is squashed.
  cy('git fetch -q upstream; git rebase -q upstream/main; git push -qf');
  cy(hintsIn(cy('git switch -q main'))[0]);
  cy('git push -q; git switch -q retry; add r2; git push -q');
  onHost(`git fetch -q ${fork.dir} retry; git merge -q --squash FETCH_HEAD; git commit -qm retry`);
  quietly(host, publish());
  cy('git switch -q main; git pull -q upstream main; git push -q origin main :retry');
  ann('git pull -q');
  ann(`git remote add cy ${fork.dir}; git fetch -q cy; git switch -q logs; git switch -q main`);
  // The host merges main into a branch that its author then rebases instead.
  onHost('git checkout -q origin/logs; git merge -q origin/main; git push -q origin HEAD:logs');
  bob('git fetch -q; git rebase -q origin/main; git push -q --force-with-lease');
  onHost(`git merge -q --no-ff origin/logs; ${publish('logs')}`);

  // Friday: a release, a fix on top of it, and everyone catches up.
  ann('git pull -qp; add changelog; git tag -am 1.0 v1.0; git push -q --follow-tags');
  bob(hintsIn(bob('git switch -q main; add fix'))[0]);
  bob('git pull -qp; git push -q; git switch -qc docs; add d3; git push -qu origin docs');
  ann('git pull -q; git switch -q logs; git switch -q main');
  cy('git pull -q --tags upstream main; git push -q --tags origin main');

  t.strictSame(
    heard,
    [
      'ann: origin/cache was rebased: no change is lost, but branch "cache" still has 1 old commit',
      'cy: newer commits exist on upstream/main',
      'bob: 1 other head for branch "main"',
    ],
    'only three things were said, and each first hint was followed',
  );
});

t.test('thirty remotes fit on one screen', async (t) => {
  const repo = identify(Repo.init(), 'Ann');
  quietly(repo, 'add start; for n in 1 2 3 4 5 6 7; do add shared$n; done');
  const each = (script) => `for n in $(seq 30); do ref=refs/remotes/r$n/main; ${script}; done`;
  const child = (parent) => `$(git commit-tree -m "work $n" -p ${parent} HEAD^{tree})`;
  quietly(repo, each('git remote add r$n ../r$n'));
  repo.installed('--no-track-tags');
  for (const [name, scene, expected] of [
    [
      'at one commit',
      `n=0; id=${child('HEAD')}; ${each('git update-ref $ref $id')}`,
      /and 25 more/,
    ],
    ['each at its own', each(`git update-ref $ref ${child('HEAD')}`), /^30 other heads/m],
    [
      'each followed, and force-pushed',
      each(`git config --add amalgam.followRemote r$n
        git update-ref -m 'fetch: fast-forward' $ref HEAD
        git update-ref -m 'fetch: forced-update' $ref ${child('HEAD~7')}`),
      /^and 29 more heads, 29 force-pushed/m,
    ],
  ]) {
    const copy = repo.copy();
    quietly(copy, scene);
    const said = hear(copy, 'add mine');
    t.match(said, expected, `${name}: all are counted`);
    t.ok(said.trimEnd().split('\n').length <= 25, `${name}: at most 25 lines`);
    t.equal(hear(copy, 'add more'), '', `${name}: all count as told`);
  }
});
