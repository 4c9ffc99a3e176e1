// Runs of the bisection's model against a planted culprit, with no repository.
import { FlakySearch } from '../../dist/model/bisect/flaky.js';
import { RunPlan } from '../../dist/model/bisect/plan.js';
import { Dag } from '../../dist/model/index.js';
import { range } from './random.js';

export function lineOf(size) {
  return Dag.fromParents(range(size).map((commit) => (commit === 0 ? [] : [commit - 1])));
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

export function flakyRun(dag, ends, verdictOf, { confidence = 0.95, jobs = 1 } = {}) {
  const search = new FlakySearch(dag, runMarks(dag, ends), confidence);
  for (let [tests, rounds] = [0, 0]; ; rounds++) {
    const ending = search.ending();
    if (ending) return { ...ending, culprits: [...ending.culprits.toArray()], tests, rounds };
    for (const commit of batchOf(search, jobs)) {
      search.observe(commit, verdictOf(commit));
      tests++;
    }
  }
}

function batchOf(search, jobs) {
  const batch = [];
  for (let next; batch.length < jobs && (next = search.next(batch)) !== undefined;)
    batch.push(next);
  return batch;
}
