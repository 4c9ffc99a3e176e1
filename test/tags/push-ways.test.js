// The ways in which people really push, and in which a clone's knowledge gets out of date.
import t from 'tap';
import { range } from '../support/random.js';
import {
  copyOfTeam,
  hintsIn,
  NEEDS_OLD_FORMATS,
  Repo,
  temporaryFolder,
} from '../support/sandbox.js';
import { QUIET, refusedAs, team, withV1 } from '../support/tags.js';

/** Bob still has `moved` and `gone`, annotated, at A. */
function makeStale() {
  const setup = team((ann, { A }) => {
    for (const name of ['moved', 'gone']) ann.git('tag', '-a', '-m', name, name, A);
  });
  setup.ann.git(
    'tag',
    '-f',
    '-a',
    '-m',
    'again',
    'moved',
    setup.ann.commit('never fetched by bob'),
  );
  setup.ann.git('push', '-q', 'origin', 'main:ahead', '+moved', ':gone');
  return setup;
}

const STALE = makeStale();
const stale = () => copyOfTeam(STALE);

t.test('a stale clone is refused however it pushes', async (t) => {
  const { remote, bob, A } = stale();
  const before = remote.refs();
  const tree = new Repo(temporaryFolder());
  bob.git('worktree', 'add', '-q', tree.dir);
  bob.commit('work');
  for (const [word, repo, ...args] of [
    ['removed', bob, '--follow-tags'],
    ['obsolete', bob, '--atomic', 'origin', 'main', '+moved'],
    ['obsolete', bob, remote.dir, '+moved'],
    ['removed', bob, `file://${remote.dir}/`, 'gone'],
    ['obsolete', bob, 'origin', `+${A}:refs/tags/moved`],
    ['obsolete', bob, 'origin', '+HEAD^{/^A| x y}:refs/tags/moved'],
    ['removed', bob, '--mirror', 'origin'],
    ['removed', tree, 'origin', 'gone'],
    ['removed', bob.at('.git'), 'origin', 'gone'],
  ]) {
    t.matchStrict(repo.tryGit('push', ...args), refusedAs(word), args.join(' '));
  }
  bob.git('remote', 'rename', 'origin', 'upstream');
  const renamed = bob.tryGit('push', 'upstream', 'gone');
  t.matchStrict(renamed, refusedAs('removed'), 'after a rename');
  t.equal(remote.refs(), before, 'the remote is unchanged');
  bob.sh(hintsIn(renamed.stderr, /take/)[0]);
  t.strictSame(
    [bob.id('gone'), bob.id('moved')],
    [null, remote.id('moved')],
    'the first hint mends both tags',
  );
});

t.test('without asking the remote, Git’s own word is enough', async (t) => {
  const { bob } = stale();
  bob.git('config', 'amalgam.askRemote', 'false');
  t.matchStrict(bob.tryGit('push', 'origin', 'gone'), refusedAs('removed'), 'for a removed tag');
  const moved = bob.tryGit('push', 'origin', '+moved');
  t.matchStrict(moved, refusedAs('obsolete'), 'for a moved one');
  bob.sh(hintsIn(moved.stderr, /insist/)[0]);
  t.matchStrict(bob.tryGit('push', '-q', 'origin', '+moved'), QUIET, 'and for insisting');
});

t.test('each remote has a history of its own', async (t) => {
  const { bob } = stale();
  const fork = Repo.init('--bare');
  bob.git('remote', 'add', 'fork', fork.dir);
  bob.installed().git('fetch', '-q', '--prune', 'origin');
  t.matchStrict(
    bob.tryGit('push', '-q', 'fork', '--tags'),
    QUIET,
    'a fork takes what origin has removed',
  );
  bob.amalgam('tags', 'sync');
  bob.git('fetch', '-q', '--tags', 'fork', 'refs/tags/gone:refs/tags/gone', '--no-tags');
  t.matchStrict(
    bob.tryGit('push', 'origin', 'gone'),
    refusedAs('removed'),
    'a tag that came back from the fork',
  );
  t.matchStrict(bob.tryGit('push', '-q', 'fork', '+moved'), QUIET, 'and a move');
});

t.test('a remote that is given a new, empty home takes every tag', async (t) => {
  const { bob } = team(withV1);
  const home = Repo.init('--bare');
  bob.git('remote', 'set-url', 'origin', home.dir);
  t.matchStrict(
    bob.tryGit('push', '-q', 'origin', 'main', '--tags'),
    QUIET,
    'the first push passes',
  );
  home.git('tag', '-d', 'v1');
  t.matchStrict(
    bob.tryGit('push', '--tags'),
    refusedAs('removed'),
    'and has a history from then on',
  );
});

t.test('a push URL that is another repository is not held to what the fetch URL had', async (t) => {
  const { bob } = team(withV1);
  bob.git('remote', 'set-url', '--push', 'origin', Repo.init('--bare').dir);
  t.matchStrict(bob.tryGit('push', '-q', 'origin', '--tags'), QUIET, 'the push passes');
});

t.test('what happens between two runs of a hook', async (t) => {
  const { remote, ann, bob, A, B } = team();
  ann.sh(`for name in pruned recreated twice; do git tag $name ${A}; done; git push -q --tags`);
  bob.git('fetch', '-q');
  ann.sh(`git tag -f twice ${B}; git push -q origin +twice`);
  remote.git('tag', '-d', 'pruned');
  bob.git('fetch', '-q', '--prune');
  bob.sh(`git tag -d recreated; git tag recreated ${B}`);
  t.matchStrict(
    bob.tryGit('push', '-q', 'origin', '+recreated'),
    QUIET,
    'moved by deleting and tagging again',
  );
  t.matchStrict(
    bob.tryGit('push', 'origin', 'pruned'),
    refusedAs('removed'),
    'fetched, removed and pruned',
  );
  t.matchStrict(bob.tryGit('push', 'origin', '+twice'), refusedAs('obsolete'), 'fetched twice');

  bob.sh(`git tag mine ${A}; git push -q origin mine`);
  remote.git('tag', '-d', 'mine');
  bob.git('fetch', '-q', '--prune');
  t.matchStrict(
    bob.tryGit('push', 'origin', 'mine'),
    refusedAs('removed'),
    'pushed, removed and pruned',
    NEEDS_OLD_FORMATS,
  );

  bob.sh(`git tag tried ${A}; git push -q --dry-run origin tried; git fetch -q --prune; git gc -q`);
  t.matchStrict(
    bob.tryGit('push', '-q', 'origin', 'tried'),
    QUIET,
    'a push that never happened is not recorded',
  );

  bob.sh(`git tag rel ${A}; git push -q --dry-run origin rel; git tag -d rel; git tag rel/1 ${A}`);
  t.matchStrict(
    [bob.tryGit('push', '-q', 'origin', 'rel/1'), bob.tryGit('fetch', '-q')],
    [QUIET, QUIET],
    'nor is it in the way',
  );

  ann.sh(`git tag both ${A}; git push -q origin both`);
  bob.sh(`git tag both ${B}; git fetch -q`);
  t.matchStrict(
    bob.tryGit('push', 'origin', '+both'),
    refusedAs('conflict'),
    'a fetch does not make mine the newer',
  );
});

t.test('a tag that is only ever pushed as HEAD:refs/tags/x', async (t) => {
  const { remote, bob } = team();
  for (const round of range(2)) {
    bob.commit(`build ${round}`);
    t.matchStrict(
      bob.tryGit('push', '-q', 'origin', '+HEAD:refs/tags/latest'),
      QUIET,
      'may move on',
    );
  }
  t.equal(remote.id('latest'), bob.id(), 'to the last commit');
  t.matchStrict(bob.tryGit('push', '-q', 'origin', ':latest'), QUIET, 'and be deleted');
});

t.test('a floating tag goes to the descendant', async (t) => {
  const { ann, bob, A, B, C } = team();
  ann.sh(`git tag nightly-x ${B}; git push -q --tags`);
  bob.git('tag', 'nightly-x', C);
  t.matchStrict(
    bob.tryGit('push', 'origin', '+nightly-x'),
    refusedAs('conflict'),
    'undeclared, it is a conflict',
  );
  bob.git('config', 'amalgam.floatingTag', 'nightly*');
  t.matchStrict(
    bob.tryGit('push', 'origin', `+${A}:refs/tags/nightly-x`),
    refusedAs('obsolete'),
    'an ancestor is refused',
  );
  t.matchStrict(bob.tryGit('push', '-q', 'origin', '+nightly-x'), QUIET, 'a descendant passes');
});

t.test('signed and nested tags, and tags of blobs', async (t) => {
  const { remote, ann, bob, A, B } = team();
  const signed = (id) =>
    ann.must('git', ['mktag'], {
      input: `object ${id}\ntype commit\ntag signed\ntagger T <t@example.com> 1 +0000\n\nm\n-----BEGIN PGP SIGNATURE-----\n\nAAAA\n-----END PGP SIGNATURE-----\n`,
    });
  const tagAll = (id, file) =>
    ann.sh(
      `git tag -f signed ${signed(id)}; git tag -f -a -m n nested signed 2>&1; git tag -f blob HEAD:${file}`,
    );
  tagAll(A, 'A.txt');
  t.matchStrict(ann.tryGit('push', '-q', '--tags'), QUIET, 'may be pushed');
  bob.git('fetch', '-q', '--tags');
  tagAll(B, 'B.txt');
  t.matchStrict(ann.tryGit('push', '-q', '--force', '--tags'), QUIET, 'and moved');
  t.equal(
    bob.tryGit('push', '--force', '--tags').stderr.match(/is obsolete/g).length,
    3,
    'each old one is refused',
  );
  bob.amalgam('tags', 'sync');
  t.equal(bob.refs('refs/tags'), remote.refs('refs/tags'), 'sync takes the very same objects');
});

t.test('a thousand tags at once', async (t) => {
  const { remote, ann, bob, A, B } = team();
  const setAll = (repo, id) =>
    repo.must('git', ['update-ref', '--stdin'], {
      input: range(1000)
        .map((n) => `update refs/tags/t${n} ${id}\n`)
        .join(''),
    });
  setAll(ann, A);
  t.matchStrict(ann.tryGit('push', '-q', '--tags'), QUIET, 'pass in silence');
  bob.git('fetch', '-q');
  setAll(remote, B);
  const { stderr } = bob.tryGit('push', '--force', '--tags');
  t.match(stderr, /each of 1000 tags is obsolete here/, 'or are refused as a group');
  t.ok(stderr.split('\n').length <= 25, 'that fits a screen');
  bob.sh(hintsIn(stderr)[0]);
  t.equal(bob.refs('refs/tags'), remote.refs('refs/tags'), 'one command mends them all');
});

t.test("a fresh stale ref is caught by the remote's tag file alone", async (t) => {
  const { remote, ann, A } = team((first, commits) =>
    first.amalgam('tags', 'set', 'v1', commits.A),
  );
  const late = remote.clone();
  ann.amalgam('tags', 'remove', 'v1');
  ann.git('push', '-q', 'origin', 'main', ':v1');
  late.installed('--no-track-tags');
  t.equal(late.id('v1'), A, 'the clone has the old tag');
  t.matchStrict(late.tryGit('push', '--tags'), refusedAs('removed'), 'and its push is refused');
});

t.test('lines that a later commit took out of the tag file no longer count', async (t) => {
  const { bob, A, B } = team();
  bob.amalgam('tags', 'set', 'v1', A);
  bob.sh(`git branch old; git revert --no-edit HEAD; git tag -d v1`);
  const fresh = bob.clone().installed();
  fresh.git('tag', 'v1', B);
  t.matchStrict(fresh.tryGit('push', '-q', 'origin', 'v1'), QUIET, 'another value passes');
});

t.test('many versions of a long tag file', async (t) => {
  const { bob, A, B } = team();
  let text = range(6000)
    .map((n) => `${A} filler/${n}\n`)
    .join('');
  for (const line of [`${A} v1`, `${A} x`, `${A} y`, `${A} z`, `${B} v1`]) {
    bob.git('branch', `at${bob.commit('grow', { '.gittags': (text += `${line}\n`) })}`);
  }
  bob.git('tag', 'v1', A);
  t.matchStrict(bob.tryGit('push', 'origin', 'v1'), refusedAs('obsolete'), 'the longest counts');
});
