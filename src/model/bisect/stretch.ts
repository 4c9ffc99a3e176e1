import type { CommitSet } from '../graph/commit-set.js';
import type { Dag } from '../graph/dag.js';
import { ancestorsWithin, descendantsWithin } from '../graph/generations.js';

/** This many skipped commits within so many steps of each other look like a broken stretch. */
const [SEVERAL, NEAR] = [3, 4];
/** The share of the untested commits by which to go beyond them on each side. */
const MARGIN = 0.05;

/** The ends of a range to skip next, if `latest` is one of several skipped neighbours. */
export function stretchToSkip(
  dag: Dag,
  latest: number,
  skipped: CommitSet,
  untested: CommitSet,
): [number, number] | undefined {
  const here = dag.setOf([latest]);
  const near = ancestorsWithin(dag, here, NEAR).or(descendantsWithin(dag, here, NEAR));
  if (near.and(skipped).count() < SEVERAL) return undefined;
  const steps = NEAR + Math.ceil(MARGIN * untested.count());
  const from = ancestorsWithin(dag, here, steps).and(untested).first() ?? latest;
  const to = descendantsWithin(dag, here, steps).and(untested).last() ?? latest;
  const added = dag
    .range(dag.setOf([from]), dag.setOf([to]))
    .and(untested)
    .count();
  // Skipping all that is left would end the search with no answer.
  return added > 1 && added < untested.count() ? [from, to] : undefined;
}
