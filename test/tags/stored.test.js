// What a clone stores about tags: no verdict rests on a cache, old files are taken over, and no
// password reaches the disk.
import t from 'tap';
import { secondRelease } from '../support/release.js';
import { NEEDS_OLD_FORMATS, Repo } from '../support/sandbox.js';
import { advance, offBranch, QUIET, refusedAs, team, withV1 } from '../support/tags.js';

const release = secondRelease();
const CACHE = '.git/amalgam/cache';

const runRelease = (repo, ...args) => repo.run(process.execPath, [release.cli, ...args]);
const filesWith = (repo, text) => repo.run('grep', ['-rl', text, '.git/amalgam']).stdout;

/** v1 moves to a branch that is deleted once `look` has seen it there. */
function movedToABranchThatIsGone(look) {
  const { remote, bob, C } = team(withV1);
  const side = offBranch(remote, C);
  remote.sh(`git branch side ${side}; git tag -f v1 ${side}`);
  look(bob);
  remote.git('branch', '-D', 'side');
  return bob;
}

const alarmsIn = ({ problems }) => problems.flatMap(({ alarm }) => alarm ?? []);

t.test('a move that was found harmless stays so', async (t) => {
  const unseen = movedToABranchThatIsGone(() => {});
  t.strictSame(alarmsIn(unseen.json('tags', 'check')), ['stray'], 'unless nobody had looked');

  const bob = movedToABranchThatIsGone((repo) => repo.json('tags', 'check'));
  bob.remove(CACHE);
  t.strictSame(alarmsIn(bob.json('tags', 'check')), [], 'without the cache');
  t.equal(runRelease(bob, 'tags').stderr, '', 'and the last release reads that journal whole');

  const upgraded = movedToABranchThatIsGone((repo) => runRelease(repo, 'tags', 'check'));
  t.ok(upgraded.read(`${CACHE}/tag-moves.json`), 'the last release kept it in the cache');
  upgraded.amalgam('tags');
  upgraded.remove(CACHE);
  t.strictSame(alarmsIn(upgraded.json('tags', 'check')), [], 'from where it is taken over');
});

t.test('a push that is yet to be confirmed outlives the cache', async (t) => {
  for (const wasOldHook of [false, true]) {
    const { remote, ann } = team();
    const cy = remote.clone().installed('--no-track-tags');
    cy.sh('git tag mine; git push -q origin mine');
    if (wasOldHook) {
      cy.sh(`mkdir -p ${CACHE}; mv .git/amalgam/offers.json ${CACHE}`);
      cy.amalgam('tags');
    }
    cy.remove(CACHE);
    advance(ann);
    cy.git('pull', '-q');
    remote.git('tag', '-d', 'mine');
    const claim = wasOldHook ? 'also one that the last release noted' : 'its removal is known';
    t.matchStrict(cy.tryGit('push', 'origin', 'mine'), refusedAs('removed'), claim);
  }
});

t.test("the remote's word against a tag branch that lags outlives the cache", async (t) => {
  const { remote, ann, A, C } = team((first) => first.git('tag', 'v1'));
  ann.amalgam('tags', 'record');
  remote.git('tag', '-f', 'v1', A);
  ann.amalgam('tags', 'record');
  remote.git('tag', '-f', 'v1', C);
  const cy = remote.clone();
  cy.json('tags', 'check');
  cy.remove(CACHE);
  t.strictSame(cy.json('tags')[0].remotes, { origin: C }, 'the remote is where it said it was');
});

t.test('a decision overrules a file that only the push check has seen', async (t) => {
  const { ann, bob, A, B } = team();
  ann.amalgam('tags', 'set', 'v1', A);
  ann.git('push', '-q', 'origin', 'main');
  bob.git('tag', 'v1', B);
  t.matchStrict(
    bob.tryGit('push', 'origin', 'v1'),
    refusedAs('conflict'),
    'the file stands against mine',
  );
  bob.remove(CACHE);
  bob.amalgam('tags', 'set', '-f', '--local', 'v1', B);
  t.matchStrict(bob.tryGit('push', '-q', 'origin', 'v1'), QUIET, 'until I insist, with no cache');
});

t.test('a password in a URL', async (t) => {
  const { remote, ann, bob } = team(withV1);
  const url = 'https://me:SECRET@git.invalid/r';
  bob.git('config', `url.${remote.dir}.insteadOf`, url);
  advance(ann);
  bob.git('pull', '-q', url, 'main');
  remote.git('tag', '-d', 'v1');
  const texts = [
    bob.tryGit('push', url, 'v1').stderr.replace(/^error: failed to push.*/m, ''),
    bob.tryAmalgam('tags', 'check', '--remote', url).text,
    bob.tryAmalgam('tags', 'history', 'v1', '--json', '--remote', url).text,
  ];
  t.match(texts[0], /was removed/, 'the push by URL is checked');
  t.strictSame(
    texts.filter((text) => text.includes('SECRET')),
    [],
    'no message or JSON has it',
  );
  t.equal(filesWith(bob, 'SECRET'), '', 'and no file');
});

t.test('a password that the last release has stored is taken out', async (t) => {
  for (const url of [
    'helper::https://me:SECRET@git.invalid/r',
    'https://git.invalid/r.git?key=SECRET',
  ]) {
    const repo = Repo.init();
    repo.commit('A');
    repo.git('remote', 'add', 'origin', url);
    repo.git(
      'config',
      '--add',
      'remote.origin.fetch',
      '+refs/tags/*:refs/amalgam/remotes/origin/*',
    );
    repo.sh(
      'git update-ref -m "fetch: storing tag" --create-reflog refs/amalgam/remotes/origin/v1 @',
    );
    const before = runRelease(repo, 'tags', '--json').stdout;
    repo.write(`${CACHE}/quiet`, `1 2 3\n<origin pull ${url} main 0>\n`);
    t.match(filesWith(repo, 'SECRET'), /journal/, `the last release stores that of ${url}`);
    t.strictSame(repo.json('tags'), JSON.parse(before), "the remote's history is kept");
    t.equal(filesWith(repo, 'SECRET'), '', 'and no file has the password');
  }
});

t.test('both backends', NEEDS_OLD_FORMATS, async (t) => {
  const { remote, ann, bob, C } = team(withV1);
  const first = remote.id('v1');
  const onOther = (repo, ...args) => repo.json('--backend', 'isomorphic-git', ...args);
  ann.amalgam('tags', 'record');
  remote.git('tag', '-d', 'v1');
  ann.amalgam('tags', 'record');
  bob.git('push', '-q', '--no-verify', 'origin', 'v1');
  const [one, other] = [remote.clone(), remote.clone()];
  const check = one.json('tags', 'check');
  t.strictSame(
    check.problems.map(({ reason }) => reason),
    ['removed', 'removed'],
    'see a removed tag that is back',
  );
  t.strictSame(onOther(other, 'tags', 'check'), check, 'in the same words');

  remote.sh('git tag -d v1; git gc -q --prune=now');
  const late = remote.clone('--no-local');
  onOther(late, 'tags', 'set', '--local', 'v1', C);
  t.equal(late.id('v1'), first, 'make a tag object anew from its copy on the tag branch');

  bob.sh('git tag moved; git tag -f moved HEAD~1');
  onOther(bob, 'tags', 'prune');
  t.equal(bob.git('reflog', 'show', 'refs/tags/moved'), '', "expire a tag's earlier values");

  const api = await bob.open({ backend: 'isomorphic-git' });
  const refs = [
    { localId: bob.id('moved'), remoteRef: 'refs/tags/moved', remoteId: '0'.repeat(40) },
  ];
  await api.checkPush({ remote: 'origin', refs });
  bob.git('push', '-q', '--no-verify', 'origin', 'moved');
  remote.git('tag', '-d', 'moved');
  bob.git('fetch', '-q', '--prune');
  t.matchStrict(
    bob.tryGit('push', 'origin', 'moved'),
    refusedAs('removed'),
    'and watch a checked push',
  );
});
