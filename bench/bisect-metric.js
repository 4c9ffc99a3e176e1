// How many tests `bisect run --metric` takes, and how often it is right, on simulated benchmarks.
// The figures don't depend on the machine. Alone: node bench/bisect-metric.js [RUNS [PATTERN]]
import { fileURLToPath } from 'node:url';
import { GRAPHS, simulate, TUNED, UNTUNED } from '../test/support/bisect-metric.js';

const RUNS = 500;

function cellsOf(runs, { most = Infinity, right: least = 0 }) {
  const meanOf = (key) => runs.reduce((sum, run) => sum + run[key], 0) / runs.length;
  const [tests, right] = [meanOf('tests'), meanOf('right')];
  return [
    `${tests.toFixed(1)} (${Math.max(...runs.map((run) => run.tests))})${tests > most ? ' MISSED' : ''}`,
    `${(100 * right).toFixed(1)}%${right < least ? ' MISSED' : ''}`,
  ];
}

export function benchBisectMetric(runs = RUNS, pattern = /./) {
  console.log(`\n| the step, in ${runs} runs | tests (most) | right | with merges | right |`);
  console.log('| --- | --: | --: | --: | --: |');
  for (const [name, kind] of Object.entries({ ...TUNED, ...UNTUNED })) {
    if (!pattern.test(name)) continue;
    const cells = Object.values(GRAPHS).map((graphOf) =>
      cellsOf(simulate(kind, graphOf, runs), kind),
    );
    console.log(`| ${[name, ...cells.flat()].join(' | ')} |`);
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  benchBisectMetric(Number(process.argv[2] ?? RUNS), new RegExp(process.argv[3] ?? '.'));
