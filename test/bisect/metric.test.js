import t from 'tap';
import { seeded } from '../support/graphs.js';
import { bisectingLine } from '../support/lines.js';
import { hintsIn, NEEDS_OLD_FORMATS } from '../support/sandbox.js';

const { repo, ids } = bisectingLine(12);
const run = (...args) => repo.tryAmalgam('bisect', 'run', '--metric', ...args);
/** A benchmark whose number changes at commit 7. What it prints on standard error doesn't count. */
const benchmark = (first = ':', [before, after] = ['100.50', '150.75']) => [
  'sh',
  '-c',
  `n=$(cat n); ${first}; [ $n -lt 7 ] && t=${before} || t=${after}; echo "run 1: $t ms"; echo 99 >&2`,
];
t.beforeEach(() => repo.git('bisect', 'start', 'main', ids[0]));

t.test('the result, and what is stored of it', async (t) => {
  const before = repo.refs();
  const { status, stdout, stderr } = run(...benchmark());
  t.equal(status, 0, 'the run succeeds');
  t.match(stderr, /c0\n99\n\w+ measured 100.50\n/, 'each number is shown as it was read');
  t.strictSame(
    stderr.match(/c\d+$/gm).slice(0, 4),
    ['c0', 'c11', 'c0', 'c11'],
    'the ends go first, in turn',
  );
  const leads = [...stderr.matchAll(/leading suspects: \w+ (\d+)/g)].map(([, lead]) => +lead);
  t.ok(leads.length > 0 && Math.min(...leads) >= 50, 'suspects are named once one stands out');
  t.notMatch(stderr, 'warning', 'nothing is warned of');
  t.match(stdout, /first bad commit is \w+ c7\n/, 'the culprit is named');
  t.match(stdout, 'is 101 when good and 151 when bad, a change of +50.0%', 'with both levels');
  t.match(
    stdout,
    /\| {6}\* {33}\| 101\n +\w+ \| {33}\* {6}\| 151 {2}<- the change\n/,
    'and a plot',
  );
  const stored = { culprits: [ids[7]], metric: { good: 100.5, bad: 150.75 } };
  t.hasStrict(repo.json('bisect'), stored, 'the status keeps the result');

  const log = repo.git('bisect', 'log');
  repo.amalgam('bisect', 'undo');
  t.strictSame([repo.refs(), repo.json('bisect').metric], [before, undefined], 'undo drops it');
  repo.write('.git/saved', `${log}\n`);
  t.match(
    repo.git('bisect', 'replay', '.git/saved'),
    `${ids[7]} is the first`,
    'Git can replay it',
  );
});

t.test('a run that is stopped goes on from its measurements', async (t) => {
  const stopped = run(...benchmark('echo >>.git/count; [ $(wc -l <.git/count) != 6 ] || exit 200'));
  t.match(repo.amalgam('bisect'), /101 when good[^]*commits left/, 'the status shows them');
  const { stdout, stderr } = repo.run('sh', ['-c', hintsIn(stopped.stderr)[0]]);
  t.match(stderr, /^after 5 tests/, 'none is lost');
  t.match(stdout, /commit is \w+ c7\n/, 'and the culprit is found');
});

t.test('with jobs, a number that falls, and commits that fail', async (t) => {
  const test = benchmark('case $n in 0|5) exit 1; esac', ['2,000', '500']);
  const { stdout, stderr } = run('--json', '--jobs=3', ...test);
  const expected = { culprits: [ids[7]], metric: { good: 2000, bad: 500 } };
  t.hasStrict(JSON.parse(stdout), expected, 'the culprit and the levels are right');
  t.match(stderr, `${ids[0].slice(0, 7)} failed, and is skipped`, 'a failure is skipped');
  t.match(stderr, /warning: the end \w+ can't be measured/, 'with a warning if it is an end');
});

t.test('ends that do not differ', async (t) => {
  const before = repo.refs() + repo.git('bisect', 'log');
  const { status, stdout } = run('echo', '42');
  t.equal(status, 1, 'the run fails');
  t.match(
    stdout,
    /no culprit: the two ends don't differ in 12 tests\nthe number is 42 /,
    'and says why',
  );
  t.equal(repo.refs() + repo.git('bisect', 'log'), before, 'it leaves no results behind');
});

t.test('an end that gives no number', async (t) => {
  const test = benchmark('[ $n -lt 7 ] || exit 1');
  const { status, stdout } = run(...test);
  t.equal(status, 1, 'the run fails');
  t.notMatch(stdout, 'two ends', "it doesn't claim to have compared the ends");
  t.match(stdout, `the end ${ids[11].slice(0, 7)} was skipped`, 'and names that one');
  const { alike } = JSON.parse(run('--json', ...test).stdout);
  t.strictSame(alike.skippedEnds, [ids[11]], 'as does the JSON');
});

t.test('a test that always fails', async (t) => {
  const before = repo.refs();
  const { stderr } = run('false');
  t.notMatch(stderr, 'suspects', 'has no suspects');
  repo.sh(hintsIn(stderr)[0]);
  t.equal(repo.refs(), before, 'and the hint takes its skips back');
});

t.test('a number that may have been misread is warned of once', async (t) => {
  for (const [printed, warning] of [
    ['[ $(cat n) -lt 7 ] && echo 950ms || echo 1.2s', 'printed both ms and s'],
    ['echo 12,5', 'only the 5 after the comma'],
  ]) {
    repo.git('bisect', 'start', 'main', ids[0]);
    t.equal(run('sh', '-c', printed).stderr.split(warning).length, 2, warning);
  }
});

t.test('a number that creeps up at every commit', NEEDS_OLD_FORMATS, async (t) => {
  const { repo, ids } = bisectingLine(129);
  repo.git('bisect', 'start', '--no-checkout', 'main', ids[0]);
  const warnings = [];
  const api = await repo.open({
    backend: 'isomorphic-git',
    onWarning: (text) => warnings.push(text),
  });
  const { state, metric } = await api.bisectRun((id) => ids.indexOf(id), { metric: true });
  t.strictSame([state, metric], ['testing', { good: 0, bad: 128 }], 'has no culprit');
  t.match(warnings.join(), 'no commit stands out after 400 measurements', 'and the run says so');
});

t.test('bad input', async (t) => {
  for (const [args, status, message] of [
    [['printf', 'building\\nall done\\n'], 1, /has no number .* its last line is "all done"/],
    [['sh', '-c', 'echo 12 >&2'], 1, /has no number on its standard output: it is empty/],
    [['no-such-command'], 1, /can't be run/],
    [['--flaky', 'true'], 2, /both flaky and metric/],
    [['--timeout=0', 'true'], 2, /the timeout is a number of seconds/],
    [['--timeout=5m', 'true'], 2, /the timeout is a number of seconds/],
  ]) {
    const result = run(...args);
    t.equal(result.status, status, `the exit status of ${args.join(' ')}`);
    t.match(result.stderr, message, 'and its cause');
  }
});

t.test('in the library, without the executable', NEEDS_OLD_FORMATS, async (t) => {
  const warnings = [];
  const api = await repo.open({
    backend: 'isomorphic-git',
    onWarning: (text) => warnings.push(text),
  });
  const before = repo.refs();
  await t.rejects(api.bisectMark('good'), { code: 'unsupported' }, 'it can check nothing out');
  t.equal(repo.refs(), before, 'and so marks nothing in a session that needs that');
  repo.git('bisect', 'reset');
  await api.bisectMark('good');
  await api.bisectMark('bad', ids[0]);
  t.match(warnings.join(), 'checks nothing out', 'a session of its own has no checkouts');

  const random = seeded(1);
  const measure = (id) =>
    id === ids[5]
      ? new Promise(() => {})
      : (ids.indexOf(id) < 8 ? 30 : 20) + random.below(100) / 100;
  const options = { metric: true, timeout: 0.01, confidence: 0.999 };
  const { culprits, seeking, metric, confidence } = await api.bisectRun(measure, options);
  t.strictSame([seeking, culprits], ['good', [ids[8]]], 'it finds the commit that made it faster');
  t.strictSame([metric.bad, metric.good].map(Math.floor), [30, 20], 'with the level of each side');
  t.ok(confidence >= 0.999, 'and the confidence asked for');
  await api.bisectUndo();
  for (const wrong of ['bad', NaN, '12'])
    await t.rejects(
      api.bisectRun(() => wrong, { metric: true }),
      { code: 'usage' },
      `${wrong} is no measurement`,
    );
  await t.rejects(
    api.bisectRun(() => 12),
    { code: 'usage' },
    'and a number is no verdict',
  );
  t.match(repo.git('bisect', 'good', ids[6]), /^Bisecting/, 'Git can carry on');
});
