import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import t from 'tap';
import { range } from '../support/graphs.js';
import { bisectingLine, failsFrom } from '../support/lines.js';
import { CLI, hintsIn } from '../support/sandbox.js';

const { repo, ids, numbers } = bisectingLine(41, (n) =>
  n % 10 === 0 ? { 'docs/page': `${n}` } : {},
);
const bisect = (...args) => repo.amalgam('bisect', ...args);
const state = () => [repo.refs(), repo.id(), repo.git('bisect', 'log')];
t.beforeEach(() => repo.git('bisect', 'start', 'main', ids[0]));

t.test('what a person reads', async (t) => {
  t.match(
    bisect('good'),
    /^marked good: \w+ c20\nseeking the first bad commit: 20 commits left, about 5 tests\n\[#{3}-{17}\] 18%, with 2 good, 1 bad\nnow to test: \w+ c30$/,
    'the mark, the progress and the next commit',
  );
  t.match(
    bisect('bad', '--no-checkout'),
    /next to test: \w+ c25\nchecked out now: \w+ c30\n/,
    'which commit is checked out, if it is not the next',
  );
  t.match(
    bisect('good', ids[29]),
    /commit is \w+ c30\n {2}author: Dev <dev@example.com>\n {2}date: {3}2001-09-09 02:16:40 \+00:00\n {2}files: {2}docs\/page\n +n\n/,
    'the culprit, with its author, date and files',
  );
  t.match(
    bisect('log'),
    new RegExp(`# first bad commit: \\[${ids[30]}\\] c30$`),
    'the log ends with it',
  );
  t.strictSame(
    repo.json('bisect', 'log').at(-1),
    { id: ids[29], verdict: 'good' },
    'the log as JSON',
  );
});

t.test('several skipped neighbours bring a hint to skip a range', async (t) => {
  t.strictSame(hintsIn(bisect('skip') + bisect('skip')), [], 'two skips bring none');
  repo.sh(hintsIn(bisect('skip'))[0]);
  const { counts, state } = repo.json('bisect');
  t.strictSame(
    [state, counts.skip],
    ['testing', 13],
    'the hint skips a range, and leaves commits to test',
  );
});

t.test('undo takes back one command, whichever tool made it', async (t) => {
  const commands = [
    'git bisect bad',
    'git bisect bad',
    `git bisect skip ${ids[1]}..${ids[4]}`,
    `git amalgam bisect good ${ids[1]} ${ids[2]}`,
  ];
  const states = commands.map((command) => [state(), repo.sh(command)][0]);
  bisect('run', ...failsFrom(8));
  t.match(bisect('undo'), /no longer marked bad/, 'a run is one command');
  t.hasStrict(repo.json('bisect').counts, { good: 3, bad: 3, skip: 3 }, 'the marks before it stay');
  for (const [i, [refs, head, log]] of [...states.entries()].reverse()) {
    bisect('undo');
    t.strictSame([repo.refs(), repo.git('bisect', 'log')], [refs, log], commands[i]);
    if (i < 2) t.equal(repo.id(), head, 'with the commit checked out again');
  }
  t.match(bisect('undo'), /waiting for a bad and a good commit/, 'the marks of the start go last');
  t.matchStrict(
    repo.tryAmalgam('bisect', 'undo'),
    { status: 1, stderr: /no mark to take back/ },
    'then there is nothing left',
  );
});

t.test('undo and replay when a fix is sought', async (t) => {
  bisect('start', ids[0], 'main');
  repo.sh('git bisect good; git bisect bad');
  bisect('undo');
  repo.sh(
    'git bisect good; git amalgam bisect log >.git/saved; git bisect reset; git bisect replay .git/saved',
  );
  t.hasStrict(
    repo.json('bisect'),
    { seeking: 'good', remaining: 10 },
    'the replay lacks the mark that was taken back',
  );
});

t.test('start, and custom terms as verbs', async (t) => {
  repo
    .at('docs')
    .amalgam('bisect', 'start', '--term-old=slow', '--term-new=fast', 'main', ids[0], '--', '.');
  t.match(
    bisect('fast'),
    /^marked fast: \w+ c20\nseeking the first fast commit: 2 commits left/,
    'the new term marks a commit',
  );
  t.match(bisect('slow', ids[10]), /the first fast commit is \w+ c20/, 'so does the old one');
  t.matchStrict(
    repo.tryAmalgam('bisect', 'fsat'),
    { status: 2, stderr: /did you mean "bisect fast"/ },
    'a misspelt term is guessed',
  );
  const before = state();
  t.equal(repo.tryAmalgam('bisect', 'start', 'main', 'no-such').status, 2, 'an unknown commit');
  t.equal(repo.tryAmalgam('bisect', 'start', 'main', 'main').status, 1, 'one commit for both ends');
  t.equal(
    repo.tryAmalgam('bisect', 'start', '--term-new=skip').status,
    2,
    'a term that is a command',
  );
  t.strictSame(state(), before, 'a start that fails leaves the session');
  bisect('reset');
  bisect('new');
  t.match(
    repo.git('bisect', 'old', ids[0]),
    /c20/,
    'new and old start a session that Git can carry on',
  );
});

t.test('writers at once lose no mark', async (t) => {
  const api = await repo.open();
  const mark = (verdict, n) =>
    promisify(execFile)(process.execPath, [CLI, 'bisect', verdict, ids[n]], { cwd: repo.dir });
  await Promise.all([
    ...range(3).flatMap((n) => [
      api.bisectMark('bad', ids[30 + n]),
      api.bisectMark('good', ids[1 + n]),
    ]),
    ...[mark('bad', 33), mark('good', 4), mark('skip', 17)],
  ]);
  t.strictSame(
    numbers(await api.select('bisect(good) or bisect(skip) or bisect(bad)')),
    [0, 1, 2, 3, 4, 17, 30, 31, 32, 33, 40],
    'every mark is there',
  );
  t.equal(repo.id(), (await api.bisect()).next, 'the next commit is checked out');
});

t.test('reset goes to a branch, or to the commit of a revset', async (t) => {
  bisect('reset', `${ids[7]}^`);
  t.strictSame([repo.id(), repo.json('bisect').state], [ids[6], 'idle'], 'a revset detaches HEAD');
  repo.git('bisect', 'start', 'main', ids[0]);
  bisect('reset', 'main');
  t.equal(repo.git('branch', '--show-current'), 'main', 'a branch is checked out');
});

t.test('marks of plain Git that contradict each other can be seen, and taken back', async (t) => {
  repo.git('bisect', 'bad', ids[10]);
  repo.tryGit('bisect', 'good', ids[30]);
  const text = bisect();
  t.match(text, /^the marks contradict each other/, 'the status says so');
  const [see, undo] = hintsIn(text);
  t.match(repo.sh(see), /\[good\] c30[^]*\[bad\] c10/, 'the first hint shows both marks');
  repo.sh(undo);
  t.hasStrict(
    repo.json('bisect'),
    { state: 'testing', remaining: 10 },
    'the second takes the last one back',
  );
});

t.test('paths that no commit touches do not put the blame on the bad end', async (t) => {
  const { stderr } = repo.tryAmalgam('bisect', 'start', ids[19], ids[11], '--', 'docs');
  t.match(stderr, /no commit that is left touches "docs"/, 'a warning says so');
  t.strictSame(
    numbers(repo.json('bisect', 'run', '--json', ...failsFrom(14)).culprits),
    [14],
    'and the other commits are searched',
  );
});
