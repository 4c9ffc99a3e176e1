// Only the remote's own word counts, a new decision is not a stale one, and Git stays Git.
import t from 'tap';
import { pathInUrl } from '../../dist/git/remotes.js';
import { serveOverHttp } from '../support/http.js';
import { range } from '../support/random.js';
import { hintsIn, NEEDS_OLD_FORMATS, NEW_FORMATS, Repo } from '../support/sandbox.js';
import { advance, countConnections, QUIET, refusedAs, team, withV1 } from '../support/tags.js';

t.test('a trace of a removal is put to the remote, once', async (t) => {
  const { remote, ann, bob } = team(withV1);
  const connections = countConnections(bob);
  bob.sh('git branch -q --track topic main; git commit -q --allow-empty -m x; git switch -q topic');
  t.matchStrict(bob.tryGit('pull', '-q'), QUIET, 'a pull from a local branch');
  t.equal(connections(), 0, 'asks nothing');

  bob.git('switch', '-q', 'main');
  advance(ann);
  const editing = bob.with({ GIT_EDITOR: 'git fetch -q origin main; :' });
  t.matchStrict(editing.tryGit('pull', '-q', '--edit'), QUIET, 'another fetch during the pull');
  t.equal(connections(), 3, 'the pull, the other fetch, and our question');

  remote.git('tag', '-d', 'v1');
  advance(ann);
  bob.sh(`git fetch -q --prune; mv '${remote.dir}' '${remote.dir}.away'`);
  t.matchStrict(bob.tryGit('merge', '-q', '--no-edit'), QUIET, 'no answer, no word');
  t.hasStrict(bob.json('tags'), [{ status: 'ok' }], 'and the tag stays live');
  bob.sh(`mv '${remote.dir}.away' '${remote.dir}'`);
  advance(ann);
  t.match(
    bob.tryGit('pull', '-q').stderr,
    'tag "v1" was removed (origin)',
    'the next pull asks again',
  );
  advance(ann);
  connections();
  t.matchStrict(
    [bob.tryGit('pull', '-q'), connections()],
    [QUIET, 1],
    'and the one after does not',
  );
});

for (const how of ['pushurl', 'pushInsteadOf', 'one push']) {
  t.test(`what goes elsewhere by ${how} was never on the fetch URL`, async (t) => {
    const { remote, ann, bob } = team(withV1);
    const fork = remote.clone('--bare');
    const setting =
      how === 'pushInsteadOf'
        ? [`url.${fork.dir}.pushInsteadOf`, remote.dir]
        : ['remote.origin.pushurl', fork.dir];
    if (how !== 'one push') bob.git('config', ...setting);
    const push = (...args) =>
      bob.tryGit(...(how === 'one push' ? ['-c', setting.join('=')] : []), 'push', '-q', ...args);
    bob.git('tag', '-a', '-m', 'x', 'mine');
    t.matchStrict(push('origin', 'mine'), QUIET, 'the push passes');
    advance(ann);
    // Under reftable a pruned ref leaves no trace of the push.
    t.matchStrict(
      bob.tryGit('pull', '-q', NEW_FORMATS ? '--no-prune' : '--prune'),
      QUIET,
      'a pull sees no removal',
    );
    t.strictSame(bob.json('tags', 'sync').changes, [], 'nor does sync');
    t.match(
      bob.amalgam('tags'),
      new RegExp(`^mine .* only on ${fork.dir}$`, 'm'),
      'the listing says where it is',
    );
    fork.git('tag', '-d', 'mine');
    t.matchStrict(
      push('origin', 'mine'),
      refusedAs('removed'),
      'but that other one has a history too',
    );
  });
}

t.test('two ports are two remotes', async (t) => {
  const { remote, bob } = team(withV1);
  const servers = [await serveOverHttp(t), await serveOverHttp(t)];
  const [one, two] = servers.map((server) => server.url(remote));
  bob.git('remote', 'set-url', 'origin', one);
  bob.amalgam('tags', 'check');
  remote.git('tag', '-d', 'v1');
  t.matchStrict(
    bob.tryGit('push', '-q', '--dry-run', one, 'v1'),
    refusedAs('removed'),
    'the one that had the tag has a history',
  );
  t.matchStrict(bob.tryGit('push', '-q', '--dry-run', two, 'v1'), QUIET, 'the other has none');
  bob.git('remote', 'set-url', 'origin', two);
  t.matchStrict(bob.tryGit('push', '-q', 'origin', 'v1'), QUIET, 'even once it is origin');
  t.equal(pathInUrl('file:///C:/my%20repo', 'win32'), 'C:/my repo', 'a drive letter is no port');
});

t.test("the first release's false removal heals, and is no alarm", async (t) => {
  const { bob } = team(withV1);
  const line = {
    run: 99,
    writer: 'w',
    time: 1,
    remote: 'origin',
    name: 'v1',
    value: '0'.repeat(40),
    how: 'asked',
  };
  bob.write('.git/amalgam/journal', `${bob.read('.git/amalgam/journal')}${JSON.stringify(line)}\n`);
  t.hasStrict(bob.json('tags'), [{ status: 'removed' }], 'at first it counts');
  t.strictSame(
    bob.json('tags', 'check'),
    { ok: true, problems: [] },
    "the remote's answer disproves it",
  );
  t.notOk(
    bob.json('tags', 'history', 'v1').events.some(({ id }) => id === null),
    'and the history has no removal',
  );
});

t.test('fresh tags pass', async (t) => {
  const { remote, ann, bob, A, B, C } = team((first, commits) =>
    first.sh(
      `for n in light again first onward aside; do git tag $n ${commits.A}; done; git tag -am v1 v1`,
    ),
  );
  remote.git('tag', '-d', 'v1', 'light');
  bob.sh(`git tag -d v1 light; git tag -am again v1; git tag light ${A}`);
  t.strictSame(bob.json('tags', 'sync').changes, [], 'sync leaves them');
  t.matchStrict(
    bob.tryGit('push', '-q', 'origin', 'v1', 'light'),
    QUIET,
    'made anew at the same commit',
  );
  remote.git('tag', '-d', 'v1', 'light');
  t.matchStrict(
    bob.tryGit('push', 'origin', 'light'),
    refusedAs('removed'),
    'until they have been pushed',
  );

  bob.sh(`git tag -d again; git tag again ${A}; git push -q origin :again`);
  t.matchStrict(
    bob.tryGit('push', '-q', 'origin', 'again'),
    QUIET,
    'tagged first, deleted there second',
  );

  ann.sh(
    `for n in first onward aside; do git tag -f $n ${B}; done; git push -qf origin first onward aside`,
  );
  bob.sh(`git tag -f first ${C}; git fetch -q; git tag -f onward ${C}`);
  bob.git('tag', '-f', 'aside', bob.git('commit-tree', '-m', 'aside', '-p', A, `${A}^{tree}`));
  t.matchStrict(
    bob.tryGit('push', '-q', 'origin', '+onward'),
    QUIET,
    'a descendant of what I had seen',
  );
  t.matchStrict(
    bob.tryGit('push', 'origin', '+first'),
    refusedAs('conflict'),
    'set before I had seen it',
  );
  t.matchStrict(bob.tryGit('push', 'origin', '+aside'), refusedAs('conflict'), 'no descendant');
});

t.test('a history rewrite moves tags, and says nothing of the remote', async (t) => {
  const { remote, bob } = team(withV1);
  bob
    .with({ FILTER_BRANCH_SQUELCH_WARNING: '1' })
    .sh(
      `git filter-branch --index-filter 'git rm -q --cached --ignore-unmatch B.txt' --tag-name-filter cat -- --all`,
    );
  t.equal(
    bob.tryGit('push', '-q', '--force', 'origin', 'main', '--tags').status,
    0,
    'the rewritten tags pass',
  );
  t.equal(remote.id('v1'), bob.id('v1'), 'and arrive');

  bob.git('update-ref', 'refs/tags/HEAD', 'main');
  bob.git('tag', 'refs/amalgam/remotes/origin/v1', 'main');
  const refusal = bob.tryGit('push', '--tags');
  t.matchStrict(refusal, refusedAs('a lookalike'), 'tags named like refs are refused');
  for (const command of hintsIn(refusal.stderr)) bob.sh(command);
  t.equal(bob.git('tag'), 'v1', 'and the hints remove them');
});

for (const flags of [['--no-track-tags'], ['--depth=1'], ['--single-branch']]) {
  t.test(`an untracked clone (${flags})`, async (t) => {
    const { remote, ann } = team(withV1);
    const isFlag = flags[0] === '--no-track-tags';
    const cy = remote.clone(...(isFlag ? [] : flags)).installed(...(isFlag ? flags : []));
    advance(ann);
    ann.sh('git tag -am two fetched; git push -q origin fetched');
    cy.sh('git fetch -q; git tag pushed; git push -q origin pushed; git pull -q');
    remote.git('tag', '-d', 'v1', 'fetched', 'pushed');
    const { stderr } = cy.tryGit('push', '--tags');
    t.equal(stderr.match(/was removed/g)?.length, 3, 'cloned, fetched, and pushed before a pull');
  });
}

t.test('an untracked clone may move a tag there and back', async (t) => {
  const { remote, B, C } = team(withV1);
  const cy = remote.clone().installed('--no-track-tags');
  for (const id of [B, C]) {
    cy.git('tag', '-f', 'v1', id);
    t.matchStrict(cy.tryGit('push', '-q', 'origin', '+v1'), QUIET, 'each move passes');
  }
});

t.test('an annotated tag that only the reflogs know of', async (t) => {
  const { remote, ann, bob, A, B } = team();
  ann.sh(`git tag -am 1 moved ${B}; git tag -am 1 pruned ${A}; git push -q --tags`);
  bob.git('fetch', '-q');
  remote.git('tag', '-d', 'pruned');
  bob.sh(`git fetch -q --prune; git tag -fam 2 moved ${A}`);
  t.matchStrict(bob.tryGit('push', '-q', 'origin', '+moved'), QUIET, 'may be moved back');
  t.matchStrict(
    bob.tryGit('push', 'origin', 'pruned'),
    refusedAs('removed'),
    'and its removal is known',
  );
});

t.test('a tag push adds one connection at most', async (t) => {
  const { ann, bob } = team(withV1);
  const connections = countConnections(bob);
  bob.commit('release');
  bob.sh('git tag v2; git push -q origin main v2');
  t.equal(connections(), 0, 'none with the default branch');
  ann.git('pull', '-q');
  ann.commit('retire', { '.gitamalgam': '[amalgam]\nretiredTag = v3\n' });
  ann.git('push', '-q');
  bob.git('tag', 'v3');
  t.matchStrict(
    [bob.tryGit('push', 'origin', 'v3'), connections()],
    [refusedAs('retired'), 1],
    'one for a tag alone, which brings the settings',
  );
  t.equal(bob.refs('refs/amalgam/fetched'), '', 'and leaves no ref');
});

t.test("a program's word is not recorded as the remote's", async (t) => {
  const { remote, bob, C } = team(withV1);
  const api = await bob.open();
  const refs = [
    { localId: bob.id('v1'), remoteRef: 'refs/tags/v1', remoteId: '0'.repeat(C.length) },
  ];
  t.hasStrict(
    await api.checkPush({ remote: 'origin', refs, askRemote: false }),
    { ok: false },
    'it counts where the remote is not asked',
  );
  t.hasStrict(
    await api.checkPush({ remote: 'origin', refs }),
    { ok: true },
    "but not over the remote's answer",
  );
  t.hasStrict(await api.tags(), [{ status: 'ok', remotes: { origin: C } }], 'and is not kept');
  t.hasStrict(
    await api.checkPush({ remote: 'origin', tags: ['v1'] }),
    { ok: true },
    'a tag that the remote has passes',
  );
  remote.git('tag', '-d', 'v1');
  t.hasStrict(
    await api.checkPush({ remote: 'origin', tags: ['v1'] }),
    {
      refusals: [{ reason: 'removed' }],
    },
    'one that it has removed does not',
  );
  await t.rejects(
    api.checkPush({ remote: 'origin', tags: ['v9'] }),
    { code: 'unknown-name' },
    'an unknown name is an error',
  );
});

t.test('what we keep of a purged tag goes away', async (t) => {
  const { remote, ann, bob, A } = team();
  const secret = ann.git('commit-tree', '-m', 'secret', `${A}^{tree}`);
  ann.sh(`for n in moved gone later; do git tag -am x $n ${secret}; done; git push -q --tags`);
  bob.git('fetch', '-q');
  remote.sh(`git tag -f moved ${A}; git tag -d gone`);
  bob.amalgam('tags', 'sync');
  const month = `Date.now = ((now) => () => now() + 31 * 86400e3)(Date.now);`;
  bob.write('.git/month.cjs', month);
  bob.amalgam('tags');
  t.equal(bob.refs('refs/amalgam/replaced').split('\n').length, 2, 'the copies stay at first');
  bob.with({ NODE_OPTIONS: `--require ${bob.path('.git/month.cjs')}` }).amalgam('tags');
  t.equal(bob.refs('refs/amalgam/replaced'), '', 'after 30 days');

  remote.git('tag', '-d', 'later');
  bob.amalgam('tags', 'sync');
  t.matchStrict(
    bob.json('tags', 'prune').dropped,
    [/^refs\/amalgam\/replaced\/later\//],
    'prune names what it drops',
  );
  bob.sh('rm .git/FETCH_HEAD; git gc -q --prune=now');
  t.equal(bob.tryGit('cat-file', '-e', secret).status, 1, 'or at once');

  bob.git('remote', 'remove', 'origin');
  bob.amalgam('tags');
  t.equal(bob.refs('refs/amalgam'), '', "a removed remote's tracking refs");
});

t.test('install writes no reflog for each tag', NEEDS_OLD_FORMATS, async (t) => {
  const { remote, A } = team();
  const input = range(60)
    .map((n) => `create refs/tags/t${n} ${A}\n`)
    .join('');
  remote.must('git', ['update-ref', '--stdin'], { input });
  const clone = remote.clone().installed();
  t.equal(
    clone.sh('find .git/logs .git/refs -path "*amalgam*" -type f'),
    '',
    'the tracking refs have no file',
  );
  remote.git('tag', '-d', 't7');
  t.matchStrict(
    clone.tryGit('push', '--tags'),
    refusedAs('removed'),
    'and a removal is still known',
  );
});

t.test('tags shows what each remote has, and check sees more', async (t) => {
  const { remote, ann, bob, A, B, C } = team(withV1);
  const fork = Repo.init('--bare');
  bob.sh(
    `git remote add fork '${fork.dir}'; git amalgam install; git tag mine; git tag forked ${A}`,
  );
  bob.git('push', '-q', 'fork', 'forked');
  t.match(
    bob.amalgam('tags'),
    /^forked +\w+ +only on fork\nmine +\w+ +unpushed\nv1 +\w+$/,
    'unpushed tags are marked',
  );
  t.strictSame(
    bob.json('tags').map(({ remotes }) => remotes),
    [
      { origin: null, fork: A },
      { origin: null, fork: null },
      { origin: C, fork: null },
    ],
    "JSON has each remote's commit",
  );
  ann
    .with({ GIT_COMMITTER_NAME: 'Ann', GIT_COMMITTER_DATE: '2020-02-03T12:00:00Z' })
    .git('tag', '-am', 'x', 'v2', B);
  ann.git('push', '-q', 'origin', 'v2');
  bob.git('fetch', '-q');
  t.match(
    bob.amalgam('tags', 'history', 'v2'),
    'tagged by Ann on 2020-02-03',
    'the history names the tagger',
  );

  remote.sh(
    `git tag -f v2 ${B}; git tag MINE ${A}; git tag forked/1 ${A}; git tag main ${A}; git tag tip ${A}`,
  );
  bob.amalgam('tags', 'set', 'filed');
  const { status, stderr } = bob.tryAmalgam('tags', 'check');
  t.equal(status, 0, 'warnings fail no check');
  t.matchStrict(
    stderr.trimEnd().split('\n'),
    [
      /"MINE" differs from tag "mine" only by case/,
      /"filed" is in .gittags, but origin lacks it/,
      /"forked\/1" clashes with tag "forked"/,
      /"main" has the name of a branch/,
      /"tip" hides the revset/,
      /"v2" was annotated on origin, and is now lightweight/,
    ],
    'each oddity has one',
  );
});

t.test('a removed tag that comes back is noticed', async (t) => {
  for (const purpose of [/restore/, /accept/]) {
    const { remote, ann, bob } = team(withV1);
    bob.sh('git push -q origin :v1; git tag -d v1');
    ann.git('push', '-q', '--no-verify', '--tags');
    const { status, stdout } = bob.tryAmalgam('tags', 'check');
    t.matchStrict(
      [status, stdout],
      [1, /tag "v1" was removed, but is back on origin/],
      'check fails',
    );
    t.hasStrict(
      [bob.json('tags', 'sync').skipped, bob.id('v1')],
      [[{ name: 'v1' }], null],
      'sync leaves it alone',
    );
    bob.sh(hintsIn(stdout, purpose)[0]);
    const expected = purpose.source === 'accept' ? ann.id('v1') : null;
    t.strictSame(
      [bob.tryAmalgam('tags', 'check').status, remote.id('v1'), bob.id('v1')],
      [0, expected, expected],
      `the hint to ${purpose.source} ends it`,
    );
  }
});

t.test('a long refusal of every kind has one command for all', async (t) => {
  const { remote, ann, bob, A, B, C } = team((first, commits) =>
    first.sh(
      `for i in 1 2 3 4 5; do git tag gone$i ${commits.A}; git tag moved$i ${commits.A}; done`,
    ),
  );
  ann.sh(
    `for i in 1 2 3 4 5; do git tag -f moved$i ${B}; git tag both$i ${B}; done; git push -qf --tags`,
  );
  remote.sh('git tag -d $(git tag -l "gone*")');
  bob.sh(`for i in 1 2 3 4 5; do git tag both$i ${C}; git tag refs/x$i ${A}; done`);
  const { stderr } = bob.tryGit('push', '--force', '--tags');
  t.ok(stderr.split('\n').length <= 25, 'it fits a screen');
  t.equal(hintsIn(stderr).length, 1, 'with one hint');
  bob.sh(hintsIn(stderr)[0]);
  t.equal(bob.refs('refs/tags'), remote.refs('refs/tags'), 'that mends every tag');
});

t.test('bad lines at one number, and ids from Mercurial', async (t) => {
  const repo = Repo.init();
  const A = repo.commit('A', { '.hgtags': `${'1'.repeat(40)} v1\n` });
  repo.sh('git tag v1; git branch side');
  repo.commit('one', { '.gittags': `shared junk\n${A} v1\nmy junk\n` });
  repo.git('switch', '-q', 'side');
  repo.commit('two', { '.gittags': `shared junk\n${A} v1\nother junk\n` });
  t.strictSame(
    repo.tryAmalgam('tags').stderr.match(/line \d/g),
    ['line 1', 'line 3', 'line 3'],
    'a shared bad line is told once',
  );
  t.matchStrict(
    repo.tryAmalgam('tags', '--file', '.hgtags'),
    {
      stdout: /^v1 +\w+\n$/,
      stderr: 'tags import --hgtags',
    },
    "Mercurial's ids don't stand against a ref",
  );
});
