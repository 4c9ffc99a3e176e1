import { createHash } from 'node:crypto';
import t from 'tap';
import { prePushCheck } from '../../dist/index.js';
import { hintsIn, NEEDS_OLD_FORMATS, ZERO } from '../support/sandbox.js';
import { act, cloneFor, leaked, subjects } from './update-story.js';

const digestOf = (id) => `sha256:${createHash('sha256').update(id).digest('hex')}`;
const declaring = (value) =>
  `git config -f .gitamalgam --add amalgam.retiredCommit ${value}; git add .; git commit -qm retire`;

/** The exit status and all output, as one text. */
const summary = ({ status, text }) => `${status} ${text}`;
const push = (repo, ...args) => summary(repo.tryGit('push', '-q', ...args));
const REFUSED = /^1 [^]*push refused[^]*would gain the retired commit \w{7}/;

/** Bob has a topic and a tag on the key, and has fetched the purge, but has no reflog of it. */
function purged(valueOf = digestOf) {
  const story = leaked();
  const { bob, key, purge } = story;
  act(bob, 'git tag -am old old; git switch -qc topic; commit mine; git switch -q main');
  purge(declaring(valueOf(key)));
  bob.sh('git fetch -q; git reflog expire --expire=all --all; git config amalgam.branchCheck off');
  return story;
}

for (const [form, valueOf] of Object.entries({ id: String, digest: digestOf })) {
  t.test(`pre-push, with a commit that is declared by its ${form}`, async (t) => {
    const { remote, bob, key } = purged(valueOf);
    const before = remote.refs();
    for (const [name, ...args] of [
      ['the default branch, by force', '-f', 'origin', 'main'],
      ['a new branch', 'origin', 'topic'],
      ['an annotated tag', 'origin', 'old'],
      ['a ref of another kind', 'origin', `${key}:refs/backup/key`],
      ['the name of the tag branch', 'origin', 'topic:amalgam/tags'],
      ['a push by URL', remote.dir, 'topic'],
    ]) {
      t.match(push(bob, ...args), REFUSED, `refuses ${name}`);
    }
    bob.remove('.git/amalgam/cache');
    const refusal = push(bob, 'origin', 'topic');
    t.match(refusal, REFUSED, 'with no cache too');
    t.notMatch(refusal, /\bkey\b/, 'and shows no subject, which may be the secret');
    t.equal(remote.refs(), before, 'nothing has reached the remote');
    t.equal(push(bob, 'origin', `${key}^:refs/heads/older`), '0 ', 'older history passes');
    bob.sh(hintsIn(refusal)[0]);
    t.equal(subjects(bob), 'one two after retire mine', 'the first hint keeps my work');
    t.equal(push(bob, 'origin', 'topic'), '0 ', 'which then passes in silence');
  });
}

t.test("a clone that doesn't know the remote's HEAD", async (t) => {
  for (const name of ['trunk', 'develop']) {
    const { remote, bob } = purged();
    remote.git('branch', '-m', 'main', name);
    bob.sh('git fetch -q --prune; git remote set-head origin -d');
    t.match(push(bob, 'origin', 'topic'), REFUSED, `reads the declaration from ${name}`);
  }
});

t.test('where a declaration is read, and when it takes hold', async (t) => {
  const { remote, ann, bob, key, purge } = leaked();
  act(bob, 'git switch -qc topic; commit mine; git push -q origin topic:shared');
  t.equal(push(bob, 'origin', 'topic:t1'), '0 ', 'with none, nothing is said');
  const configured = bob.with({ GIT_CONFIG_PARAMETERS: `'amalgam.retiredCommit=${key}'` });
  const WARNED = /^0 warning: the remote's default branch still holds the retired commit/;
  t.match(
    push(configured, 'origin', 'topic:t2'),
    WARNED,
    "Git's config; before the purge it warns",
  );
  act(bob, declaring(digestOf(key)));
  t.match(push(bob, 'origin', 'topic:t3'), WARNED, 'the file at HEAD');
  act(ann, 'commit later; git push -q');
  t.match(push(bob, 'origin', 'topic:t4'), WARNED, 'also when that branch has moved on');

  purge();
  t.match(push(bob, 'origin', 'topic:t5'), REFUSED, 'a purge counts before it is fetched');
  t.equal(bob.id('origin/main^'), key, 'though no ref has been fetched');
  t.match(
    push(bob, 'origin', 'topic:shared'),
    /^0 warning: branch "shared" still holds the retired commit/,
    'a ref that has it already gains nothing',
  );
  t.equal(push(bob, 'origin', ':shared'), '0 ', 'and can be deleted');
  t.equal(remote.id('t5'), null, 'the refused branch was not made');
});

t.test('what hides no retired commit', async (t) => {
  const { bob, key } = purged();
  t.equal(push(bob, 'origin', 'origin/main:refs/heads/clean'), '0 ', 'a clean push is remembered');
  bob.sh('git switch -qc merged origin/main; git merge -q --no-verify -s ours topic 2>/dev/null');
  t.match(push(bob, 'origin', 'merged'), REFUSED, 'a second parent on top of it');
  bob.git('replace', `${key}`, `${key}^`);
  bob.git('replace', '--graft', 'topic', 'origin/main');
  t.match(push(bob, 'origin', 'topic'), REFUSED, 'a replace ref, which a push does not follow');
});

t.test('several ids on one line of history', async (t) => {
  const { bob, key } = leaked();
  const [root, two, after] = ['@~3', '@~2', '@'].map((name) => bob.id(name));
  for (const declared of [
    [after, two, key],
    [key, root],
    [two, after],
  ]) {
    const GIT_CONFIG_PARAMETERS = declared.map((id) => `'amalgam.retiredCommit=${id}'`).join(' ');
    const [{ commits }] = bob.with({ GIT_CONFIG_PARAMETERS }).json('heads').retired;
    t.strictSame(
      commits.sort(),
      declared.sort(),
      'all are found, in whatever order they are given',
    );
  }
});

t.test('a shallow clone that is deepened', async (t) => {
  const { remote, key } = leaked();
  const job = cloneFor('Job', remote, '--depth=1');
  job.git('config', 'amalgam.retiredCommit', digestOf(key));
  t.equal(job.tryAmalgam('heads', '--check').status, 0, 'holds none while it is cut off');
  job.git('fetch', '-q', '--unshallow');
  t.equal(job.tryAmalgam('heads', '--check').status, 1, 'and then holds one');
});

t.test('a later declaration, and a bad one', async (t) => {
  const { bob, key } = leaked();
  bob.git('config', 'amalgam.retiredCommit', digestOf('another'));
  act(bob, 'git switch -qc topic; commit mine');
  t.equal(push(bob, 'origin', 'topic:t1'), '0 ', 'a commit that the clone lacks is no matter');
  bob.git('config', '--add', 'amalgam.retiredCommit', digestOf(key));
  t.match(push(bob, 'origin', 'topic:t2'), /still holds/, 'a new one is sought in old history');
  bob.git('config', '--replace-all', 'amalgam.retiredCommit', key.slice(0, 10));
  t.match(
    push(bob, 'origin', 'topic:t3'),
    /^0 warning: .* is ignored: give all/,
    'a short id warns',
  );
});

for (const backend of ['git', 'isomorphic-git']) {
  t.test(`the library, on ${backend}`, backend === 'git' ? {} : NEEDS_OLD_FORMATS, async (t) => {
    const { remote, bob, key } = purged();
    const repository = await bob.open({ backend });
    const check = (name) =>
      repository.checkPush({
        remote: 'origin',
        refs: [{ localId: bob.id(name), remoteRef: 'refs/heads/new', remoteId: ZERO }],
      });
    t.hasStrict(
      await check('topic'),
      { ok: false, retired: [{ ref: 'refs/heads/new', kind: 'gains', commits: [key] }] },
      'checkPush refuses',
    );
    const { ok, retired } = await check('origin/main');
    t.strictSame([ok, retired], [true, []], 'and passes the purged history');
    const params = {
      url: remote.dir,
      localRef: { ref: 'refs/heads/topic', oid: bob.id('topic') },
      remoteRef: { ref: 'refs/heads/topic', oid: ZERO },
    };
    t.equal(await prePushCheck(repository)(params), false, 'prePushCheck refuses');
    t.strictSame(
      bob.json('--backend', backend).retired.map(({ ref, commits }) => [ref, commits]),
      ['main', 'topic', 'old'].map((ref) => [ref, [key]]),
      'the overview lists each ref that holds one',
    );
  });
}

t.test('heads --check and the overview', async (t) => {
  const { remote, ann, bob, key } = purged();
  const check = (repo, ...args) => summary(repo.tryAmalgam('heads', '--check', ...args));
  t.match(check(bob), /^1 [^]*retired commit\n {2}main holds \w{7}\n/, 'the branch holds one');
  bob.amalgam('update', '--onto', 'origin/main');
  t.match(check(bob), /^0 /, 'and then none');
  t.match(check(bob, 'topic'), /^1 [^]*topic holds/, 'another branch, by name');
  t.match(check(bob, '--all'), /^1 [^]*topic holds[^]*old holds/, 'with --all, any branch or tag');

  act(ann, `git push -q origin ${key}:refs/heads/shared`);
  bob.sh(`git fetch -q; git branch -q --no-track shared ${key}^`);
  t.match(check(bob, 'shared'), /^1 [^]*origin\/shared holds/, 'a member of its family');
  const job = cloneFor('Job', remote);
  job.git('switch', '-q', '--detach', 'origin/shared');
  t.match(check(job), /^1 [^]*HEAD holds/, 'a detached HEAD, as in CI');

  const missed = hintsIn(job.amalgam(), /missed/);
  job.sh(missed[0]);
  t.equal(subjects(remote, 'shared'), 'one two after retire', "a hint purges the remote's branch");

  const overview = bob.amalgam();
  t.match(overview, /3 refs still hold a retired commit/, 'the overview lists them');
  for (const command of hintsIn(overview, /^(?!.*missed)/)) bob.sh(command);
  t.match(check(bob, '--all'), /^0 /, 'its hints clear them all');
  t.equal(subjects(bob, 'topic'), 'one two after retire mine', 'and keep my work');
});

t.test('a push of a tag learns of a purge that was never fetched', async (t) => {
  const { bob, key, purge } = leaked();
  act(bob, 'git tag -am old old');
  purge(declaring(digestOf(key)));
  t.match(push(bob, 'origin', 'old'), REFUSED, 'since it asks the remote anyway');
});

t.test('the server', async (t) => {
  const { remote, ann, key, purge } = leaked();
  remote.installed('--server');
  const sleeper = cloneFor('Cy', remote);
  act(sleeper, 'git tag -am old old; git switch -qc topic; commit mine');
  act(ann, `${declaring(digestOf(key))}; git push -q`);
  t.match(push(sleeper, 'origin', 'topic:early'), /^0 .*default branch still holds/, 'first warns');
  purge();
  const before = remote.refs();
  for (const [name, ...args] of [
    ['the default branch, by force', '-f', 'origin', 'main'],
    ['a new branch', '--no-verify', 'origin', 'topic'],
    ['a tag, even if the pusher insists', '-o', 'amalgam.insist=*', 'origin', 'old'],
  ]) {
    t.match(push(sleeper, ...args), REFUSED, `after the purge it refuses ${name}`);
  }
  t.equal(remote.refs(), before, 'and no ref has changed');
  t.equal(push(ann, 'origin', '+main:early'), '0 ', 'a branch can be purged');

  remote.git('config', 'amalgam.retiredCommit', sleeper.id('topic'));
  act(ann, 'git rm -q .gitamalgam; git commit -qm forget; git push -q');
  t.match(push(sleeper, 'origin', 'topic'), REFUSED, "the server's own config counts too");
});
