// Runs of the bisection's model against a planted culprit, with no repository.
import { FlakyBelief } from '../../dist/model/bisect/flaky.js';
import { MetricBelief, MOST_MEASUREMENTS } from '../../dist/model/bisect/metric.js';
import { NoisySearch } from '../../dist/model/bisect/noisy.js';
import { RunPlan } from '../../dist/model/bisect/plan.js';
import { Dag } from '../../dist/model/index.js';
import { parentsInLine } from './random.js';

export function lineOf(size) {
  return Dag.fromParents(parentsInLine(size));
}

/** Topics of up to 12 commits, each forked a while ago and merged into the trunk. */
export function withMerges(random, size) {
  const [parents, trunk] = [[[]], [0]];
  while (parents.length < size) {
    parents.push([trunk[Math.max(0, trunk.length - 1 - random.below(10))]]);
    for (let more = random.below(12); more > 0; more--) parents.push([parents.length - 1]);
    trunk.push(parents.push([trunk.at(-1), parents.length - 1]) - 1);
  }
  return Dag.fromParents(parents);
}

export function runMarks(dag, { good, bad, skip = [] }) {
  const [given, tested] = [dag.setOf([...good, ...bad, ...skip]), dag.setOf()];
  return { good: dag.setOf(good), bad: dag.setOf(bad), skip: dag.setOf(skip), given, tested };
}

/** With several `jobs`, each round starts that many tests and waits for them all. */
export function plainRun(dag, ends, verdictOf, { jobs = 1 } = {}) {
  const marks = runMarks(dag, ends);
  const tests = [];
  for (let rounds = 0; ; rounds++) {
    const plan = new RunPlan(dag, marks);
    const batch = batchOf(plan, jobs);
    if (batch.length === 0)
      return { seeking: plan.seeking, culprits: [...plan.candidates.toArray()], tests, rounds };
    for (const commit of batch) {
      if (marks.tested.has(commit)) throw new Error(`${commit} is tested twice`);
      const verdict = verdictOf(commit);
      tests.push(commit);
      marks.tested.add(commit);
      if (!marks.given.has(commit)) marks[verdict].add(commit);
      else if (verdict !== 'skip' && !marks[verdict].has(commit))
        return { disputed: commit, tests };
    }
  }
}

export const flakyRun = (...args) => noisyRun(FlakyBelief.before, Infinity, ...args);
export const metricRun = (...args) => noisyRun(MetricBelief.before, MOST_MEASUREMENTS, ...args);

/** `resultOf` is also told how many tests came before. A run that gives up has null for its culprits. */
function noisyRun(prior, mostTests, dag, ends, resultOf, { confidence = 0.95, jobs = 1 } = {}) {
  const search = new NoisySearch(dag, runMarks(dag, ends), prior, confidence);
  for (let [tests, rounds] = [0, 0]; ; rounds++) {
    const ending = search.ending();
    if (ending) return { ...ending, culprits: [...ending.culprits.toArray()], tests, rounds };
    if (tests >= mostTests) return { culprits: null, tests, rounds };
    for (const commit of batchOf(search, jobs)) search.observe(commit, resultOf(commit, tests++));
  }
}

function batchOf(search, jobs) {
  const batch = [];
  for (let next; batch.length < jobs && (next = search.next(batch)) !== undefined;)
    batch.push(next);
  return batch;
}

/** Whether runs take at `most` so many tests, and are `right` so often, but for what chance explains. */
export function meetsGoals(runs, goals) {
  const [tests, right] = ['tests', 'right'].map((key) => meanOf(runs.map((run) => run[key])));
  return {
    ok: right.mean + right.leeway >= goals.right && tests.mean - tests.leeway <= goals.most,
    figures: `${tests.mean.toFixed(1)} tests, ${(100 * right.mean).toFixed(1)}% right`,
  };
}

/** The mean, and how far by chance alone a smaller sample may be from that of 500 runs. */
function meanOf(values) {
  const mean = values.reduce((sum, value) => sum + value) / values.length;
  const variance = values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length;
  return { mean, leeway: 3 * Math.sqrt(variance * Math.max(0, 1 / values.length - 1 / 500)) };
}
