import t from 'tap';
import { parseInterval } from '../../dist/revset/dates.js';
import { FUNCTIONS } from '../../dist/revset/functions.js';
import { EPOCH, range, repoOf } from '../support/graphs.js';
import { inMemory } from '../support/memory.js';
import { NEEDS_OLD_FORMATS } from '../support/sandbox.js';

//        3 ── 4 (fix-1.2)
//       /      \
// 0 ── 1 ── 2 ── 5 (v1) ── 7 (main)      6 is a second root, merged by 7
const PARENTS = [[], [0], [1], [1], [3], [2, 4], [], [5, 3, 6]];
const DETAILS = [
  { message: 'Start', files: { 'src/a.c': 'int a;\n', README: 'hi\n' } },
  {
    message: 'Fix BUG 12\n\nIn the parser.',
    author: 'Zoe <zoe@example.com>',
    files: { 'src/a.c': 'int a;\nint b;\n' },
  },
  { files: { 'docs/guide/x.md': 'x\n' }, author: 'Tester <TESTER@example.com>' },
  { files: { README: null } },
  { files: { 'src/a.c': 'long a;\nint b;\n' } },
  { files: { README: null, 'src/a.c': 'long a;\nint b;\n' } },
];
const DAY = 86400;
const { repo, ids, numbers } = repoOf(PARENTS, {
  detail: (i) => DETAILS[i] ?? {},
  dateOf: (i) => EPOCH + i * DAY,
});
repo.sh(`git tag -a -m one v1 ${ids[5]}; git tag v1.0+build ${ids[0]}; git branch fix-1.2 ${ids[4]}
  git branch fix ${ids[3]}; git branch and-more ${ids[2]}; git branch ${ids[6].slice(0, 8)} ${ids[0]}
  git remote add origin /nowhere; git update-ref refs/remotes/origin/main ${ids[2]}
  git update-ref refs/remotes/origin/fix ${ids[4]}; git branch -q -u origin/main
  git config user.email tester@example.com`);

const CASES = {
  'all()': '01234567',
  'none()': '',
  '::': '01234567',
  '. + tip + @ + HEAD': '7',
  '@{u}': '2',
  'fix-1.2': '4',
  '"fix-1.2"': '4',
  'v1.0+build': '0',
  'and-more': '2',
  'fix-1.2+fix': '34',
  '::fix-1.2-fix': '014',
  '::v1-merge()': '01234',
  'v1-::fix': '5',
  'v1^{commit}': '5',
  'fix::': '3457',
  'fix::v1': '345',
  'fix^::v1': '12345',
  '::v1^::fix': '',
  '::v1^::main': '01234567',
  'fix..v1': '245',
  'v1..': '67',
  'origin/main...fix-1.2': '234',
  'v1 % fix': '245',
  'fix%': '013',
  'not ::v1': '67',
  '!merge() & ::v1': '01234',
  'fix or v1 and none()': '3',
  'not fix or fix': '01234567',
  '::v1 - fix - v1': '0124',
  '(fix | v1) % fix': '245',
  'main^': '5',
  'main^0': '7',
  'main^2': '3',
  'main^3': '6',
  'main^^2': '4',
  'main~3': '1',
  'main~9': '',
  'fix-1.2~-2': '7',
  'ancestors(v1, 1)': '245',
  'descendants(fix, depth=1)': '347',
  'ancestor(fix, origin/main)': '1',
  'ancestor()': '',
  'commonancestors(fix + @{u})': '01',
  'parents(main)': '356',
  'parents()': '7',
  'p1(merge())': '25',
  'p2(merge())': '34',
  'children(fix)': '47',
  'heads(::v1 - v1)': '24',
  'roots(all())': '06',
  'head()': '7',
  'only(v1, fix)': '245',
  'branchpoint()': '13',
  'min(merge())': '5',
  'max(merge())': '7',
  'first(fix::, 2)': '34',
  'last(reverse(::fix), 2)': '10',
  'limit(all(), 2, 3)': '34',
  'reverse(::v1) - fix': '54210',
  '::v1 and reverse(all())': '012345',
  'sort(::fix + @{u}, "-user -rev")': '1230',
  'sort(::fix, -date)': '310',
  [`id(${ids[6].slice(0, 8)})`]: '6',
  'id(ffffffff)': '',
  'present(nope) + fix': '3',
  'tag()': '05',
  'tag(v1)': '5',
  'tag("re:^v1$")': '5',
  'bookmark("glob:fix*")': '34',
  'branch(fix)': '0134',
  'branch(.)': '01234567',
  'branch("re:^and")': '012',
  'branch(origin/fix)': '0134',
  'remotebranch()': '24',
  'remotebranch(fix)': '4',
  'trunk()': '2',
  'public()': '01234',
  'draft()': '567',
  'bisect(range)': '',
  'author(zoe)': '1',
  'user("re:^z")': '1',
  'committer(Zoe)': '1',
  'mine()': '2',
  'date("2001-09-10 to 2001-09-11")': '12',
  'date(">Sep 15 2001")': '67',
  'desc(bug)': '1',
  'desc("glob:fix*parser.")': '1',
  'desc("literal:re:")': '',
  'keyword(guide)': '2',
  'grep(r"BUG \\d+")': '1',
  'grep(bug)': '',
  'file("docs/**")': '2',
  'file(src)': '014',
  'file("*.c")': '',
  'file("**.{c,h}")': '014',
  'file("re:READ")': '03',
  'adds(README)': '0',
  'modifies(src/a.c)': '14',
  'removes(README)': '3',
  'diffcontains("int a")': '04',
  'diffcontains("re:b;$")': '1',
  'file("relglob:*.md")': '2',
  'file("relpath:src")': '014',
  'file("relre:a\\.c")': '014',
  'file("rootfilesin:docs")': '',
  'file("rootfilesin:docs/guide")': '2',
  'file("rootfilesin:")': '03',
  'file("docs/../src")': '014',
  'file("literal:a:b")': '',
  'desc("fix: regex:x")': '',
  'contains(README)': '012',
  'contains("**.md")': '257',
  'contains(docs) and not contains("docs/*.md")': '257',
  'empty()': '567',
  'follow()': '01234567',
  'follow(startrev=fix)': '013',
  'follow(src/a.c)': '014',
  'follow(README, @{u})': '0',
  'present(follow(README))': '',
  'latest(not merge(), 2)': '46',
  'latest(all(), 0)': '',
  'date("<3 years ago")': '01234567',
  'date(">2 weeks ago")': '',
};

const BACKENDS = [
  ['git', {}, (clone) => clone.open()],
  ['memfs', NEEDS_OLD_FORMATS, (clone) => clone.open({ fs: inMemory(clone) })],
];

for (const [name, needs, open] of BACKENDS) {
  t.test(`the language, on ${name}`, needs, async (t) => {
    const api = await open(repo);
    for (const [revset, expected] of Object.entries(CASES)) {
      t.equal(numbers(await api.select(revset)).join(''), expected, revset);
    }
  });
}

t.strictSame(
  [...FUNCTIONS.keys()].filter(
    (name) => !Object.keys(CASES).some((revset) => revset.includes(`${name}(`)),
  ),
  [],
  'every function has a case',
);

t.test('a mistake is pointed at', async (t) => {
  const api = await repo.open();
  for (const [revset, spot, message] of [
    ['::mian', 'mian', /unknown name "mian"; did you mean "main"/],
    ['fix or origin/fix-1.3', 'origin/fix-1.3', /unknown name/],
    ['ancestrs(v1)', 'ancestrs', /did you mean "ancestors"/],
    ['bisect(ingored)', 'ingored', /did you mean "ignored"/],
    ['sort(all(), dat)', 'dat', /did you mean "date"/],
    ['v1 or merge', 'merge', /did you mean "merge\(\)"/],
    ['v1:main', ':', /write x::y/],
    ['12::', '12', /no revision numbers/],
    ['outgoing()', 'outgoing', /write draft\(\)/],
    ['null::v1', 'null', /no null revision; write none\(\)/],
    ['follow(README)', 'README', /no file in HEAD matches/],
    ...['set:**.c', ':(glob)src/*.c', ':!src', 'listfile:x', 'regex:x'].map((pattern) => [
      `none() and file("${pattern}")`,
      `"${pattern}"`,
      /kind of pattern/,
    ]),
    ['author("exact:Zoe")', '"exact:Zoe"', /kind of pattern "exact:"/],
    ['present(tag("regex:v"))', '"regex:v"', /kind of pattern/],
    ['grep(r"\\AFix")', 'r"\\AFix"', /have no \\A/],
    ['desc("re:[[:digit:]]")', '"re:[[:digit:]]"', /have no \[:digit:\]/],
    ['file("[[:upper:]]*")', '"[[:upper:]]*"', /have no \[:upper:\]/],
    ['heads(v1', '(', /never closed/],
    ['desc("x)', '"', /never closed/],
    ['v1)', ')', /closes nothing/],
    ['v1 main', 'm', /operator .* is missing/],
    ['v1 and', '', /missing at the end/],
    ['heads()', 'heads()', /needs its set/],
    ['merge(v1)', 'v', /takes no arguments/],
    ['limit(all(), x)', 'x', /whole number/],
    ['desc("re:(")', '"re:("', /not valid/],
    ['file("{a,b")', '"{a,b"', /"\{" is never closed/],
    ['sort(all(), size)', 'size', /write one of rev, node/],
    ['date(soon)', 'soon', /not a date/],
    ['file("../x")', '"../x"', /outside the repository/],
    ['fix~-1', 'fix~-1', /more than one child/],
  ]) {
    const error = await api.select(revset).catch((thrown) => thrown);
    t.match(error.message, message, revset);
    t.equal(revset.slice(error.span.start, error.span.end), spot, `the spot in ${revset}`);
  }
  const { status, stderr } = repo.tryAmalgam('log', 'v1::mian');
  t.equal(status, 2, 'the command exits 2');
  t.match(stderr, /\n {2}v1::mian\n {6}\^{4}\n$/, 'and puts carets under the spot');
});

t.test('limits', async (t) => {
  const api = await repo.open();
  t.equal(
    await api.count(
      range(10_000)
        .map(() => 'fix')
        .join(' or '),
    ),
    1,
    'a long chain is not nesting',
  );
  for (const revset of [
    '('.repeat(50_000),
    'not '.repeat(20_000),
    `v1${'^'.repeat(50_000)}`,
    `${'p1('.repeat(300)}v1`,
    'x'.repeat(100_001),
  ]) {
    await t.rejects(
      api.count(revset),
      { code: 'bad-revset', message: /limit/ },
      `${revset.slice(0, 9)}… is refused`,
    );
  }
});

t.test('a glob that would backtrack for years is answered', async (t) => {
  const long = 'a'.repeat(200);
  const made = repoOf([[]], { detail: () => ({ message: long, files: { [long]: '' } }) });
  made.repo.git('branch', long);
  const api = await made.repo.open();
  for (const name of ['file', 'desc', 'bookmark']) {
    const counts = ['b', 'a'].map((end) => api.count(`${name}("glob:${'*a'.repeat(30)}${end}")`));
    t.strictSame(await Promise.all(counts), [0, 1], `in ${name}()`);
  }
});

t.test('content filters see only what the graph terms have left', async (t) => {
  const damaged = repoOf(PARENTS, { detail: (i) => DETAILS[i] ?? {} });
  const blob = damaged.repo.id(`${damaged.ids[2]}:docs/guide/x.md`);
  damaged.repo.remove(`.git/objects/${blob.slice(0, 2)}/${blob.slice(2)}`);
  const api = await damaged.repo.open();
  await t.rejects(
    api.select('diffcontains(int)'),
    { code: 'unreadable' },
    'alone, one meets the damage',
  );
  t.strictSame(
    damaged.numbers(await api.select(`diffcontains("int b") and ::${damaged.ids[4]}`)),
    [1],
    'beside a range, it does not',
  );
});

t.test('aliases', async (t) => {
  const clone = repo.copy();
  clone.commit('Share aliases', {
    '.gitamalgam': `[amalgam "revset"]
      shared = ::fix
      mine = author(zoe)
      main = none()
      all = none()
      bomb = $1 + $1 + $1 + $1 + $1 + $1 + $1 + $1`,
  });
  for (const [name, definition] of Object.entries({
    shared: '::fix-1.2',
    'by-whom': 'author($1)',
    newest: 'last($1 and not merge(), $2)',
    either: 'fix or v1',
    nested: 'newest(by-whom($1), 1)',
    less: '$1-$2',
    ping: 'fix or pong',
    pong: 'heads(ping)',
    broken: 'fix or mian',
  })) {
    clone.git('config', `amalgam.revset.${name}`, definition);
  }
  const api = await clone.open();
  for (const [revset, expected] of Object.entries({
    SHARED: '0134',
    'shared() - either': '014',
    mine: '1',
    'mine()': '2',
    'main^': '7',
    'first(all())': '0',
    'by-whom("re:^(z|t)") + by-whom(Tester <)': '12',
    'newest(fix or ::@{u}, 2)': '23',
    'newest(newest(::v1, 3), 2)': '34',
    'either and merge()': '5',
    'nested(dev) + nested(zoe)': '16',
    'less(::fix, fix^)': '03',
  })) {
    t.equal(numbers(await api.select(`(${revset}) and ::main^`)).join(''), expected, revset);
  }
  for (const [revset, spot, message] of [
    ['ping', 'ping', /^in amalgam.revset.pong: the alias "ping" .* loop: ping > pong > ping$/],
    ['v1 or broken', 'mian', /^in amalgam.revset.broken: unknown name "mian"/],
    ['newest(mian, 1)', 'mian', /^unknown name "mian"/],
    ['newest(v1, few)', 'few', /^n must be a whole number/],
    ['newest(v1)', 'newest', /takes 2 arguments, not 1/],
    ['newest(v1, 1', '(', /never closed/],
    ['newets(v1, 1)', 'newets', /did you mean "newest"/],
    ['"either"', '"either"', /unknown name/],
  ]) {
    const { message: given, span } = await api.select(revset).catch((thrown) => thrown);
    t.match(given, message, revset);
    t.equal(span.text.slice(span.start, span.end), spot, `the spot in ${revset}`);
  }
  await t.rejects(
    api.select(`${'bomb('.repeat(20)}v1${')'.repeat(20)}`),
    /aliases expand to more/,
    'expansion is bounded',
  );
  clone.git('branch', 'either', ids[0]);
  const { stdout, stderr } = clone.tryAmalgam('log', '-q', 'either');
  t.equal(stdout, `${ids[0]}\n`, 'a branch wins over an alias');
  t.match(stderr, /write either\(\)/, 'and a warning says how to get the alias');
});

t.test('follow crosses renames, and stops where a file began', async (t) => {
  const text = (...extra) => [...range(20), ...extra].join('\n');
  //  0 ── 1 ── 2 ── 3 ── 5 ── 6 ── 7     3 renames a to b while 4 changes a.
  //             \\       /                `old` is removed by 1, and is another file from 6 on.
  //              ╰─ 4 ─╯
  const files = [
    { a: text(), old: 'first' },
    { old: null },
    { a: text('two') },
    { a: null, b: text('two') },
    { a: text('two', 'four') },
    { b: text('two', 'four') },
    { old: 'second', a: 'unrelated' },
    { b: null, 'dir/c': text('two', 'four', 'seven') },
  ];
  const made = repoOf([[], [0], [1], [2], [2], [3, 4], [5], [6]], {
    detail: (i) => ({ files: files[i] }),
  });
  for (const [name, needs, open] of BACKENDS) {
    await t.test(`on ${name}`, needs, async (t) => {
      const api = await open(made.repo);
      for (const [revset, expected] of Object.entries({
        'follow(dir/c)': '023457',
        'follow("re:a|old")': '6',
        'last(follow(dir), 3)': '457',
        [`follow(b, ${made.ids[3]})`]: '023',
      })) {
        t.equal(made.numbers(await api.select(revset)).join(''), expected, revset);
      }
    });
  }
});

t.test('a new file comes from the changed file that is most like it', async (t) => {
  const lines = (from, to) =>
    range(to - from)
      .map((n) => `line ${100 + from + n}\n`)
      .join('');
  // Commit 0 adds `x/a`, commit 1 adds `y/b`, and commit 2 adds `b` and makes the other changes.
  for (const [what, b, changes, expected] of [
    ['half of its lines are enough', lines(0, 10) + lines(50, 60), { 'x/a': null }, '02'],
    ['fewer are not', lines(0, 9) + lines(50, 61), { 'x/a': null }, '2'],
    ['the nearer of two wins', lines(1, 21), { 'x/a': null, 'y/b': null }, '02'],
    ['of two as near, the one with its name', lines(2, 22), { 'x/a': null, 'y/b': null }, '12'],
    ['a copy of a changed file counts', lines(0, 20), { 'x/a': 'other' }, '02'],
    ['a copy of an untouched one does not', lines(0, 20), {}, '2'],
    ['line ends may change', lines(0, 20).replaceAll('\n', '\r\n'), { 'x/a': null }, '02'],
  ]) {
    const files = [{ 'x/a': lines(0, 20) }, { 'y/b': lines(4, 24) }, { ...changes, b }];
    const made = repoOf([[], [0], [1]], { detail: (i) => ({ files: files[i] }) });
    const selected = await (await made.repo.open()).select('follow(b)');
    t.equal(made.numbers(selected).join(''), expected, what);
  }
});

t.test('log takes maxCount and reverse', async (t) => {
  const api = await repo.open();
  for (const [revset, options, expected] of [
    ['::v1', { maxCount: 2 }, '45'],
    ['::v1', { maxCount: 2, reverse: true }, '54'],
    ['::fix', { maxCount: null, reverse: true }, '310'],
    ['reverse(::v1)', { maxCount: 3 }, '543'],
    ['file(src)', { maxCount: 9 }, '014'],
    ['all()', { maxCount: 0 }, ''],
  ]) {
    const selected = (await api.log(revset, options)).map(({ id }) => id);
    t.equal(numbers(selected).join(''), expected, `${revset}, ${JSON.stringify(options)}`);
  }
  for (const options of [{ maxCount: -1 }, { maxCount: 1.5 }, { maxCount: '2' }, { reverse: 1 }])
    await t.rejects(api.log('all()', options), { code: 'usage' }, JSON.stringify(options));
});

t.test('the tag branch is left out unless it is named', async (t) => {
  const clone = repo.copy();
  const tip = clone.sh(`id=$(git commit-tree -m tags HEAD^{tree})
    git update-ref refs/remotes/origin/amalgam/tags $id; git branch amalgam/tags $id; echo $id`);
  const api = await clone.open();
  for (const revset of ['all()', 'tip', 'bookmark()', 'remotebranch("re:.")', 'public()'])
    t.strictSame(await api.select(revset), await (await repo.open()).select(revset), revset);
  for (const revset of ['::origin/amalgam/tags', 'bookmark(amalgam/tags)', 'amalgam/tags - tip'])
    t.strictSame(await api.select(revset), [tip], revset);
});

t.test('dates', async (t) => {
  const now = new Date('2024-03-10T12:00:00Z');
  const iso = (text) =>
    parseInterval(text, now)?.map((s) =>
      Number.isFinite(s) ? new Date(s * 1000).toISOString().slice(0, 19) : null,
    );
  for (const [text, ...expected] of [
    ['2023', '2023-01-01T00:00:00', '2023-12-31T23:59:59'],
    ['<Feb 2024', null, '2024-02-29T23:59:59'],
    ['yesterday', '2024-03-09T00:00:00', '2024-03-09T23:59:59'],
    ['-2', '2024-03-08T12:00:00', null],
    ['Wed Dec 6 13:18:29 2006 -0600', '2006-12-06T19:18:29', '2006-12-06T19:18:29'],
    ['2024-01-02T03:04+01:00', '2024-01-02T02:04:00', '2024-01-02T02:04:59'],
    ['3:39pm', '2024-03-10T15:39:00', '2024-03-10T15:39:59'],
    ['>2 weeks ago', '2024-02-25T12:00:00', null],
    ['<1.year.3.hours.ago', null, '2023-03-10T09:00:00'],
    ['last month to an hour ago', '2024-02-10T12:00:00', '2024-03-10T11:00:00'],
    ['3 days ago', '2024-03-07T00:00:00', '2024-03-07T23:59:59'],
    ['90 minutes ago', '2024-03-10T10:30:00', '2024-03-10T10:30:59'],
  ]) {
    t.strictSame(iso(text), expected, text);
  }
  t.equal(
    parseInterval('>1 month ago', new Date('2024-03-31T00:00:00Z'))[0],
    Date.parse('2024-02-29') / 1000,
    'a month before the 31st is the last day of February',
  );
  const vague = ['2 weeks', '>1 decade', '2 junk', '2 wekes ago', 'ago', '01/02/2024', ''];
  for (const text of [...vague, '2023-02-30', '25:00', `>${'9'.repeat(20)} years ago`])
    t.equal(iso(text), undefined, `"${text}" is no date`);
});
