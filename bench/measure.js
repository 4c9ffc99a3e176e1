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

function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** The largest resident size of any one process of the job. */
function peakMegabytes(job) {
  if (process.platform !== 'linux' || !existsSync(GNU_TIME)) return '-';
  return Math.round(
    Number(runOnce(job, [GNU_TIME, '-f', '%M']).stderr.trim().split('\n').at(-1)) / 1024,
  );
}

export function printHeader(title) {
  console.log(`\n### ${title}\n\n| work | ms | beside | ms | ratio | goal | peak MB |`);
  console.log('| --- | --: | --- | --: | --: | --: | --: |');
}

/** Runs both in turn and prints a row. `agree` gets their outputs, and must return true. */
export function compare({ name, ours, peerName, peer, goal, runs, agree }) {
  const pairs = Array.from({ length: runs }, () => [runOnce(ours), runOnce(peer)]);
  for (const [mine, theirs] of pairs) {
    if (!agree(mine, theirs))
      throw new Error(`${name}: wrong answer\n${mine.stdout.slice(0, 500)}${mine.stderr}`);
  }
  const [ourMs, peerMs] = [0, 1].map((side) =>
    median(pairs.map((pair) => pair[side].ms)).toFixed(0),
  );
  const ratio = median(pairs.map(([mine, theirs]) => mine.ms / theirs.ms));
  const verdict = goal === undefined ? '' : `${goal}×${ratio > goal ? ' MISSED' : ''}`;
  console.log(
    `| ${[name, ourMs, peerName, peerMs, `${ratio.toFixed(2)}×`, verdict, peakMegabytes(ours)].join(' | ')} |`,
  );
}
