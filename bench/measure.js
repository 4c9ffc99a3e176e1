import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const GNU_TIME = '/usr/bin/time';

/** A job is `{ command, args, cwd, input, env, before }`. `before` runs untimed ahead of each run. */
function runOnce({ command, args, cwd, input = '', env, before }, wrapper = []) {
  before?.();
  const [file, ...rest] = [...wrapper, command, ...args];
  const start = process.hrtime.bigint();
  const result = spawnSync(file, rest, { cwd, input, env, encoding: 'utf8', maxBuffer: 1 << 30 });
  const ms = Number(process.hrtime.bigint() - start) / 1e6;
  if (result.status !== 0) throw new Error(`${command} ${args.join(' ')}: ${result.stderr}`);
  return { ms, stdout: result.stdout, stderr: result.stderr };
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** The largest resident size of any one process of the job. */
function peakMegabytes(job) {
  if (process.platform !== 'linux' || !existsSync(GNU_TIME)) return '-';
  return Math.round(
    Number(runOnce(job, [GNU_TIME, '-f', '%M']).stderr.trim().split('\n').at(-1)) / 1024,
  );
}

export function printRow(cells) {
  console.log(`| ${cells.join(' | ')} |`);
}

/** Runs the jobs in turn, `runs` times. `agree` gets each round's outputs, and must return true. */
export function rounds(name, jobs, runs, agree) {
  return Array.from({ length: runs }, () => {
    const round = jobs.map((job) => runOnce(job));
    const [{ stdout, stderr }] = round;
    if (!agree(...round))
      throw new Error(`${name}: wrong answer\n${stdout.slice(0, 500)}${stderr}`);
    return round.map(({ ms }) => ms);
  });
}

export function printHeader(title) {
  console.log(`\n### ${title}\n\n| work | ms | beside | ms | ratio | peak MB |`);
  console.log('| --- | --: | --- | --: | --: | --: |');
}

/** Prints a row with the ratio of two jobs' times. */
export function compare({ name, ours, peerName, peer, runs, agree }) {
  const pairs = rounds(name, [ours, peer], runs, agree);
  const [ourMs, peerMs] = [0, 1].map((side) => median(pairs.map((pair) => pair[side])).toFixed(0));
  const ratio = median(pairs.map(([mine, theirs]) => mine / theirs));
  printRow([name, ourMs, peerName, peerMs, `${ratio.toFixed(2)}×`, peakMegabytes(ours)]);
}

export function printAddedHeader(title) {
  console.log(`\n### ${title}\n\n| command | ms without | ms added | in \`node -e 0\` |`);
  console.log('| --- | --: | --: | --: |');
}

/** Prints a row with the time that `ours` takes beyond `base`, also as a share of `unit`'s. */
export function compareAdded({ name, ours, base, unit, runs, agree }) {
  const times = rounds(name, [ours, base, unit], runs, agree);
  const added = median(times.map(([mine, without]) => mine - without));
  const [baseMs, unitMs] = [1, 2].map((job) => median(times.map((round) => round[job])));
  printRow([name, baseMs.toFixed(0), added.toFixed(0), (added / unitMs).toFixed(2)]);
}
