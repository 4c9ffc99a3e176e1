// Which commit a run tests next: the one whose result is expected to tell the most.
import { chancesToWork, type Candidates } from './broken.js';
import { ancestorSums, entropy, LUMPS, lumpsOf } from './weights.js';
import { groupBy } from '../collections.js';
import type { CommitSet } from '../graph/commit-set.js';
import type { Dag } from '../graph/dag.js';

export interface Pool extends Candidates {
  /** The candidates, and every commit between them. */
  region: CommitSet;
}

/** The best open commit to test beside those that are `running`. */
export function bestTest(history: Dag, pool: Pool, running: readonly number[]): number | undefined {
  const free = pool.open.minus(history.setOf(running));
  if (free.isEmpty()) return undefined;
  // From here on, a commit is its position in `members`.
  const members = pool.region.toArray();
  const dag = history.restrictTo(members);
  const hope = chancesToWork(dag, members, pool);

  // A culprit among broken commits can't be singled out, so the aim is to halve those that work.
  // The running tests already divide them into parts, and what counts is to divide those further.
  const belowRunning = running.map((commit) => history.ancestors(history.setOf([commit])));
  const parts = groupBy(members.keys(), (i) =>
    belowRunning.map((below) => Number(below.has(members[i]))).join(''),
  );
  const gains = new Float64Array(dag.size);
  for (const part of parts.values()) {
    const weights = new Float64Array(dag.size);
    for (const i of part) weights[i] = hope[i];
    const total = part.reduce((sum, i) => sum + hope[i], 0);
    if (total === 0) continue;
    const lumps = lumpsOf(weights, Math.ceil(LUMPS / parts.size));
    ancestorSums(dag, lumps, (i) => hope[i]).forEach((below, i) => {
      gains[i] += hope[i] * total * entropy(below / total);
    });
  }
  let best = -1;
  members.forEach((commit, i) => {
    if (free.has(commit) && (best < 0 || gains[i] > gains[best])) best = i;
  });
  return members[best];
}
