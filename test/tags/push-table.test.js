// Each row of the push check's table, through a real `git push`, with and without a tag file.
import t from 'tap';
import { copyOfTeam, hintsIn } from '../support/sandbox.js';
import { team } from '../support/tags.js';

for (const withFile of [false, true]) {
  const branch = withFile ? ['main'] : [];
  const set = (repo, name, id) =>
    withFile ? repo.amalgam('tags', 'set', '-f', name, id) : repo.git('tag', '-f', name, id);
  const remove = (repo, name) =>
    withFile ? repo.amalgam('tags', 'remove', name) : repo.git('tag', '-d', name);
  const publish = (repo, refspec) => repo.git('push', '-q', 'origin', ...branch, refspec);
  const withV1 = (ann, { A }) => set(ann, 'v1', A);
  const start = () => team(withV1);
  const mode = (name) => `${name}, ${withFile ? 'with' : 'without'} a tag file`;

  /** Pushes, expects a refusal, and runs each kind of hint in a copy of the situation. */
  const refused = (name, reason, arrange) =>
    t.test(mode(name), async (t) => {
      const setup = start();
      const { tag = 'v1', theirs } = arrange(setup);
      const mine = setup.bob.id(tag);
      const state = ({ remote, bob }) => [
        remote.refs(),
        bob.refs('refs/heads', 'refs/remotes', 'refs/tags'),
        bob.read('.git/FETCH_HEAD'),
      ];
      const before = state(setup);
      const { status, stderr } = setup.bob.tryGit('push', '--force', '--tags');
      t.equal(status, 1, 'the push fails');
      t.match(
        stderr,
        new RegExp(`tag "${tag}" (is|was|is in) ${reason}.*\\n +yours +${mine.slice(0, 7)}`),
        'with the reason and my value',
      );
      t.match(
        stderr,
        `${theirs?.slice(0, 7) ?? 'removed'}  from ${withFile ? '.gittags, commit' : 'origin'}`,
        'their value and its source',
      );
      if (withFile) t.match(stderr, 'by Ann', 'and its author');
      t.strictSame(state(setup), before, 'no ref has moved, there or here');

      for (const [purpose, expected] of [
        [/take/, theirs],
        [/insist/, mine],
      ]) {
        const { remote, bob } = copyOfTeam(setup);
        bob.sh(hintsIn(stderr, purpose)[0]);
        t.matchStrict(
          bob.tryGit('push', '-q', '--force', '--tags'),
          { status: 0, stderr: /^$/ },
          'the next push passes in silence',
        );
        t.strictSame(
          [remote.id(tag), bob.id(tag)],
          [expected, expected],
          `the hint to ${purpose.source}`,
        );
        t.equal(bob.tryAmalgam('tags', 'check').status, 0, 'and the problem is gone');
      }
    });

  refused('an old value', 'obsolete', ({ ann, B }) => {
    set(ann, 'v1', B);
    publish(ann, '+v1');
    return { theirs: B };
  });

  refused('a removed tag', 'removed', ({ ann }) => {
    remove(ann, 'v1');
    publish(ann, ':v1');
    return { theirs: null };
  });

  refused('set by both', 'conflict', ({ ann, bob, B }) => {
    const theirs = ann.commit('only ann has this');
    set(ann, 'v2', theirs);
    publish(ann, 'v2');
    set(bob, 'v2', B);
    return { tag: 'v2', theirs };
  });

  t.test(mode('what passes'), async (t) => {
    const { remote, ann, bob, A, B, C } = start();
    const passes = (name, repo, args, stderr = /^$/) =>
      t.matchStrict(
        repo.tryGit('push', '-q', 'origin', ...(repo === ann ? branch : []), ...args),
        { status: 0, stderr },
        name,
      );

    set(ann, 'v2', A);
    passes('a new tag', ann, ['v2']);
    remove(ann, 'v2');
    passes('a deletion', ann, [':v2']);
    set(ann, 'v2', B);
    passes('a removed name for another commit', ann, ['v2']);

    set(ann, 'v1', B);
    t.match(
      ann.tryGit('push', 'origin', 'v1').stderr,
      /^To .*\n.*already exists/,
      'Git still wants --force',
    );
    passes('a dry run', ann, ['--force', '--dry-run', 'v1']);
    t.equal(remote.id('v1'), A, 'which moves nothing');
    passes('a move, on the third try', ann, ['--force', 'v1']);
    set(ann, 'v1', A);
    passes('a move back', ann, ['--force', 'v1']);

    bob.git('tag', '-f', '-a', '-m', 'annotated', 'v1', A);
    passes(
      'another tag object',
      bob,
      ['--force', 'v1'],
      /^warning: tag "v1" .* another tag object\n$/,
    );
    bob.git('tag', 'V2', C);
    passes(
      'a twin by case',
      bob,
      ['V2'],
      /^warning: tag "V2" differs from tag "v2" only by case\n$/,
    );
    bob.git('tag', 'main', C);
    passes(
      "a branch's name",
      bob,
      ['refs/tags/main'],
      /^warning: tag "main" has the name of a branch\n$/,
    );
  });

  t.test(mode('deleting a tag whose commit this clone lacks'), async (t) => {
    const { remote, ann, bob } = start();
    const unseen = ann.commit('unseen');
    set(ann, 'v1', unseen);
    ann.git('push', '-q', 'origin', 'main', '+v1');
    t.matchStrict(
      bob.tryGit('push', 'origin', ':v1'),
      { status: 1, stderr: /"v1" is in conflict/ },
      'is refused',
    );
    const { status, stderr } = bob.tryGit('push', 'origin', ':v1');
    t.strictSame(
      [status, remote.id('v1')],
      [1, unseen],
      'also after the hook has fetched the commit',
    );
    bob.sh(hintsIn(stderr, /take/)[0]);
    t.equal(bob.id('v1'), unseen, 'the first hint takes it');
    bob.sh(hintsIn(stderr, /delete/)[0]);
    t.equal(remote.id('v1'), null, 'the second deletes it');
  });
}

for (const purpose of [/take/, /insist/]) {
  t.test(`a branch whose tag file adds a conflict: hint to ${purpose.source}`, async (t) => {
    const { remote, ann, bob, A, B } = team();
    ann.amalgam('tags', 'set', 'v1', A);
    ann.git('push', '-q', 'origin', 'main');
    bob.git('switch', '-qc', 'topic');
    bob.amalgam('tags', 'set', 'v1', B);
    const { status, stderr } = bob.tryGit('push', 'origin', 'topic');
    t.strictSame([status, remote.id('topic')], [1, null], 'the push is refused');
    t.match(
      stderr,
      `yours   ${B.slice(0, 7)}  from .gittags, commit ${bob.id().slice(0, 7)} by Bob`,
      'and names my line',
    );
    bob.sh(hintsIn(stderr, purpose)[0]);
    t.matchStrict(
      bob.tryGit('push', '-q', 'origin', 'topic'),
      { status: 0, stderr: /^$/ },
      'after the hint it passes',
    );
    t.hasStrict(
      remote.json('tags'),
      [{ status: 'ok', id: purpose.source === 'take' ? A : B }],
      'and the remote has one live value',
    );
  });
}

t.test('a branch that adds no conflict passes, whatever conflicts exist', async (t) => {
  const { ann, bob, A, B } = team();
  ann.amalgam('tags', 'set', 'v1', A);
  ann.git('push', '-q', 'origin', 'main');
  bob.git('switch', '-qc', 'topic');
  bob.amalgam('tags', 'set', 'v1', B);
  bob.git('push', '-q', '--no-verify', 'origin', 'topic');
  bob.commit('more work');
  t.matchStrict(
    bob.tryGit('push', '-q', 'origin', 'topic'),
    { status: 0, stderr: /^$/ },
    'with the same file',
  );
  bob.amalgam('tags', 'set', 'v2');
  t.matchStrict(
    bob.tryGit('push', '-q', 'origin', 'topic', 'v2'),
    { status: 0, stderr: /^$/ },
    'and with a new line',
  );
});
