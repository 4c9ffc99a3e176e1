// What a belief expects of the next test.
import type { Belief } from './belief.js';
import { ancestorSums, entropy, lumpsOf } from './weights.js';
import type { Dag } from '../graph/dag.js';

/** A single result tells little, so a coarse choice is as good as an exact one. */
const COARSE_LUMPS = 64;

export interface Gains {
  /** For each commit of the range, and for one that has none of them among its ancestors. */
  atMembers: Float64Array;
  atControl: number;
}

/**
 * What a test of each commit would tell, in bits: how uncertain its result is,
 * less how uncertain it would still be if the culprit and the test's ways were known.
 */
export function gainsOf(dag: Dag, belief: Belief<unknown>): Gains {
  const { groupOf } = belief;
  const { groups, none } = belief.estimates();
  const probabilities = belief.probabilities(groups);
  // Both terms for a commit with no candidate among its ancestors, and then what each adds.
  let failing = none.density * none.without.rate;
  let uncertain = none.density * none.without.noise;
  for (let i = 0; i < probabilities.length; i++) {
    failing += probabilities[i] * groups[groupOf[i]].without.rate;
    uncertain += probabilities[i] * groups[groupOf[i]].without.noise;
  }
  const lumps = lumpsOf(probabilities, COARSE_LUMPS);
  const [moreFailing, moreUncertain] = (['rate', 'noise'] as const).map((term) =>
    ancestorSums(dag, lumps, (i) => {
      const { withCulprit, without } = groups[groupOf[i]];
      return probabilities[i] * (withCulprit[term] - without[term]);
    }),
  );
  const atMembers = new Float64Array(probabilities.length);
  for (let i = 0, result = entropy(failing); i < atMembers.length; i++) {
    if (i === 0 || moreFailing[i] !== moreFailing[i - 1])
      result = entropy(failing + moreFailing[i]);
    atMembers[i] = result - uncertain - moreUncertain[i];
  }
  return { atMembers, atControl: entropy(failing) - uncertain };
}
