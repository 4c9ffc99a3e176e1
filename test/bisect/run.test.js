import { readdirSync } from 'node:fs';
import t from 'tap';
import { notePid, startRun, survivors } from '../support/bisect-processes.js';
import { ancestorSets, randomGraph, range, repoOf, ROUNDS, seeded } from '../support/graphs.js';
import { bisectingLine, failsFrom } from '../support/lines.js';
import { hintsIn, Repo, temporaryFolder } from '../support/sandbox.js';

const run = (repo, ...args) => repo.tryAmalgam('bisect', 'run', ...args);

t.test('a bug and its fix', async (t) => {
  // The bug 1 and the topic 2 are both merged into the good 4 and the bad 7. The fix is 4.
  const parents = [[], [0], [0], [2, 1], [3], [1], [5, 2], [6]];
  const filesOf = (n) => ({ state: [1, 3, 5, 6, 7].includes(n) ? 'bad' : 'good' });
  const { repo, ids } = repoOf(parents, { detail: (n) => ({ files: filesOf(n) }) });
  repo.amalgam('bisect', 'start', ids[7], ids[4]);
  t.matchStrict(
    run(repo, 'grep', '-q', 'good', 'state'),
    {
      status: 0,
      stdout: /first bad commit is \w+ c1\n/,
    },
    'the bug is named',
  );
  t.hasStrict(repo.json('bisect'), { state: 'found', culprits: [ids[1]] }, 'the status agrees');
  t.equal(repo.id('refs/bisect/bad'), ids[1], "Git's ref points at it");

  repo.amalgam('bisect', 'start', ids[1], ids[4]);
  t.matchStrict(
    run(repo, 'grep', '-q', 'good', 'state'),
    {
      status: 0,
      stdout: /first good commit is \w+ c4\n[^]*that is the fix/,
    },
    'the fix is named',
  );
  t.match(
    repo.git('bisect', 'log'),
    `# first is-good commit: [${ids[4]}] c4`,
    'and logged in words that Git can replay',
  );

  // The run is stopped when it has seen good, then bad, then good.
  repo.amalgam('bisect', 'start', ids[7], ids[4]);
  const api = await repo.open();
  const truth = (id) => filesOf(ids.indexOf(id)).state;
  await t.rejects(
    api.bisectRun((id) => (id === ids[0] ? Promise.reject(new Error('stop')) : truth(id))),
    'a test that throws stops the run',
  );
  t.hasStrict(await api.bisect(), { state: 'testing', next: ids[0] }, 'which is no contradiction');
  t.hasStrict(
    await api.bisectMark('good'),
    { state: 'found', culprits: [ids[1]] },
    'a mark by hand ends the search',
  );
});

t.test('a bug and its fix, planted at random', async (t) => {
  for (const seed of range(6 * ROUNDS)) {
    const random = seeded(seed);
    const parents = randomGraph(random, 30, { roots: 0 });
    const [above, all] = [ancestorSets(parents), range(30)];
    const fix = 5 + random.below(25);
    const bug = random.pick([...above[fix]].filter((c) => c !== fix));
    const truth = (c) => (above[c].has(bug) && !above[c].has(fix) ? 'bad' : 'good');
    const { repo, ids, numbers } = repoOf(parents);
    const api = await repo.open();
    await api.bisectMark('bad', ids[random.pick(all.filter((c) => truth(c) === 'bad'))]);
    await api.bisectMark('good', ids[random.pick(all.filter((c) => above[c].has(fix)))]);
    const result = await api.bisectRun((id) => truth(ids.indexOf(id)));
    t.strictSame(
      [result.state, numbers(result.culprits)],
      ['found', [result.seeking === 'bad' ? bug : fix]],
      `seed ${seed}`,
    );
  }
});

t.test('one run at a time', async (t) => {
  const { repo, ids } = bisectingLine(3);
  let second;
  const { culprits } = await (
    await repo.open()
  ).bisectRun((id) => {
    second ??= run(repo, 'true');
    return id === ids[0] ? 'good' : 'bad';
  });
  t.matchStrict(
    [culprits, second],
    [[ids[1]], { status: 1, stderr: /still at work/ }],
    'a second run is refused, and the first goes on',
  );
});

t.test('an end that no test agrees with', async (t) => {
  const { repo, ids } = bisectingLine(6);
  const before = repo.refs() + repo.git('bisect', 'log');
  for (const [command, end, verdict] of [
    ['true', 5, 'good'],
    ['false', 0, 'bad'],
  ]) {
    const { status, stdout } = run(repo, '--json', command);
    t.hasStrict(
      [status, JSON.parse(stdout)],
      [1, { disputed: { id: ids[end], verdict } }],
      `${command} disputes an end`,
    );
    t.strictSame(
      [JSON.parse(stdout).culprits, repo.refs() + repo.git('bisect', 'log')],
      [[], before],
      'no culprit and no mark is left',
    );
  }
  t.matchStrict(
    run(repo, 'eval', '[ $(cat n) -lt 5 ]'),
    { status: 0, stderr: /checking the marked end \w+ c5/ },
    'a builtin',
  );
  t.match(
    repo.git('bisect', 'log'),
    `# first bad commit: [${ids[5]}] c5`,
    'the answer is logged as Git logs it',
  );
  repo.git('bisect', 'start', 'main', ids[2]);
  t.hasStrict(
    run(repo, ...failsFrom(4, '[ $(cat n) != 3 ] || exit 125')),
    { status: 1 },
    'a skipped neighbour leaves no single culprit',
  );
  t.match(
    repo.git('bisect', 'log'),
    /only skipped commits left to test\n# possible first bad .* c4\n# possible first bad .* c3$/,
    'and both are logged',
  );
});

t.test('from a folder', async (t) => {
  const { repo } = bisectingLine(8, (n) => ({
    'old/n': `${n}`,
    ...(n >= 6 && { 'new/file': '' }),
  }));
  const script =
    'git switch -q main; cd new; git amalgam bisect run test ! -e new/file; git amalgam bisect reset';
  t.matchStrict(
    repo.run('sh', ['-ec', script]),
    {
      status: 0,
      stdout: /commit is \w+ c6\n/,
      stderr: /runs from the root/,
    },
    'a folder that some commits lack',
  );
  repo.git('bisect', 'start', 'main', 'main~7');
  t.matchStrict(
    run(repo.at('old'), ...failsFrom(3, '[ ! -e old ] || exit 200')),
    { status: 0, stdout: /c3\n/ },
    'one that all have',
  );
});

t.test('submodules', async (t) => {
  const library = Repo.init();
  const versions = [library.commit('one'), library.commit('two')];
  const repo = Repo.init();
  repo.git('submodule', 'add', '-q', library.dir, 'lib');
  for (const n of [0, 1, 2, 3]) {
    repo.sh(
      `git -C lib checkout -q ${versions[n < 3 ? 0 : 1]}; echo ${n} >n; git add .; git commit -qm c${n}`,
    );
  }
  t.match(
    repo.tryAmalgam('bisect', 'start', 'main', 'main~3').stderr,
    /warning: the submodule "lib"/,
    'a step warns of a stale submodule',
  );
  t.match(
    run(repo, ...failsFrom(2)).stderr,
    /warning: the submodule "lib" differs across the range/,
    'so does a run',
  );
  repo.git('bisect', 'start', 'main', 'main~3');
  t.notMatch(
    run(repo, ...failsFrom(2, 'git submodule update -q')).stderr,
    /warning/,
    'but not if the test updates it',
  );
});

t.test('--flaky', async (t) => {
  const { repo, ids } = bisectingLine(8);
  const marks = repo.refs();
  const stopAtFourth = 'echo >>.git/count; [ $(wc -l <.git/count) != 4 ] || exit 200';
  const stopped = run(repo, '--flaky', '--confidence', '0.9', ...failsFrom(5, stopAtFourth));
  t.match(
    stopped.stderr,
    /after 3 tests, the leading suspects: \w+ [\d.]+%/,
    'the progress is shown',
  );
  t.equal(repo.refs(), marks, 'evidence is no mark');
  const resumed = repo.run('sh', ['-c', hintsIn(stopped.stderr)[0]]);
  t.matchStrict(
    resumed,
    {
      status: 0,
      stderr: /^after 3 tests/,
      stdout: /commit is \w+ c5\n[^]*confidence: 9/,
    },
    'the hint goes on from the stored results',
  );
  const { confidence, culprits } = repo.json('bisect');
  t.strictSame(
    [confidence >= 0.9, culprits, repo.id('bisect/bad')],
    [true, [ids[5]], ids[5]],
    'the answer becomes marks',
  );

  const [api, random] = [await repo.open(), seeded(1)];
  const flaky = (id) => (random.chance(ids.indexOf(id) >= 5 ? 0.8 : 0) ? 'bad' : 'good');
  const surer = await api.bisectRun(flaky, { flaky: true, confidence: 0.999 });
  t.strictSame(
    [surer.confidence >= 0.999, surer.culprits],
    [true, [ids[5]]],
    'it goes on for more confidence',
  );
  repo.amalgam('bisect', 'undo');
  t.equal(repo.refs(), marks, 'undo takes back both runs');
  t.matchStrict(
    run(repo, '--flaky', 'false'),
    { status: 1, stdout: /the two ends don't differ/ },
    'a test that always fails blames nobody',
  );
  for (const flags of ['--confidence=0.9', '--flaky --confidence=95', '--jobs=0', '--jobs=x'])
    t.equal(run(repo, ...flags.split(' '), 'true').status, 2, flags);
});

t.test('--flaky names no culprit that its results have not shown', async (t) => {
  const { repo, ids } = bisectingLine(8);
  const misled = run(repo, ...failsFrom(6, '[ $(cat n) != 4 ] || exit 125'));
  t.match(misled.stdout, /commit is \w+ c6\n/, 'a plain run believes each result');
  t.matchStrict(
    run(repo, '--flaky', ...failsFrom(2)),
    { status: 0, stdout: /commit is \w+ c2\n/ },
    'a flaky run questions them again',
  );

  repo.amalgam('bisect', 'start', ids[1], ids[0]);
  t.matchStrict(
    run(repo, '--flaky', 'false'),
    { status: 1, stdout: /the two ends don't differ/ },
    'a range of one commit is not blamed unseen',
  );
  t.matchStrict(
    run(repo, '--flaky', ...failsFrom(1)),
    { status: 0, stderr: /failed/ },
    'but is once its test has failed',
  );
});

t.test("a flaky run's results, as the last release logged them", async (t) => {
  const { repo, ids } = bisectingLine(8);
  const results = [4, 5, 4, 5, 4, 5].map(
    (n) => `# amalgam run: ${n < 5 ? 'passed' : 'failed'} ${ids[n]}`,
  );
  const skip = ['# amalgam run: 1 mark', `# skip: [${ids[2]}] c2`, `git bisect skip ${ids[2]}`];
  repo.write(
    '.git/BISECT_LOG',
    `${repo.git('bisect', 'log')}\n${[...results, ...skip].join('\n')}\n`,
  );
  repo.git('update-ref', `refs/bisect/skip-${ids[2]}`, ids[2]);
  t.matchStrict(
    run(repo, '--flaky', ...failsFrom(5)),
    { stderr: /^after 6 tests/, stdout: /commit is \w+ c5\n/ },
    'a run goes on from them',
  );
});

t.test('paths that the culprit comes after', async (t) => {
  const { repo, ids } = bisectingLine(8, (n) => ({ early: `${Math.min(n, 2)}` }));
  const cases = [['no-such'], ['early'], ['early', '--flaky'], ['early', '--jobs=2']];
  for (const [path, ...flags] of cases) {
    repo.amalgam('bisect', 'start', 'main', ids[0], '--', path);
    t.matchStrict(
      run(repo, ...flags, ...failsFrom(5)),
      {
        status: 0,
        stdout: /commit is \w+ c5\n/,
        stderr: new RegExp(`no commit that is left touches "${path}"`),
      },
      `${path} ${flags}`,
    );
  }
  t.equal(
    repo.tryAmalgam('bisect', 'start', 'main', ids[0], '--', '../outside').status,
    2,
    'a path outside the work tree is a usage error',
  );
  t.strictSame(repo.json('bisect').culprits, [ids[5]], 'a bad path leaves the session');
});

t.test('--jobs', async (t) => {
  const { repo: plain, ids } = bisectingLine(17);
  const TMPDIR = temporaryFolder();
  const repo = plain.with({ TMPDIR });
  const leftovers = () => [readdirSync(TMPDIR), repo.git('worktree', 'list').split('\n').length];
  const head = repo.id();
  repo.write('n', 'my edit');
  // The test of 12 ends only by being stopped, and the others wait until it has begun.
  const begun = `'${repo.path('.git/begun')}'`;
  const script = `#!/bin/sh\nn=$(cat n); [ $AMALGAM_COMMIT = $(git rev-parse HEAD) ] || exit 200
    [ $n != 12 ] || { : >${begun}; sleep 1000; }; until [ -e ${begun} ]; do sleep 0.02; done
    echo begin $n; sleep 0.1; echo end $n >&2; [ $n -lt 3 ]`;
  repo.write('untracked.sh', script, 0o755);
  const { status, stdout, stderr } = run(repo, '--jobs', '3', './untracked.sh');
  t.matchStrict(
    [status, stdout],
    [0, /^(begin (\d+)\nend \2\n)+the first bad commit is \w+ c3\n/],
    "each test's output comes in one piece",
  );
  t.match(
    stderr,
    `stopped the test of ${ids[12].slice(0, 7)}`,
    'a test that no longer matters is stopped',
  );
  t.strictSame(
    [repo.id(), repo.read('n'), ...leftovers()],
    [head, 'my edit', [], 1],
    'my work tree is untouched, and no other is left',
  );

  repo.amalgam('bisect', 'undo', '--no-checkout');
  t.matchStrict(
    run(repo, '--jobs=2', '--flaky', ...failsFrom(9)),
    { status: 0, stdout: /is \w+ c9\n/ },
    'with --flaky too',
  );
  repo.amalgam('bisect', 'undo', '--no-checkout');

  for (const [signal, exit] of [
    ['SIGINT', 130],
    ['SIGTERM', 143],
    ['SIGKILL', null],
  ]) {
    const deaf = `trap '' TERM; sleep 1000 & ${notePid(repo)}; wait`;
    const stop = await startRun(repo, ['-j2', 'sh', '-c', deaf], 2);
    t.equal((await stop(signal)).status, exit, `the exit status at ${signal}`);
    t.strictSame(await survivors(repo), [], `no test outlives ${signal}`);
    t.hasStrict(repo.json('bisect').counts, { good: 1, bad: 1 }, 'a stopped test gives no verdict');
    if (signal === 'SIGKILL')
      t.equal(run(repo, '-j1', 'exit', '200').status, 1, 'the next run can start');
    t.strictSame(leftovers(), [[], 1], 'nor a worktree');
  }
});
