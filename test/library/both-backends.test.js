// In one clone, every query and check gives the same answer on both backends, and each change
// leaves what the other would.
import * as disk from 'node:fs';
import t from 'tap';
import { openBackend } from '../../dist/git/open.js';
import { openRepository } from 'git-amalgam';
import { identify, NEEDS_OLD_FORMATS, Repo, team, ZERO } from '../support/sandbox.js';

const BACKENDS = ['git', 'isomorphic-git'];

/** Bob has stale tags, a purged commit, a rebased branch, a second head and a bisection. */
function troubledClone() {
  const { remote, ann, bob, A, B } = team((first, commits) =>
    first.sh(
      `git tag -am one v1 ${commits.A}; git tag gone ${commits.B}; git tag moved ${commits.A}`,
    ),
  );
  identify(ann, 'Ann');
  identify(bob, 'Bob');
  const quietly = (repo, script) => repo.with({ AMALGAM_SKIP: '1' }).sh(script);
  quietly(
    ann,
    `git switch -qc topic ${B}; seq 20 > n; git add n; git commit -qm count
    git mv n numbers; echo 21 >> numbers; git commit -qam rename
    git switch -q main; echo key > key; git add key; git commit -qm leak; git push -q origin main topic`,
  );
  quietly(
    bob,
    `git pull -q; git branch topic origin/topic; git switch -qc side ${A}
    echo fix > fix; git add fix; git commit -qm 'fix the parser'; git switch -q main
    git merge -q --no-edit side`,
  );
  bob.amalgam('tags', 'check');
  quietly(
    ann,
    `git reset -q --hard HEAD~; git rebase -q main topic; git switch -q main
    git push -qf origin main topic`,
  );
  quietly(
    ann,
    `git amalgam tags remove gone; git amalgam tags set -f moved ${B}; git tag new
    git push -q origin main :gone +moved new`,
  );
  quietly(
    bob,
    `git fetch -q; git bisect start --no-checkout main ${B}; git bisect skip main~2
    git config amalgam.branchCheck refuse`,
  );
  return { remote, bob, A, B };
}

/** Every kind of function that the language has. */
const REVSETS =
  `all(); none(); heads(all()); roots(all()); head(); merge(); branchpoint(); tag(); v1::main
  main % origin/main; only(topic, main); ancestor(main, topic); ancestors(main, 2); descendants(v1, 1)
  children(v1); parents(merge()); p1(merge()); p2(merge()); main~2; main^2; main@{1}; @{u}; present(nope)
  branch(main); bookmark(); author(bob); user(ann); desc(parser); keyword(leak); grep("^fix"); date(">2020")
  file("path:key"); adds("glob:*"); modifies("glob:*"); removes(n); contains(numbers); diffcontains(key)
  follow(numbers, topic); first(all(), 2); last(all(), 2); limit(all(), 2, 1); min(all()); max(all())
  reverse(all()); sort(all(), "user -date"); bisect(range); bisect(untested); bisect(ignored)
  bisect(skip); bisect(current); commonancestors(head()); latest(all()); remotebranch(); trunk(); public()
  draft(); committer(ann); mine(); empty()`.split(/\s*[;\n]\s*/);

t.test('queries and checks', NEEDS_OLD_FORMATS, async (t) => {
  const { bob, A } = troubledClone();
  const ref = (localId, remoteRef, remoteId = ZERO) => ({ localId, remoteRef, remoteId });
  const overMain = ref(bob.id('main'), 'refs/heads/main', bob.id('origin/main'));
  const questions = {
    status: (api) => api.status(),
    tags: (api) => api.tags(),
    'the history of a moved tag': (api) => api.tagHistory('moved'),
    'the history of a removed tag': (api) => api.tagHistory('gone'),
    'tags, offline': (api) => api.checkTags({ offline: true }),
    'tags, against the remote': (api) => api.checkTags(),
    'the plan of a sync': (api) => api.syncTags({ dryRun: true }),
    'a push of stale tags': (api) =>
      api.checkPush({ remote: 'origin', tags: ['gone', 'moved', 'v1'] }),
    'a push of a purged commit': (api) => api.checkPush({ remote: 'origin', refs: [overMain] }),
    'a push of a new tag': (api) =>
      api.checkPush({ remote: 'origin', refs: [ref(A, 'refs/tags/x')] }),
    'heads after a purge': (api) => api.heads(),
    'heads after a rebase': (api) => api.heads('topic'),
    'all heads': (api) => api.allHeads(),
    bisect: (api) => api.bisect(),
    log: (api) => api.log('all()'),
    'a snapshot': async (api) => {
      const snapshot = await api.snapshot();
      return [await snapshot.tagFiles(), await snapshot.claims('moved'), snapshot.dag.size];
    },
    ...Object.fromEntries(REVSETS.map((revset) => [revset, (api) => api.select(revset)])),
  };
  // Each has a copy, so that neither can lean on what the other has cached or fetched.
  const [withGit, without] = await Promise.all(
    BACKENDS.map((backend) => bob.copy().open({ backend })),
  );
  // Two copies notice a change at different moments.
  const timeless = (answer) =>
    JSON.stringify(answer, (key, value) => (key === 'time' || key === 'date' ? 0 : value), 1);
  for (const [name, ask] of Object.entries(questions)) {
    const [ours, theirs] = [await ask(without), await ask(withGit)];
    if (name.startsWith('the history')) t.equal(timeless(ours), timeless(theirs), name);
    else t.strictSame(ours, theirs, name);
  }
  t.hasStrict(
    [
      (await without.checkTags()).problems.length,
      (await without.heads()).heads.filter((head) => head.forcePushed).length,
    ],
    [2, 1],
    'and there was something to find',
  );
});

t.test('changes on disk', NEEDS_OLD_FORMATS, async (t) => {
  const { bob, A, B } = troubledClone();
  bob.sh('git bisect reset; git pack-refs --all; echo staged > A.txt; git add A.txt');
  const results = [];
  for (const backend of BACKENDS) {
    const clone = bob.copy();
    const api = await clone.open({ backend });
    await api.syncTags();
    await api.setTag('a/b', { rev: A, message: 'note' });
    await api.removeTags(['a/b']);
    await api.setTag('a', { rev: B });
    await api.bisectMark('bad', 'origin/main', { checkout: false });
    await api.bisectMark('good', A, { checkout: false });
    results.push(
      clone.sh(`git fsck --no-dangling --strict 2>&1; git status --short; git log -3 --format='%an %s'
        git for-each-ref --format='%(refname) %(subject)' refs/heads refs/tags refs/bisect
        git show HEAD:.gittags; git reflog -3 --format='%gn %gs'; git reflog -3 --format=%gs main
        find .git -name '*.lock'; find .git/logs/refs/tags -type f | sort`),
    );
  }
  t.equal(results[1], results[0], 'Git sees the same refs, commits, reflogs and staged change');
  t.match(results[0], /^M {2}A.txt$/m, 'which is still staged');
});

t.test("isomorphic-git respects Git's locks and settings", NEEDS_OLD_FORMATS, async (t) => {
  const { bob } = team((ann) => ann.git('tag', 'packed'));
  const api = await bob.open({ backend: 'isomorphic-git' });
  const state = () => bob.refs('refs/heads', 'refs/tags') + bob.sh('git status --short');
  const before = state();
  for (const [lock, change] of [
    ['refs/tags/v1.lock', () => api.setTag('v1', { local: true })],
    ['packed-refs.lock', () => api.removeTags(['packed'], { local: true })],
    ['index.lock', () => api.setTag('v1')],
    ['refs/heads/main.lock', () => api.setTag('v1')],
  ]) {
    bob.write(`.git/${lock}`, '');
    await t.rejects(change(), { code: 'refused', message: lock }, `${lock} stops it`);
    t.equal(bob.read(`.git/${lock}`), '', 'and stays');
    bob.remove(`.git/${lock}`);
    t.equal(state(), before, 'with nothing changed');
  }
  for (const [script, undo, error, name] of [
    [
      'git config commit.gpgSign true',
      'git config --unset commit.gpgSign',
      'unsupported',
      'a commit that should be signed',
    ],
    [
      'git update-index --index-version 4',
      'git update-index --index-version 2',
      'unsupported',
      "an index that it can't read",
    ],
    ['echo mine > .gittags', 'rm .gittags', 'refused', 'an edit of the tag file'],
    [
      'echo > .gittags; git add .gittags; rm .gittags',
      'git reset -q',
      'refused',
      'one that is only staged',
    ],
  ]) {
    bob.sh(script);
    await t.rejects(api.setTag('v1'), { code: error }, name);
    bob.sh(undo);
    t.equal(state(), before, 'with nothing changed');
  }
});

t.test('reflogs are written where Git would write them', NEEDS_OLD_FORMATS, async (t) => {
  const refs = [
    'refs/heads/main',
    'refs/remotes/o/x',
    'refs/tags/t',
    'refs/amalgam/x',
    'BISECT_HEAD',
  ];
  const source = Repo.init();
  const id = source.commit('A');
  source.commit('B');
  for (const [setting, ...flags] of [['true'], ['always'], ['false'], [null], [null, '--bare']]) {
    const logs = [];
    for (const name of BACKENDS) {
      const repo = source.clone(...flags);
      repo.tryGit(
        'config',
        ...(setting ? ['core.logAllRefUpdates', setting] : ['--unset', 'core.logAllRefUpdates']),
      );
      const { backend } = await openBackend({ dir: repo.dir, backend: name });
      await backend.updateRefs(
        refs.map((ref) => ({ ref, to: id })),
        'a\nreason',
      );
      const found = repo.run('grep', ['-r', 'a reason', 'logs'], { cwd: backend.layout.gitDir });
      logs.push(
        found.stdout
          .replace(/> \d+ /g, '> ')
          .split('\n')
          .sort(),
      );
    }
    t.strictSame(logs[1], logs[0], `core.logAllRefUpdates=${setting} ${flags}`);
  }
});

t.test('a separate gitdir', NEEDS_OLD_FORMATS, async (t) => {
  for (const backend of BACKENDS) {
    const { remote, bob } = team();
    const gitdir = `${bob.dir}.git`;
    bob.sh(`mv .git '${gitdir}'`);
    await (await bob.open({ backend, gitdir })).setTag('v1');
    t.match(bob.read('.gittags'), / v1\n$/, `${backend} writes into the work tree`);
    t.equal(bob.git(`--git-dir=${gitdir}`, 'status', '--short'), '', 'and commits');
    const bare = await openRepository({ backend, gitdir: remote.dir });
    t.equal(await bare.count('all()'), 3, 'a bare one needs no dir');
    const unborn = await openRepository({ backend, gitdir, dir: bob.path('none') });
    t.equal(await unborn.count('::main'), 4, 'nor need the work tree exist');
    await t.rejects(
      bob.open({ backend, gitdir: `${gitdir}/none` }),
      { code: 'not-a-repository' },
      'a wrong one is named',
    );
  }
});

t.test('a full disk at each write of a tag', NEEDS_OLD_FORMATS, async (t) => {
  const source = Repo.init();
  source.commit('A', { file: 'a' });
  source.sh('git amalgam tags set old; echo staged > file; git add file');
  const fine = [];
  for (let room = 0, isFull = true; isFull; room++) {
    const repo = source.copy();
    let writes = 0;
    const limited =
      (write) =>
      (...args) => {
        if (writes++ >= room) throw Object.assign(new Error('no space'), { code: 'ENOSPC' });
        return write(...args);
      };
    const fs = {
      ...disk,
      appendFileSync: limited(disk.appendFileSync),
      writeFileSync: limited(disk.writeFileSync),
    };
    await (
      await repo.open({ fs })
    )
      .setTag('v1')
      .catch(({ code }) => t.equal(code, 'io', 'the error says so'));
    isFull = writes > room;
    await (await repo.open({ fs: disk })).setTag('v2');
    fine.push(
      repo.sh(`git fsck --no-dangling 2>&1; git status --short; find .git -name '*.lock'
      git show HEAD:.gittags | grep -c ' old$\\| v2$'`),
    );
  }
  t.ok(fine.length > 10, 'there are many places to fail');
  t.strictSame(
    new Set(fine),
    new Set(['M  file\n2']),
    'after each, the next call works and nothing is lost',
  );
});
