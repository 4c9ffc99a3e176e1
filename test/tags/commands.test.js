import t from 'tap';
import { hintsIn, NEW_FORMATS, Repo, ZERO } from '../support/sandbox.js';
import { team } from '../support/tags.js';

function solo() {
  const repo = Repo.init();
  const [A, B, C] = ['A', 'B', 'C'].map((name) => repo.commit(name, { 'file.txt': name }));
  return { repo, A, B, C };
}

t.test('tags reads the file at every head, whichever is tipmost', async (t) => {
  for (const oldHeadDate of ['2001-01-01T00:00:00Z', '2090-01-01T00:00:00Z']) {
    const { repo, A, B, C } = solo();
    repo.commit('first', { '.gittags': `${A} foo\n` });
    repo.git('branch', 'old');
    repo.with({ GIT_COMMITTER_DATE: '2080-01-01T00:00:00Z' }).commit('more', {
      '.gittags': `${A} foo\n${B} foo\n${C} foo\n${A} bar\n${A} gone\n${ZERO} gone\n`,
    });
    repo.git('switch', '-q', 'old');
    repo
      .with({ GIT_COMMITTER_DATE: oldHeadDate })
      .commit('old head', { '.gittags': `${A} foo\n${B} bar\n` });
    repo.write('.gittags', `${A} only-in-the-work-tree\n`);
    const expected = [
      {
        name: 'bar',
        status: 'conflict',
        id: oldHeadDate > '2050' ? B : A,
        live: [A, B].sort(),
        obsolete: [],
        local: null,
      },
      { name: 'foo', status: 'ok', id: C, live: [C], obsolete: [A, B].sort(), local: null },
      { name: 'gone', status: 'removed', id: null, live: [ZERO], obsolete: [A], local: null },
    ].map((tag) => ({ ...tag, missing: false, validRef: true, remotes: {} }));
    t.strictSame(repo.json('tags'), expected, 'both heads count, and the work tree does not');
    if (!NEW_FORMATS)
      t.strictSame(
        repo.json('--backend', 'isomorphic-git', 'tags'),
        expected,
        'on isomorphic-git too',
      );
    t.notMatch(repo.amalgam('tags'), 'gone', 'a removed tag is not listed');
    t.match(repo.amalgam('tags', '--all'), /^gone +removed$/m, 'but for --all');
    t.equal(repo.tryAmalgam('tags', 'check').status, 1, 'a conflict fails the check');
    t.equal(repo.amalgam('log', '-q', 'foo'), C, 'a live tag is a name');
  }
});

t.test('set and remove commit the tag file alone', async (t) => {
  const { repo, A, B } = solo();
  repo.sh(
    'echo staged > file.txt; echo new > new.txt; git add .; echo edited > file.txt; echo u > untracked',
  );
  const state = () => [
    repo.git('status', '--porcelain'),
    repo.git('diff'),
    repo.git('diff', '--cached'),
  ];
  const before = state();
  repo.amalgam('tags', 'set', 'v1', 'HEAD~2', '-m', 'first release');
  t.strictSame(
    [repo.read('.gittags'), repo.id('v1^{}'), repo.git('cat-file', '-t', 'v1')],
    [`${A} v1\n`, A, 'tag'],
    'set writes a line and an annotated tag',
  );
  t.equal(repo.git('show', '--format=', '--name-only'), '.gittags', 'its commit has no other file');
  const [head, object] = [repo.id(), repo.id('v1')];
  repo.amalgam('tags', 'set', 'v1', A, '-m', 'again');
  t.strictSame([repo.id(), repo.id('v1')], [head, object], 'the same again changes nothing');

  const move = repo.tryAmalgam('tags', 'set', 'v1', B);
  t.matchStrict(move, { status: 1, stderr: /already/ }, 'a move needs --force');
  repo.sh(hintsIn(move.stderr)[0]);
  t.equal(repo.id(`refs/amalgam/replaced/v1/${object}`), object, 'the old tag object is kept');
  repo.amalgam('tags', 'remove', 'v1');
  t.strictSame(
    [repo.read('.gittags'), repo.id('v1')],
    [`${A} v1\n${B} v1\n${ZERO} v1\n`, null],
    'remove adds a line and deletes the ref',
  );
  t.strictSame(state(), before, 'my changes are as they were');
  t.hasStrict(
    repo.json('tags', 'history', 'v1').events.slice(0, 3),
    [
      {
        id: A,
        by: 'Tester',
        live: false,
        replacedBy: { id: B },
        source: { kind: 'file', commit: head },
      },
      { id: B, replacedBy: { id: null } },
      { id: null, live: true, replacedBy: null },
    ],
    'the history has each line',
  );
  t.matchStrict(
    repo.tryAmalgam('tags', 'remove', 'v2'),
    { status: 2, stderr: 'did you mean "v1"' },
    'an unknown name gets a suggestion',
  );
});

t.test('set refuses what would do harm', async (t) => {
  const { repo, A } = solo();
  repo.amalgam('tags', 'set', 'a');
  for (const name of ['two words', '../x', 'a/b', 'x.lock', 'HEAD', '']) {
    t.equal(repo.tryAmalgam('tags', 'set', name).status, 2, `the name "${name}"`);
  }
  const edited = `${repo.read('.gittags')}${A} by-hand\n`;
  repo.write('.gittags', edited);
  const dirty = repo.tryAmalgam('tags', 'set', 'b');
  t.strictSame(
    [dirty.status, repo.read('.gittags'), repo.id('b')],
    [1, edited, null],
    'my edits to the file stop it, and stay',
  );
  repo.sh(hintsIn(dirty.stderr)[0]);
  repo.amalgam('tags', 'set', 'b');

  repo.git('switch', '-qc', 'side', A);
  repo.commit('clash', { 'file.txt': 'side' });
  for (const operation of ['merge', 'rebase']) {
    repo.tryGit(operation, 'main');
    t.matchStrict(
      repo.tryAmalgam('tags', 'remove', 'a'),
      {
        status: 1,
        stderr: `middle of git ${operation}`,
      },
      `so does a ${operation}`,
    );
    const { stderr } = repo.tryAmalgam('tags', 'set', 'c');
    repo.sh(hintsIn(stderr)[0]);
  }
  t.strictSame(
    [repo.id('c'), repo.git('status', '--porcelain')],
    [null, ''],
    'the refusals have left nothing behind',
  );
});

t.test('--local overrules the file until the file moves on', async (t) => {
  const { repo, A, B, C } = solo();
  repo.commit('tags', { '.gittags': `${A} v1\n${B} v1\n` });
  const head = repo.id();
  repo.amalgam('tags', 'set', '-f', '--local', 'v1', A);
  t.hasStrict(
    [repo.id(), repo.json('tags')],
    [head, [{ status: 'ok', id: A, local: A }]],
    'set makes no commit, and its value is live',
  );
  repo.amalgam('tags', 'remove', '--local', 'v1');
  t.hasStrict(repo.json('tags'), [{ status: 'removed', local: null }], 'so is a removal');
  repo.commit('tags', { '.gittags': `${A} v1\n${B} v1\n${ZERO} v1\n${C} v1\n` });
  t.hasStrict(repo.json('tags'), [{ status: 'ok', id: C }], 'a longer file wins again');
});

t.test('a pull notes each moved or removed tag once, and sync repairs them', async (t) => {
  const { remote, ann, bob, A, B, C } = team((first, commits) =>
    first.sh(`for name in moved gone same; do git tag -a -m note $name ${commits.A}; done`),
  );
  bob.sh(`git tag never-pushed ${A}; git tag both ${B}`);
  ann.sh(`git tag -f -a -m newer moved ${B}; git tag both ${C}; git tag fresh ${C}`);
  const pull = (...args) => {
    ann.commit('more');
    ann.git('push', '-q', 'origin', 'main');
    return bob
      .tryGit('pull', '-q', ...args)
      .stderr.split('\n')
      .filter((line) => line.startsWith('note:'));
  };
  ann.git('push', '-q', 'origin', '+moved', ':gone', 'both', 'fresh');
  t.strictSame(pull('origin', 'main'), [], 'a pull of one branch learns nothing of tags');
  const notes = pull();
  t.equal(notes.length, 3, 'there are three notes');
  t.matchStrict(
    notes,
    [/"both" is in conflict/, /"gone" was removed/, /"moved" has moved to/],
    'one for each tag in trouble',
  );
  t.strictSame(pull(), [], 'once');

  bob.git('tag', '-d', 'fresh');
  const [before, old] = [bob.refs('refs/tags'), bob.id('gone')];
  t.match(
    bob.amalgam('tags', 'sync', '--dry-run'),
    /would create "fresh"[^]*would remove "gone"[^]*would move "moved"/,
    'a dry run says what it would do',
  );
  t.equal(bob.refs('refs/tags'), before, 'and does none of it');
  t.hasStrict(bob.json('tags', 'sync').skipped, [{ name: 'both' }], 'sync skips the conflict');
  t.strictSame(
    ['moved', 'gone', 'fresh', 'both', 'never-pushed'].map((name) => bob.id(name)),
    [remote.id('moved'), null, C, B, A],
    'mends the others, and leaves my own',
  );
  bob.sh('git reflog expire --expire=now --all; git gc -q --prune=now');
  t.equal(bob.git('cat-file', '-t', old), 'tag', 'what it removed outlives gc');
});

t.test('check finds an obsolete remote tag, and sync keeps a tag annotated', async (t) => {
  const { remote, ann, bob, B } = team((first, { A }) =>
    first.amalgam('tags', 'set', 'v1', A, '-m', 'the note'),
  );
  ann.amalgam('tags', 'set', '-f', 'v1', B);
  ann.git('push', '-q', 'origin', 'main');
  t.equal(
    bob.tryAmalgam('tags', 'check', '--offline').status,
    0,
    'offline, nothing is known to be wrong',
  );
  bob.amalgam('tags', 'sync');
  t.strictSame(
    [bob.id('v1^{}'), bob.git('tag', '-l', '--format=%(objecttype) %(subject)', 'v1')],
    [B, 'tag the note'],
    'the tag moves with its message',
  );
  const { status, stdout } = bob.tryAmalgam('tags', 'check');
  t.matchStrict([status, stdout], [1, /obsolete on origin/], 'check names the remote');
  bob.sh(hintsIn(stdout)[0]);
  t.strictSame(
    [remote.id('v1^{}'), bob.tryAmalgam('tags', 'check').status],
    [B, 0],
    'and its hint corrects it',
  );
  bob.sh(
    hintsIn(bob.amalgam('tags', 'remove', 'v1'))[0].replace(
      /^/,
      'git pull -q --no-edit || git commit -qam merged; ',
    ),
  );
  t.equal(remote.id('v1'), null, 'the hint publishes a removal');
});

t.test('the merge driver, registered by tags set alone', async (t) => {
  const { repo, A, B, C } = solo();
  repo.amalgam('tags', 'set', 'base', A);
  repo.sh(
    `git switch -qc side; git amalgam tags set theirs ${B}; git switch -q main; git amalgam tags set own ${C}`,
  );
  repo.git('merge', '-q', '--no-edit', 'side');
  t.equal(
    repo.read('.gittags'),
    `${A} base\n${C} own\n${B} theirs\n`,
    'the lines of both sides are kept',
  );
  repo.commit('ours', { '.gittags': `${repo.read('.gittags')}${B} base\n` });
  repo.git('switch', '-q', 'side');
  repo.commit('theirs', { '.gittags': `${repo.read('.gittags')}${C} base\n` });
  t.matchStrict(
    repo.tryGit('merge', 'main'),
    { status: 1, stderr: 'both sides set tag "base"' },
    'it fails where both set one tag',
  );
  repo.sh('git merge --abort; rm .git/amalgam/run');
  t.equal(repo.tryGit('merge', 'main').status, 1, 'it also fails with the launcher gone');
  t.match(repo.read('.gittags'), '<<<<<<<', "without us, Git's own merge takes over");
});

t.test('import', async (t) => {
  const { repo, A, B } = solo();
  const [h1, h2, h3] = ['1', '2', '3'].map((digit) => digit.repeat(40));
  repo.commit('converted', {
    '.hgtags': `${h1} v1\n${h1} v1\n${h2} v1\n${h1} gone\n${ZERO} gone\n${h3} no ref\n`,
  });
  repo.sh(`git tag v1 ${B}; git tag -a -m a extra ${A}; git tag blob HEAD:file.txt`);
  t.strictSame(
    repo.tryAmalgam('tags', 'check').text,
    'no tag problems\n',
    'a .hgtags alone is not read',
  );
  t.hasStrict(
    repo.json('tags', '--file', '.hgtags').find(({ name }) => name === 'no ref'),
    { missing: true, validRef: false },
    'a name that no ref can have is listed',
  );

  repo.write('sub/map', `${A} ${h1}\n`);
  const result = repo.at('sub').json('tags', 'import', '--hgtags', '../.hgtags', '--map', 'map');
  t.matchStrict(
    result,
    { imported: ['v1', 'gone'], skipped: [{ name: 'no ref', reason: /line 6/ }] },
    'the map translates what it can',
  );
  t.hasStrict(
    repo.json('tags', 'import'),
    { imported: ['extra'], skipped: [{ name: 'blob' }] },
    'of the refs, only tags of commits are taken',
  );
  t.equal(
    repo.read('.gittags'),
    `${A} v1\n${B} v1\n${A} gone\n${ZERO} gone\n${A} extra\n`,
    'the file has each history',
  );
  t.equal(repo.json('tags', 'import').commit, null, 'a second import adds nothing');
  t.equal(
    repo.json('tags', 'import', '--hgtags', '.hgtags').commit,
    null,
    'nor does one from Mercurial',
  );
});

t.test('odd files: another place, another encoding, bad lines', async (t) => {
  const { repo, A, B } = solo();
  repo.git('config', 'amalgam.tagFile', 'meta data/tags');
  const text = `\ufeff${A.toUpperCase()}\tv1 \r\n=======\r\n${'d'.repeat(40)} absent\r\n${A} not a ref`;
  const head = repo.commit('saved on Windows', { 'meta data/tags': Buffer.from(text, 'utf16le') });
  t.equal(
    repo.tryAmalgam('tags').stderr,
    `warning: meta data/tags at ${head.slice(0, 7)}, line 2: a conflict marker\n`,
    'the bad line gets a warning',
  );
  repo.amalgam('tags', 'set', 'v2', B);
  t.match(
    repo.amalgam('tags'),
    /absent .*missing from this clone\nnot a ref .*not a name that Git can hold\nv1 .*\nv2 /,
    'the other lines count',
  );
  t.strictSame(
    repo.json('tags', 'sync').skipped.map(({ name }) => name),
    ['absent', 'not a ref'],
    'sync skips what can be no ref',
  );
  t.equal(repo.git('tag'), 'v1\nv2', 'and creates the rest');
  t.match(
    repo.git('check-attr', 'merge', 'meta data/tags'),
    /amalgam$/,
    'the merge driver is set for that path',
  );
  repo.amalgam('tags', 'remove', 'not a ref');
  t.notMatch(repo.amalgam('tags'), 'not a ref', 'such a name can be removed');
});

t.test('the journal keeps its place after names of several bytes a letter', async (t) => {
  const { bob, A, B } = team((first, commits) => first.git('tag', 'größe-版本', commits.A));
  t.equal(
    bob.tryAmalgam('tags', 'set', '--local', '-f', 'größe-版本', B).stderr,
    '',
    'the decision is noted in silence',
  );
  t.hasStrict(bob.json('tags'), [{ name: 'größe-版本', id: B, obsolete: [A] }], 'and read back');
  t.equal(bob.read('.git/amalgam/journal').match(/"decided"/g).length, 1, 'it was written once');
});

t.test('a journal of format 1 opens whole', async (t) => {
  const repo = Repo.init();
  repo.git('remote', 'add', 'origin', 'https://example.com/team/project.git');
  repo.sh(
    `mkdir .git/amalgam; cp '${new URL('../fixtures/journal-1.jsonl', import.meta.url).pathname}' .git/amalgam/journal`,
  );
  const [a, b] = ['a', 'b'].map((digit) => digit.repeat(40));
  const { stdout, stderr } = repo.tryAmalgam('tags', '--json');
  t.equal(stderr, '', 'no line is taken for damage');
  t.hasStrict(
    JSON.parse(stdout),
    [
      { name: 'dropped', status: 'removed', obsolete: [a] },
      { name: 'v1', status: 'ok', id: b, obsolete: [a] },
    ],
    'each history is there',
  );
  repo.write('.git/amalgam/journal', '{"journal":2}\n');
  t.matchStrict(
    repo.tryAmalgam('tags'),
    { status: 3, stderr: /needs a newer git-amalgam/ },
    'a newer format is refused',
  );
  t.equal(repo.read('.git/amalgam/journal'), '{"journal":2}\n', 'and left alone');
});
