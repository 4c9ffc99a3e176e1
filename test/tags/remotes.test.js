// Forks, renamed remotes, and a tag branch that lags behind its remote.
import t from 'tap';
import { hintsIn, Repo } from '../support/sandbox.js';
import { advance, offBranch, QUIET, refusedAs, team, withV1 } from '../support/tags.js';

t.test("a fetch is not put down to a remote that it wasn't from", async (t) => {
  const { ann, bob } = team();
  ann.sh('git tag v2; git push -q origin v2');
  bob.sh(
    `git fetch -q origin; git remote rename origin upstream 2>&1; git remote add origin '${Repo.init('--bare').dir}'`,
  );
  t.matchStrict(
    bob.tryGit('push', '-q', 'origin', 'main', '--tags'),
    QUIET,
    'its name has passed to a fork',
  );

  bob.sh(`git remote add ann '${ann.dir}'; git fetch -q ann; git switch -qc hers ann/main`);
  ann.git('tag', 'rc1', ann.commit('hers'));
  bob.sh('git fetch -q; git switch -q main; git branch -qD hers');
  t.matchStrict(
    bob.tryGit('push', '-q', 'upstream', 'rc1'),
    QUIET,
    'the branch that chose it is gone',
  );
});

t.test('what sync copies from a fork is not my decision', async (t) => {
  const { remote, bob } = team(withV1);
  bob.sh(`git remote add fork '${remote.clone('--bare').dir}'; git amalgam install`);
  remote.git('tag', '-d', 'v1');
  bob.sh('git amalgam tags sync; git amalgam tags sync --remote fork');
  t.matchStrict(bob.tryGit('push', 'origin', 'v1'), refusedAs('removed'), 'so the push is refused');
  bob.sh(`git remote remove origin; git remote add github '${remote.dir}'; git amalgam install`);
  t.matchStrict(bob.tryGit('push', 'github', 'v1'), refusedAs('removed'), 'under another name too');
});

t.test('an untracked clone with two remotes asks where a tag came from', async (t) => {
  const { remote, ann } = team();
  const cy = remote.clone().installed('--no-track-tags');
  cy.sh(
    `git remote add fork '${Repo.init('--bare').dir}'; git branch topic; git push -qu fork topic`,
  );
  ann.sh('git tag v2; git push -q origin v2');
  advance(ann);
  cy.git('pull', '-q');
  remote.git('tag', '-d', 'v2');
  t.matchStrict(
    cy.tryGit('push', 'origin', 'v2'),
    refusedAs('removed'),
    'and so knows of its removal',
  );
});

t.test('a fetch with --no-tags has brought no tag', async (t) => {
  const { ann, bob, A, B } = team();
  ann.sh(`git tag v2 ${B}; git push -q origin v2`);
  bob.sh(`git fetch -q --no-tags; git tag v2 ${A}`);
  t.matchStrict(
    bob.tryGit('push', 'origin', '+v2'),
    refusedAs('conflict'),
    'so mine is a rival, and no move',
  );
});

t.test('a tracking ref gives way to a folder of its name', async (t) => {
  const { remote, bob } = team(withV1);
  remote.sh('git tag -d v1; git tag v1/final');
  bob.amalgam('tags', 'sync');
  t.matchStrict(
    [bob.tryGit('fetch', '-q'), bob.git('tag')],
    [QUIET, 'v1/final'],
    'so a fetch still works',
  );
});

t.test('a tag that is made anew is newer than its removal on the tag branch', async (t) => {
  const { remote, ann, bob } = team(withV1);
  ann.amalgam('tags', 'record');
  bob.sh('git push -q origin :v1; git tag -d v1');
  ann.amalgam('tags', 'record');
  bob.sh('git fetch -q; git tag -am again v1; git push -q origin v1');
  t.hasStrict(bob.json('tags'), [{ status: 'ok' }], 'it is live');
  advance(ann);
  t.matchStrict(bob.tryGit('pull', '-q'), QUIET, 'a pull has nothing to say');
  t.strictSame(remote.clone().json('tags', 'sync').changes, [], 'nor has sync in a new clone');

  bob.git('tag', '-f', 'v1', 'HEAD~2');
  bob.sh(hintsIn(bob.tryAmalgam('tags', 'check').stdout)[0]);
  t.equal(bob.tryAmalgam('tags', 'check').status, 0, 'the hint for an unpushed move ends it');
});

t.test('a value that the job has missed hides no later news', async (t) => {
  const { remote, ann, B, C } = team((first, commits) => {
    first.commit('settings', { '.gitamalgam': '[amalgam]\nfloatingTag = staging\n' });
    first.sh(`git tag v1 ${commits.A}; git tag staging ${commits.A}`);
  });
  ann.amalgam('tags', 'record');
  const cy = remote.clone().installed('--no-track-tags');
  remote.git('tag', '-f', 'v1', B);
  cy.sh(`git amalgam tags sync; git tag -f staging ${B}; git push -qf origin staging`);
  remote.sh(`git tag -d v1; git tag -f staging ${C}`);
  ann.amalgam('tags', 'record');
  advance(ann);
  t.match(
    cy.tryGit('pull', '-q').stderr,
    /^note: tag "v1" was removed/,
    'a pull tells of the removal',
  );
  t.equal(cy.id('staging'), C, 'what I pushed is not fresh for ever');

  const shallow = remote.clone('--depth=1').installed();
  t.matchStrict(
    shallow.tryGit('push', '-q', 'origin', ':refs/tags/staging'),
    QUIET,
    'nor is its deletion a conflict',
  );
});

t.test('a floating tag that was rolled back before install stays rolled back', async (t) => {
  const { remote, A } = team(withV1);
  const cy = remote.clone();
  remote.git('tag', '-f', 'v1', A);
  cy.installed().git('config', 'amalgam.floatingTag', 'v1');
  t.matchStrict(
    cy.tryGit('push', 'origin', '+v1'),
    refusedAs('obsolete'),
    'the old value is refused',
  );
});

t.test("neither a stray commit's tag file nor a deleted branch stills the alarm", async (t) => {
  const { remote, ann, bob, C } = team((first) => first.amalgam('tags', 'set', 'v1'));
  const first = remote.id('v1');
  ann.sh(
    'git switch -q --detach; git commit -q --allow-empty -m evil; git amalgam tags set -f v1 2>&1',
  );
  ann.sh('git tag helper; git push -qf origin v1 helper; git switch -q main');
  bob.git('fetch', '-q');
  t.hasStrict(
    bob.json('tags', 'check').problems,
    [{ name: 'v1', alarm: 'stray' }],
    'the file vouches for nothing',
  );

  const stray = offBranch(remote, C);
  remote.sh(`git tag nightly ${C}; git branch pr ${stray}`);
  bob.sh('git config amalgam.floatingTag nightly; git fetch -q');
  remote.sh(`git branch -D pr; git tag -f nightly ${stray}`);
  advance(ann);
  t.match(
    bob.tryGit('pull', '-q').stderr,
    'alarm: tag "nightly"',
    'nor does a stale tracking branch',
  );
  t.strictSame([bob.id('nightly'), bob.id('v1')], [C, first], 'and neither tag has followed');
});

t.test('a new clone restores the very tag object from the tag branch', async (t) => {
  const { remote, ann, C } = team(withV1);
  const first = remote.id('v1');
  ann.amalgam('tags', 'record');
  remote.sh(`git tag -f v1 ${offBranch(remote, C)}; git gc -q --prune=now`);
  const cy = remote.clone();
  cy.sh(hintsIn(cy.tryAmalgam('tags', 'check').stdout, /restore/)[0]);
  t.equal(remote.id('v1'), first, 'it has the same id');
});
