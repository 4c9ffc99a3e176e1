// How many tests a bisection takes, beside `git bisect run`. The counts don't depend on the load.
// Alone: node bench/bisect-tests.js [--cases N] [--only PATTERN] [SIZE | PATH]...
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { openRepository } from '../dist/index.js';
import { Dag } from '../dist/model/index.js';
import { plainRun } from '../test/support/bisect-runs.js';
import { range } from '../test/support/random.js';
import { casesOf, KINDS, releaseCycles, verdictIn } from './bisect-cases.js';
import { cloneOf, git, makeHistory } from './repositories.js';

const CASES = 30;
/** Our counts come from the model alone. For this many cases the executable must take the same. */
const CROSS_CHECKED = 3;
const GOALS = { 'release to release': 1.02, 'good end in mid-cycle': 1.03 };

/** Looks the commit up in the lists of the case, and counts itself. */
const TEST = `echo >>.git/tests; read -r id <.git/BISECT_HEAD
grep -q "$id" .git/broken && exit 125; ! grep -q "$id" .git/affected`;

/** The number of tests that `tool` takes. It must name the culprit, or list it among a few. */
function testsTaken(dir, tool, idOf, { bad, good, culprit, range: commits, broken, affected }) {
  const lists = { broken, affected: affected.and(commits) };
  for (const [name, set] of Object.entries(lists))
    writeFileSync(join(dir, '.git', name), [...set].map(idOf).join('\n'));
  writeFileSync(join(dir, '.git/tests'), '');
  git(dir, ['bisect', 'start', '--no-checkout', idOf(bad), idOf(good)]);
  const [program, ...args] = [...tool, 'bisect', 'run', 'sh', '-c', TEST];
  const { stderr } = spawnSync(program, args, { cwd: dir, encoding: 'utf8' });
  if (!git(dir, ['bisect', 'log']).includes(`first bad commit: [${idOf(culprit)}]`))
    throw new Error(`${tool.at(-1)} missed ${idOf(culprit)}\n${stderr}`);
  git(dir, ['bisect', 'reset']);
  return readFileSync(join(dir, '.git/tests')).length;
}

function printRow(name, { dir, cli }, { dag, idOf }, cases, goal) {
  const theirs = cases.map((one) => testsTaken(dir, ['git'], idOf, one));
  const ours = cases.map((one, i) => {
    const ends = { good: [one.good], bad: [one.bad] };
    const { culprits, tests } = plainRun(dag, ends, (commit) => verdictIn(one, commit));
    if (!culprits.includes(one.culprit)) throw new Error(`we missed ${idOf(one.culprit)}`);
    if (i < CROSS_CHECKED && testsTaken(dir, [process.execPath, cli], idOf, one) !== tests.length)
      throw new Error(`the executable and the model differ on ${idOf(one.culprit)}`);
    return tests.length;
  });
  const mean = (counts) => counts.reduce((sum, count) => sum + count) / counts.length;
  const ratio = mean(ours) / mean(theirs);
  const worst = Math.max(...ours.map((count, i) => count / theirs[i]));
  const cells = [
    ...[name, cases.length],
    ...[theirs, ours].map((counts) => `${mean(counts).toFixed(2)} (${Math.max(...counts)})`),
    ...[`${ratio.toFixed(3)}×`, `${worst.toFixed(2)}×`],
    goal(ratio, mean(ours)),
  ];
  console.log(`| ${cells.join(' | ')} |`);
}

/** 400 commits in a row, of which the 170th to the 230th are broken. */
function benchLine(context, cases) {
  const dir = join(context.dir, '.git/line');
  git('.', ['init', '-q', '-b', 'main', dir]);
  const commit = (n) =>
    `commit refs/heads/main\ncommitter Dev <dev@example.com> ${1e9 + n} +0000\ndata 0\n`;
  git(dir, ['fast-import', '--quiet'], range(400).map(commit).join(''));
  const ids = git(dir, ['rev-list', '--reverse', 'main']).split('\n');
  const dag = Dag.fromParents(range(400).map((n) => (n === 0 ? [] : [n - 1])));
  const broken = dag.setOf(range(61).map((n) => 169 + n));
  const findable = range(400).filter((n) => n > 0 && !broken.has(n) && !broken.has(n - 1));
  const planted = range(cases).map((i) => {
    const culprit = findable[Math.floor(((i + 0.5) * findable.length) / cases)];
    return {
      bad: 399,
      good: 0,
      culprit,
      range: dag.all(),
      broken,
      affected: dag.descendants(dag.setOf([culprit])),
    };
  });
  const goal = (_, tests) => `14 tests${tests > 14 ? ' MISSED' : ''}`;
  printRow(
    'a line of 400, 61 of them broken',
    { ...context, dir },
    { dag, idOf: (n) => ids[n] },
    planted,
    goal,
  );
}

/** `dir` is a clone to change freely, and `cli` the executable. */
export async function benchBisectTests(context, cases = CASES, only = /./) {
  const snapshot = await (await openRepository({ dir: context.dir })).snapshot();
  const releases = git(context.dir, ['tag'])
    .split('\n')
    .filter((name) => name !== '' && !name.includes('-'));
  const peeled = git(
    context.dir,
    ['cat-file', '--batch-check=%(objectname)'],
    releases.map((name) => `${name}^{}\n`).join(''),
  );
  const tagged = new Set(peeled.split('\n').map((id) => snapshot.commitOf(id)));
  const tip = snapshot.commitOf(git(context.dir, ['rev-parse', 'HEAD']));
  const cycles = releaseCycles(snapshot.dag, tip, tagged);

  console.log(
    '\n| tests to find a culprit | cases | Git: mean (most) | ours | ratio | worst case | goal |',
  );
  console.log('| --- | --: | --: | --: | --: | --: | --: |');
  if (cycles.length === 0) console.log('| no two release tags are far enough apart | | | | | | |');
  for (const kind of cycles.length === 0
    ? []
    : Object.keys(KINDS).filter((name) => only.test(name))) {
    const most = GOALS[kind] ?? 1;
    const goal = (ratio) => `${most}×${ratio > most ? ' MISSED' : ''}`;
    printRow(
      kind,
      context,
      { dag: snapshot.dag, idOf: (commit) => snapshot.idOf(commit) },
      casesOf(kind, snapshot.dag, cycles, cases),
      goal,
    );
  }
  if (only.test('a line')) benchLine(context, cases);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const options = {
    cases: { type: 'string', default: String(CASES) },
    only: { type: 'string', default: '.' },
  };
  const { values, positionals } = parseArgs({ allowPositionals: true, options });
  const cli = fileURLToPath(new URL('../dist/git-amalgam.cjs', import.meta.url));
  const scratch = mkdtempSync(join(tmpdir(), 'amalgam-bench-'));
  process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
  for (const [n, subject] of (positionals.length > 0 ? positionals : ['20000']).entries()) {
    const isSize = /^\d+$/.test(subject);
    const source = isSize ? join(scratch, `source-${n}`) : resolve(subject);
    if (isSize) await makeHistory(source, Number(subject));
    const dir = join(scratch, `clone-${n}`);
    cloneOf(source, dir);
    await benchBisectTests({ dir, cli }, Number(values.cases), new RegExp(values.only));
  }
}
