import t from 'tap';
import { COMMANDS } from '../../dist/cli/commands/index.js';
import { NINETEEN, parentsInLine, repoOf } from '../support/graphs.js';
import { CLI, Repo, temporaryFolder } from '../support/sandbox.js';

const { repo, ids } = repoOf(NINETEEN);
const oneLine = (status, pattern) => ({
  status,
  stdout: /^$/,
  stderr: new RegExp(`^error: [^\\n]*${pattern}[^\\n]*\\n(hint: .*\\n)?$`),
});

t.test('mistakes get one clear line', async (t) => {
  const outside = new Repo(temporaryFolder());
  for (const command of ['heads', 'tags', 'install'])
    t.matchStrict(
      outside.tryAmalgam(command),
      oneLine(3, 'not a Git repository'),
      `${command} outside a repository`,
    );
  t.matchStrict(
    outside.tryAmalgam(),
    { status: 0, stdout: /^usage:/ },
    'no command there shows the usage',
  );
  for (const [args, status, pattern] of [
    [['haeds'], 2, 'did you mean "heads"'],
    [['tags', 'snyc'], 2, 'did you mean "tags sync"'],
    [['heads', '--chekc'], 2, 'did you mean "--check"'],
    [['heads', '--all=1'], 2, 'takes no value'],
    [['tags', '--remote'], 2, 'needs a value: --remote R'],
    [['tags', '--remote', 'nope'], 2, 'unknown remote'],
    [['tags', '--all', 'sync'], 2, 'unknown|take'],
    [['tags', 'set'], 2, 'needs NAME'],
    [['log', 'a', 'b'], 2, 'unexpected argument "b"'],
    [['log', 'mian'], 2, 'did you mean "main"'],
    [['log', '--dot', '--graph'], 2, "don't go together"],
    [['log', '-p', '--json'], 2, "don't go together"],
    [['log', '-G', '--reverse'], 2, "don't go together"],
    [['log', '-n', 'few'], 2, 'whole number'],
    [['log', '--format=nonsense'], 2, 'invalid --pretty format'],
    [['heads', '-5'], 2, 'unknown flag "-5"'],
    [['update', '-cC'], 2, 'only one of'],
    [['hook', 'pre-commit'], 2, 'unknown hook'],
    [['--backend', 'svn', 'heads'], 2, 'not "svn"'],
    [['-C', 'nowhere', 'heads'], 3, 'no such folder'],
  ]) {
    t.matchStrict(repo.tryAmalgam(...args), oneLine(status, `(?:${pattern})`), args.join(' '));
  }
});

t.test('an empty repository', async (t) => {
  const empty = Repo.init();
  for (const command of ['heads', 'tags', 'bisect', 'log'])
    t.matchStrict(
      empty.tryAmalgam(command),
      { status: 0, text: /^[^\n]*\bno [^\n]*\n$/ },
      `${command} says that there is nothing`,
    );
  t.matchStrict(
    empty.tryAmalgam('log', 'HEAD'),
    oneLine(2, 'no commits yet'),
    'HEAD names no commit',
  );
  t.matchStrict(
    empty.tryAmalgam('tags', 'set', 'v1'),
    oneLine(1, 'no commits yet'),
    'nothing can be tagged',
  );
  t.strictSame(
    [empty.json('heads'), empty.json('tags'), empty.json('log')],
    [{ branch: 'main', heads: [] }, [], []],
    'the JSON is empty',
  );
});

t.test('help, version and -C', async (t) => {
  t.strictSame(
    COMMANDS.filter(({ examples }) => examples.length === 0),
    [],
    'each command has an example',
  );
  t.equal(
    repo.amalgam('tags', 'set', '-h'),
    repo.amalgam('help', 'tags', 'set'),
    '-h and help agree',
  );
  t.match(repo.amalgam('hook', '-h'), /examples:\n {2}git amalgam hook/, 'help shows the examples');
  t.match(
    repo.amalgam('help', 'revsets'),
    /limit\(set, \[n\], \[offset\]\)/,
    'help lists the revset functions',
  );
  t.match(repo.amalgam('--version'), /^git-amalgam \d+\.\d+\.\d+$/, 'the version is printed');
  const elsewhere = Repo.init().with({ GIT_DIR: '.git' });
  t.equal(
    elsewhere.amalgam('-C', `${repo.dir}/..`, '-C', repo.dir.split('/').at(-1), 'log', '--count'),
    '19',
    'each -C starts from the one before, and wins over GIT_DIR',
  );
  t.equal(
    elsewhere.with({ GIT_DIR: repo.path('.git') }).amalgam('log', '--count'),
    '19',
    'GIT_DIR is obeyed',
  );
  t.equal(repo.with({ PATH: '/nowhere' }).amalgam('log', '--count'), '19', 'without git');
  t.match(
    repo.amalgam(),
    /no other heads[^]*no tag problems[^]*no bisection/,
    'no command shows the overview',
  );
});

t.test('log', async (t) => {
  repo.git('bisect', 'start', ids[17], ids[11]);
  t.teardown(() => repo.git('bisect', 'reset'));
  t.strictSame(
    repo
      .json('log')
      .map(({ bisect }) => bisect)
      .filter((_, i) => [0, 2, 7, 11, 12, 17].includes(i)),
    ['good (implicit)', 'ignored', null, 'good', 'untested', 'bad'],
    'each commit has its bisect label',
  );
  t.strictSame(
    repo.json('log', 'head17'),
    [
      {
        id: ids[17],
        parents: [ids[16]],
        refs: ['head17'],
        author: { name: 'Dev', email: 'dev@example.com' },
        date: '2001-09-09T02:03:40+00:00',
        subject: 'c17',
        bisect: 'bad',
      },
    ],
    'an entry has these fields',
  );
  t.equal(
    repo.amalgam('log', 'head17'),
    `${ids[17].slice(0, 7)} [bad] (head17) c17  Dev, 2001-09-09`,
    'a line has the id, label, refs, subject, author and date',
  );
  const some = [1, 6, 10, 13, 15, 17, 18].map((i) => ids[i]).join(' + ');
  t.equal(
    repo.amalgam('log', '--graph', some).replace(/[0-9a-f]{7} .*(c\d+) .*/g, '$1'),
    [
      'o  c18',
      '│ o  c17',
      '│ ┆',
      '├─╯',
      'o  c15',
      '├─╮',
      'o │  c13',
      '┆ │',
      '┆ o  c10',
      '┆ @  c6',
      '├─╯',
      '┆',
      'o  c1',
    ].join('\n'),
    'the graph dots the commits that it leaves out',
  );
  const dot = repo.amalgam('log', '--dot', some);
  t.match(
    dot,
    `"${ids[17]}" -> "${ids[15]}" [style=dashed];`,
    '--dot dashes an edge over commits left out',
  );
  t.match(dot, `"${ids[18]}" -> "${ids[15]}";`, 'and draws a parent solid');
});

t.test("log has Git's habits", async (t) => {
  const subjects = (...args) => repo.amalgam('log', '--format=%s', ...args).replaceAll('\n', ' ');
  t.equal(subjects('-n', '2'), 'c17 c18', '-n limits');
  t.equal(
    subjects('-12', '--reverse', '::head17 and merge()'),
    'c15 c10 c6',
    '-12 limits too, and --reverse turns the order',
  );
  t.equal(subjects('--max-count=2', 'reverse(all())'), 'c18 c17', '--max-count limits');
  t.equal(subjects('-0'), '', '-0 shows nothing');
  const edited = Repo.init();
  edited.commit('one', { a: 'a\n' });
  edited.commit('two', { a: 'b\n' });
  t.equal(
    edited.amalgam('log', '-p', '--stat'),
    edited.git('log', '--reverse', '-p', '--stat'),
    "-p and --stat are Git's",
  );
});

t.test('the culprit of a bisection stands out', async (t) => {
  repo.git('bisect', 'start', ids[17], ids[16]);
  t.teardown(() => repo.git('bisect', 'reset'));
  t.strictSame(
    repo.json('log').flatMap(({ id, bisect, culprit }) => (culprit ? [id, bisect] : [])),
    [ids[17], 'bad'],
    'the JSON marks it',
  );
  t.match(
    repo.amalgam('log', '-G', 'bisect(range)'),
    /^X {2}\w+ \[first bad commit\] .*\no /,
    'the graph marks it',
  );
  t.match(
    repo.amalgam('log', '--dot', 'head17'),
    /first bad commit", fillcolor=firebrick1/,
    '--dot colours it',
  );
});

t.test('on a terminal', async (t) => {
  const wide = Repo.init();
  wide.sh('git commit -q --allow-empty -m 漢字漢字漢字漢字漢字漢字; git tag v1');
  const shown = (env, ...args) =>
    wide.with({ GIT_PAGER_IN_USE: 'true', TERM: 'xterm', ...env }).amalgam('log', ...args);
  const start = `@  ${wide.id().slice(0, 7)} (HEAD, main, tag: v1) `;
  for (const [COLUMNS, rest] of [
    ['40', '漢字漢…'],
    ['41', '漢字漢…'],
    ['42', '漢字漢字…'],
  ])
    t.equal(
      shown({ COLUMNS, NO_COLOR: '1' }, '-G'),
      start + rest,
      `wide characters are cut to ${COLUMNS} columns`,
    );
  t.match(
    shown({ NO_COLOR: '' }),
    '\x1b[1;32mmain\x1b[m, \x1b[1;33mtag: v1\x1b[m',
    'refs have colours',
  );
  t.match(shown({ NO_COLOR: '' }, '--stat'), '\x1b[33mcommit', 'so has the part that Git prints');
  t.notMatch(shown({ NO_COLOR: '1' }, '--stat'), '\x1b', 'but not under NO_COLOR');
});

t.test('a closed pipe ends quietly', async (t) => {
  const long = repoOf(parentsInLine(5000)).repo;
  const { stdout, stderr } = long.run('bash', [
    '-c',
    `set -o pipefail; '${CLI}' log | head -1 && '${CLI}' log -p | head -0; echo $?`,
  ]);
  t.matchStrict([stdout, stderr], [/^\w+ c0 .*\n0\n$/, /^$/], 'with no error, and status 0');
});

t.test('bash completion', async (t) => {
  repo.git('tag', '$(touch-me)');
  const complete = (...words) =>
    repo.must('bash', [
      '-c',
      `eval "$(git-amalgam completion bash)"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _git_amalgam; echo "\${COMPREPLY[*]}"`,
      '-',
      ...words,
    ]);
  t.equal(complete('git', 'amalgam', 'h'), 'heads hook help', 'commands');
  t.equal(
    complete('git', '-C', 'x', 'amalgam', 'tags', 's'),
    'set sync',
    "subcommands, after Git's own flags",
  );
  t.equal(complete('git-amalgam', 'update', '--c'), '--check --clean', 'flags');
  t.equal(complete('git-amalgam', 'update', 'ma'), 'main', 'refs');
  t.equal(
    complete('git-amalgam', 'tags', 'remove', '$'),
    '\\$\\(touch-me\\)',
    "a ref's name is quoted",
  );
});
