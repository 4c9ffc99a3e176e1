import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import t from 'tap';
import {
  ancestorSets,
  NINETEEN,
  randomGraph,
  range,
  repoOf,
  ROUNDS,
  seeded,
} from '../support/graphs.js';
import { CLI, hintsIn, NEW_FORMATS, Repo, ROOT, temporaryFolder } from '../support/sandbox.js';

const SETS = ['goods', 'bads', 'range', 'pruned', 'untested', 'ignored'];

function commitsIn(text) {
  if (text === '.') return [];
  return text.split(',').flatMap((part) => {
    const [from, to = from] = part.split('-').map(Number);
    return range(to - from + 1).map((n) => from + n);
  });
}

const RUNS = readFileSync(new URL('../fixtures/nineteen.txt', import.meta.url), 'utf8')
  .split('\n== ')
  .slice(1)
  .map((run) => run.trim().split('\n'));

const { repo, ids, numbers } = repoOf(NINETEEN, {
  detail: (i) => ({
    files: { number: `${i}`, ...([3, 9, 12].includes(i) && { 'docs/page': `${i}` }) },
  }),
});
const api = await repo.open();
// isomorphic-git reads neither reftable nor SHA-256.
const otherReader = NEW_FORMATS ? api : await repo.open({ backend: 'isomorphic-git' });
const select = async (revset) => numbers(await api.select(revset));
const here = () => ids.indexOf(repo.id());
t.afterEach(() => repo.sh('git reset -q --hard; git bisect reset'));

for (const [name, ...steps] of RUNS) {
  t.test(`as Mercurial: ${name}`, async (t) => {
    const marked = { good: [], bad: [], skip: [] };
    repo.git('bisect', 'start');
    for (const [index, step] of steps.entries()) {
      const [marks, verdict, ...sets] = step.split(' | ');
      for (const [mark, commit] of marks.split(', ').map((pair) => pair.split(' '))) {
        marked[mark] = [...marked[mark], Number(commit)].sort((a, b) => a - b);
        // The two tools take turns. Git records a mark even when it then complains.
        if (index % 2 === 0) repo.tryGit('bisect', mark, ids[commit]);
        else await api.bisectMark(mark, ids[commit]);
      }
      const status = await api.bisect();
      const { state, seeking, remaining, next, culprits, extendTo } = status;
      const expected = verdict.split(' ');
      if (expected.length === 1) t.equal(state, verdict, `the state after ${marks}`);
      else if (expected[1] === 'testing')
        t.strictSame(
          [seeking, state, remaining, ids.indexOf(next)].map(String),
          expected,
          `the next commit after ${marks}`,
        );
      else {
        t.strictSame(
          [seeking, state, numbers(extendTo ? [extendTo] : []), numbers(culprits)],
          [...expected.slice(0, 2), ...expected.slice(2).map(commitsIn)],
          `the ending after ${marks}`,
        );
      }
      const wanted = {
        ...marked,
        ...Object.fromEntries(SETS.map((set, i) => [set, commitsIn(sets[i])])),
      };
      const found = {};
      for (const set of Object.keys(wanted))
        found[set] = numbers(await (index === 0 ? api : otherReader).select(`bisect(${set})`));
      t.strictSame(found, wanted, marks);
      t.equal(
        status.counts.untested,
        wanted.untested.length,
        'the status counts the untested commits',
      );
    }
  });
}

t.test('Git can carry on, log and replay, in both directions', async (t) => {
  for (const [bad, good, seeking] of [
    [17, 0, 'bad'],
    [1, 18, 'good'],
  ]) {
    repo.amalgam('bisect', 'bad', ids[bad]);
    t.match(
      repo.amalgam('bisect', 'good', ids[good]),
      `seeking the first ${seeking} commit`,
      'the order of the marks sets the direction',
    );
    t.strictSame(
      [here(), await select('bisect(current)')],
      [6, [6]],
      'the commit to test is checked out',
    );
    const before = seeking === 'bad' ? 'good' : 'bad';
    repo.git('bisect', before);
    t.strictSame(await select('bisect(current)'), [here()], 'Git has chosen the next');
    repo.amalgam('bisect', 'skip', 'file("docs/**") and bisect(untested)');
    const { counts, next } = repo.json('bisect');
    t.hasStrict(counts, { [before]: 2, [seeking]: 1, skip: 2 }, 'the marks of both tools count');
    repo.sh('git bisect log > .git/saved; git bisect reset; git bisect replay .git/saved');
    t.hasStrict(repo.json('bisect'), { seeking, next, counts }, 'a replay gives the same session');
    repo.amalgam('bisect', 'reset');
    t.strictSame(
      [repo.git('branch', '--show-current'), repo.json('bisect').state],
      ['main', 'idle'],
      'reset goes back to the branch',
    );
  }
});

t.test('a contradiction is refused, and edits are safe', async (t) => {
  repo.git('bisect', 'start', ids[13], ids[8]);
  const state = () => repo.refs() + repo.git('bisect', 'log') + repo.id();
  const before = state();
  for (const [mark, commit, against] of [
    ['good', 15, 13],
    ['bad', 1, 8],
    ['good', 13, 13],
  ]) {
    const { status, stderr } = repo.tryAmalgam('bisect', mark, ids[commit]);
    t.strictSame(
      [
        status,
        stderr.includes(ids[commit].slice(0, 7)),
        stderr.includes(ids[against].slice(0, 7)),
        state(),
      ],
      [1, true, true, before],
      `${mark} on ${commit} names the mark in its way, and changes nothing`,
    );
  }
  t.hasStrict(
    repo.tryAmalgam('bisect', 'skip', 'none()'),
    { status: 2 },
    'a revset that selects nothing is a usage error',
  );
  const start = here();
  repo.amalgam('bisect', 'skip', '--no-checkout');
  t.equal(here(), start, '--no-checkout stays here');
  repo.write('number', 'my edit');
  const blocked = repo.tryAmalgam('bisect', 'good', ids[2]);
  t.strictSame(
    [blocked.status, repo.read('number')],
    [1, 'my edit'],
    'an edit in the way is not touched',
  );
  repo.sh(hintsIn(blocked.stderr)[0]);
  t.equal(repo.id(), repo.json('bisect').next, 'the hint leads to the next commit');
});

t.test('every kind of plain session', async (t) => {
  const start = (...args) => repo.git('bisect', 'start', ...args);
  start('--term-old=slow', '--term-new=fast', ids[17], ids[0]);
  repo.git('bisect', 'fast', ids[15]);
  t.strictSame(
    [await select('bisect(bad)'), await select('bisect(good)')],
    [[15, 17], [0]],
    'custom terms',
  );
  await api.bisectMark('good', ids[6]);
  t.match(
    repo.git('bisect', 'log'),
    `git bisect slow ${ids[6]}`,
    "our mark is logged in the session's terms",
  );

  repo.git('bisect', 'reset');
  start('--no-checkout', ids[17], ids[0]);
  const tested = repo.id('BISECT_HEAD');
  const { next } = await api.bisectMark('good');
  t.strictSame(
    [here(), repo.id(`bisect/good-${tested}`), repo.id('BISECT_HEAD')],
    [18, tested, next],
    '--no-checkout',
  );

  start('--first-parent', ids[17], ids[0]);
  t.hasStrict(await api.bisect(), { remaining: 8, next: ids[12] }, '--first-parent');
  start(ids[13], ids[0], '--', 'docs');
  t.hasStrict(await api.bisect(), { remaining: 2, next: ids[12] }, 'paths');
  start(ids[17], ids[0]);
  repo.git('bisect', 'skip', `${ids[8]}..${ids[13]}`);
  t.strictSame(await select('bisect(skip)'), [11, 12, 13], 'a skipped range');

  start(ids[17], ids[11]);
  repo.git('bisect', 'bad', ids[5]);
  t.hasStrict(
    await api.bisect(),
    { state: 'testing', seeking: 'bad', remaining: 2, next: ids[2] },
    'a side branch',
  );
  t.strictSame(await select('bisect(suspects)'), [2, 5], 'the suspects are on that side branch');
  if (!NEW_FORMATS) {
    t.strictSame(
      repo.json('--backend=isomorphic-git', 'bisect'),
      repo.json('bisect'),
      'both backends see the same',
    );
  }

  const tree = new Repo(temporaryFolder());
  repo.git('worktree', 'add', '-q', '--detach', tree.dir);
  t.equal(tree.json('bisect').state, 'idle', 'each worktree has its own');
  tree.amalgam('bisect', 'bad', ids[4]);
  tree.git('bisect', 'good', ids[0]);
  for (const backend of NEW_FORMATS ? ['git'] : ['git', 'isomorphic-git']) {
    t.hasStrict(
      tree.json(`--backend=${backend}`, 'bisect'),
      { remaining: 4 },
      `${backend} reads a worktree's session`,
    );
  }
  repo.git('worktree', 'remove', tree.dir);
});

t.test('each odd ending is explained, with a way on', async (t) => {
  const ending = (good, bad, ...skip) => {
    repo.sh(`git bisect start; git bisect bad ${ids[bad]}`);
    repo.amalgam('bisect', 'good', ...good.map((n) => ids[n]));
    if (skip.length > 0) repo.amalgam('bisect', 'skip', ...skip.map((n) => ids[n]));
    return repo.amalgam('bisect');
  };
  for (const [said, pattern, fork] of [
    [() => ending([13], 15), /side branch is unchecked/, 8],
    [() => ending([14], 7), /unrelated/, 1],
  ]) {
    const text = said();
    t.match(text, pattern, 'the ending is explained');
    repo.sh(hintsIn(text, /go on/)[0]);
    t.equal(here(), fork, 'its hint checks out the common ancestor');
  }
  t.match(
    ending([11], 13, 12),
    /only skipped commits are left[^]*c12\n.*c13\n/,
    'skipped commits are listed',
  );
  t.match(
    ending([13, 10], 15),
    /first bad commit is \w+ c15\nit is a merge whose parents are all good/,
    'a merge whose parents are good is to blame itself',
  );
  t.matchStrict(
    repo.tryAmalgam('bisect', 'extend'),
    { status: 1, stderr: /nothing to extend/ },
    'and leaves nothing to extend',
  );
});

t.test('run, from the command line', async (t) => {
  const start = () => repo.git('bisect', 'start', ids[17], ids[11]);
  const isGood = ['sh', '-c', `! git merge-base --is-ancestor ${ids[5]} HEAD`];
  start();
  for (const command of [
    ['no-such-command'],
    ['exit', '1'],
    ['sh', '-c', 'exit 200'],
    ['sh', '-c', 'kill -KILL $$'],
  ]) {
    t.hasStrict(
      [repo.tryAmalgam('bisect', 'run', ...command).status, repo.json('bisect').counts],
      [1, { good: 1, bad: 1 }],
      command.join(' '),
    );
  }

  // The command presses Ctrl-C for its whole process group, as a terminal would.
  const deaf = ['--require', `${ROOT}/test/support/deaf-to-ctrl-c.cjs`];
  for (const [reaction, preload] of [
    ['trap "exit 1" INT', []],
    ['trap "exit 1" INT', deaf],
    ['trap "exit 0" INT', deaf],
    ['trap "" INT', deaf],
    ['trap - INT', deaf],
  ]) {
    const command = ['sh', '-c', `${reaction}; kill -INT 0`];
    const child = spawn(process.execPath, [...preload, CLI, 'bisect', 'run', ...command], {
      cwd: repo.dir,
      detached: true,
      stdio: 'ignore',
    });
    const [status] = await once(child, 'close');
    const { good, bad } = repo.json('bisect').counts;
    t.strictSame([status, good, bad], [130, 1, 1], `Ctrl-C is no verdict: ${reaction}`);
  }

  const { status, stdout, stderr } = repo.tryAmalgam('bisect', 'run', ...isGood);
  t.matchStrict(
    [status, stdout, stderr],
    [0, /the first bad commit is \w+ c5\n/, /extending the search/],
    'and the run resumes',
  );
  start();
  t.matchStrict(
    repo.tryAmalgam('bisect', 'run', 'sh', '-c', 'exit 125'),
    {
      status: 1,
      stdout: /only skipped/,
    },
    'a test that skips every commit names no culprit',
  );
});

t.test('run names the planted culprit in real repositories', async (t) => {
  for (const seed of range(4 * ROUNDS)) {
    const random = seeded(seed);
    const parents = randomGraph(random, 30, { roots: 0.1 });
    parents.push([29, ...new Set([random.below(10), 10 + random.below(19)])]);
    const above = ancestorSets(parents);
    const start = parents[30][1];
    const culprit = random.pick([...above[30]].filter((c) => !above[start].has(c)));
    const [newer, older] = seed % 2 ? ['good', 'bad'] : ['bad', 'good'];
    const made = repoOf(parents);
    const subject = await made.repo.open();
    await subject.bisectMark(newer);
    await subject.bisectMark(older, made.ids[start]);
    const result = await subject.bisectRun(() =>
      above[made.ids.indexOf(made.repo.id())].has(culprit) ? newer : older,
    );
    t.strictSame(
      [result.state, result.seeking, made.numbers(result.culprits)],
      ['found', newer, [culprit]],
      `seed ${seed}`,
    );
  }
});
