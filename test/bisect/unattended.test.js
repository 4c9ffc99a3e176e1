// Runs that nobody watches: builds that change files, and tests that hang.
import { readdirSync } from 'node:fs';
import t from 'tap';
import { notePid, startRun, survivors } from '../support/bisect-processes.js';
import { bisectingLine, failsFrom } from '../support/lines.js';
import { hintsIn } from '../support/sandbox.js';

const run = (repo, ...args) => repo.tryAmalgam('bisect', 'run', ...args);
/** Long enough for a test that does next to nothing, on a busy machine too. */
const TIMEOUT = '--timeout=3';

/** A line whose lock file changes at every commit, with my edits, staged and not, and my notes. */
function editedLine(size, filesOf = () => ({})) {
  const files = (n) => ({
    lock: `${n}\n`,
    'src/a': 'a\n',
    'src/b': 'b\n',
    c: 'c\n',
    ...filesOf(n),
  });
  const made = bisectingLine(size, files);
  made.repo.sh('echo staged >>src/a; git add src/a; echo unstaged >>src/a; echo mine >notes');
  return made;
}

const workTreeOf = (repo) =>
  repo.sh(
    'git rev-parse HEAD; git status --short --branch; git diff; git diff --cached; cat notes',
  );

t.test('one run gets past a rewritten file, a broken stretch and a hang', async (t) => {
  for (const flags of [[], ['--jobs=2']]) {
    const { repo, ids } = editedLine(32);
    // Every job begins in the broken stretch, so no verdict can stop a test before one is skipped.
    const script = `#!/bin/sh\nn=$(cat n); echo rebuilt >>lock
      [ $n -lt 8 ] || [ $n -gt 23 ] || exit 125
      [ $n -lt 29 ] || { sleep 1000 & ${notePid(repo)}; wait; }`;
    repo.write('test.sh', script, 0o755);
    const before = workTreeOf(repo);
    const { status, stdout, stderr } = run(repo, ...flags, TIMEOUT, './test.sh');
    t.equal(status, 0, `the run succeeds ${flags}`);
    t.match(stdout, /first bad commit is \w+ c29\n[^]*its test timed out/, 'and names the culprit');
    t.match(stderr, 'is skipped', 'past the broken stretch');
    t.match(
      stderr,
      `${ids[29].slice(0, 7)} timed out after 3 s, and counts as bad`,
      'the hang is told',
    );
    t.equal(workTreeOf(repo), before, 'my work tree is as it was');
    t.strictSame(await survivors(repo), [], 'no child of a test is left');
  }
});

t.test('a test that leaves a merge unfinished', async (t) => {
  const { repo, ids } = bisectingLine(8);
  repo.sh(`git switch -qc fix ${ids[0]}; echo fix >fix; git add fix; git commit -qm fix
    git switch -q main; echo mine >notes`);
  const before = workTreeOf(repo);
  const { stdout } = run(repo, ...failsFrom(5, 'git merge -q --no-commit --no-ff fix'));
  t.match(stdout, /first bad commit is \w+ c5\n/, 'does not stop the run');
  t.equal(workTreeOf(repo), before, 'my work tree is as it was');
  t.not(repo.tryGit('rev-parse', '--verify', 'MERGE_HEAD').status, 0, 'with no merge in progress');
});

t.test('whatever a test does to tracked files is put back', async (t) => {
  const { repo, ids } = editedLine(4, () => ({ '.gitattributes': '* text=auto\n' }));
  const before = workTreeOf(repo);
  for (const [deed, files] of [
    ['echo rebuilt >>lock', ['lock']],
    ['rm lock c', ['c', 'lock']],
    ['chmod +x lock', ['lock']],
    ['echo rebuilt >>src/a', ['src/a']],
    ['rm -r src', ['src/a', 'src/b']],
    ['git reset -q --hard', ['src/a']],
    ['echo rebuilt >>lock; echo new >made; git add -A', ['lock', 'made']],
    ['git mv lock moved', ['lock', 'moved']],
    ['rm lock; mkdir lock; echo new >lock/made', ['lock', 'lock/made']],
    ['git rm -q --cached lock', ['lock']],
    ['git add src/a', undefined],
    ['echo rebuilt >>lock; git commit -qam build', ['lock']],
    ['git add -A; git commit -qm all', undefined],
    [`printf '%s\\r\\n' $(cat n) >lock`, undefined],
  ]) {
    const { culprits, putBack } = repo.json('bisect', 'run', '--json', ...failsFrom(2, deed));
    t.strictSame([culprits, putBack?.files], [[ids[2]], files], `the result after ${deed}`);
    t.equal(workTreeOf(repo), before, `my work tree after ${deed}`);
    repo.amalgam('bisect', 'undo', '--no-checkout');
  }
});

t.test('an edit of mine during a test is kept where the result says', async (t) => {
  const { repo } = editedLine(5);
  repo.git('switch', '-q', 'main');
  const edit = '[ -e .git/edited ] || { touch .git/edited; echo my thought >>c; }';
  const { stdout } = run(repo, ...failsFrom(2, edit));
  const [, folder] = /put back: c\nthose changes are kept in (.*)\n/.exec(stdout);
  t.equal(repo.git('branch', '--show-current'), 'main', 'the run ends where it began');
  repo.amalgam('bisect', 'reset');
  repo.git('apply', ...readdirSync(folder).map((name) => `${folder}/${name}`));
  t.equal(repo.read('c'), 'c\nmy thought\n', 'its patch brings the edit back');
});

t.test('a file that the build makes, and that later commits track', async (t) => {
  const { repo, ids } = editedLine(9, (n) => (n >= 6 ? { 'out/made': 'tracked' } : {}));
  const build = 'mkdir -p out; [ -e out/made ] || echo built >out/made';
  const { culprits, putBack } = repo.json('bisect', 'run', '--json', ...failsFrom(6, build));
  t.strictSame([culprits, putBack.files], [[ids[6]], ['out/made']], 'is moved out of the way');
  t.match(repo.sh(`cat '${putBack.keptIn}'/*/out/made`), /^built/, 'and kept');
});

t.test('what was in the way before the run stops it, and the hint spares the test', async (t) => {
  const many = Object.fromEntries(['p', 'q', 'r', 's', 't*'].map((name) => [name, 'tracked']));
  for (const [paths, folder] of [
    [['lock'], '.'],
    [['p'], 'src'],
    [Object.keys(many), '.'],
  ]) {
    const { repo, ids } = editedLine(9, (n) => (n >= 6 ? many : {}));
    for (const path of paths) repo.write(path, 'mine');
    repo.write(
      'test.sh',
      '#!/bin/sh\ncd "$(git rev-parse --show-toplevel)"; [ $(cat n) -lt 7 ]',
      0o755,
    );
    const [here, script] = [repo.at(folder), repo.path('test.sh')];
    const { status, stderr } = run(here, script);
    t.strictSame([status, repo.read(paths[0])], [1, 'mine'], `${paths} is not touched`);
    here.sh(hintsIn(stderr)[0]);
    t.strictSame(
      here.json('bisect', 'run', '--json', script).culprits,
      [ids[7]],
      'the run goes on',
    );
    t.equal(repo.read('src/a'), 'a\nstaged\nunstaged\n', 'my other edits have stayed');
  }
});

t.test('a run that is stopped in a test puts the files back too', async (t) => {
  for (const [signal, exit, flags] of [
    ['SIGINT', 130, []],
    ['SIGINT', 130, ['--timeout=1000']],
    ['SIGTERM', 143, ['--timeout=1000']],
  ]) {
    const { repo } = editedLine(5);
    const before = workTreeOf(repo);
    const script = `echo rebuilt | tee -a lock >>src/a; echo $$ >>.git/pids; exec sleep 1000`;
    const stop = await startRun(repo, [...flags, 'sh', '-c', script], 1);
    const { status, stderr } = await stop(signal);
    t.strictSame([status, workTreeOf(repo)], [exit, before], `${signal} ${flags}`);
    t.match(stderr, /the changes are kept in \//, 'and names where they are kept');
    t.strictSame(await survivors(repo), [], 'the test has ended');
  }
});

t.test('a timeout ends children that are deaf, or in a process group of their own', async (t) => {
  const { repo, ids } = bisectingLine(3);
  const hang = `trap '' TERM; sleep 1000 & ${notePid(repo)}; timeout 1000 sh -c "sleep 1000 & ${notePid(repo).replace('$', '\\$')}; wait"`;
  const result = repo.json(
    'bisect',
    'run',
    '--json',
    TIMEOUT,
    'sh',
    '-c',
    `[ $(cat n) = 0 ] || { ${hang}; }`,
  );
  t.strictSame([result.culprits, result.timedOut], [[ids[1]], [ids[1]]], 'JSON has the timeout');
  t.strictSame(await survivors(repo), [], 'none is left');
});

t.test('a timeout in the library', async (t) => {
  const { repo, ids } = bisectingLine(6);
  const api = await repo.open();
  const signals = [];
  const hangsFrom =
    (n, otherwise) =>
    (id, { signal }) =>
      ids.indexOf(id) < n ? otherwise : new Promise(() => signals.push(signal));
  for (const flaky of [false, true]) {
    const { culprits } = await api.bisectRun(hangsFrom(4, 'good'), { flaky, timeout: 0.01 });
    t.strictSame(culprits, [ids[4]], flaky ? 'is a failure of a flaky test' : 'is bad');
    await api.bisectUndo();
  }
  t.ok(signals.length > 0 && signals.every(({ aborted }) => aborted), 'the test hears of it');

  const warnings = [];
  const wary = await repo.open({ onWarning: (text) => warnings.push(text) });
  const { disputed } = await wary.bisectRun(hangsFrom(0), { timeout: 0.01 });
  t.strictSame(disputed, { id: ids[0], verdict: 'bad' }, 'one that is too short blames nobody');
  t.match(warnings.join(), 'the timeout may be too short', 'and says so');
});
