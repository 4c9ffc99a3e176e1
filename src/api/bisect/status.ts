import { levelsOf, measuredCommits } from '../../adapter/bisect/measurements.js';
import { insideMerge, searchOf, type Bisection } from '../../adapter/bisect/search.js';
import { loadBisection } from '../../adapter/bisect/store.js';
import type { Session } from '../../adapter/session.js';
import type { BisectState } from '../../model/bisect/search.js';
import {
  BISECT_SET_NAMES,
  bisectSets,
  type BisectSetName,
  type Side,
  type Verdict,
} from '../../model/bisect/sets.js';
import { unique } from '../../model/collections.js';

export interface BisectStatus {
  state: BisectState;
  seeking: Side | null;
  /** The commit to test, while `testing`. */
  next: string | null;
  /** How many candidates are left. */
  remaining: number;
  culprits: string[];
  /** The common ancestor from which `extend` would go on. */
  extendTo: string | null;
  /** The size of each bisect set. */
  counts: Record<BisectSetName, number>;
  /** How many commits on side branches, besides `culprits`, may still be the real one. */
  unchecked: number;
  /** What `extend` would check out: `extendTo`, or else the best of the suspects. */
  extension: string | null;
  /** The culprit is a merge that brought the change about, with every parent checked. */
  blamesMerge: boolean;
  /** A search along first parents has ended on a merge of this many commits. `extend` goes on there. */
  withinMerge?: number;
  /** After a flaky or a metric run, the probability that the culprit is among `culprits`. */
  confidence?: number;
  /** After a metric run, the median of the measurements on each side. */
  metric?: Record<Side, number>;
  /** The commits on which a test has timed out. */
  timedOut?: string[];
  /** The files that changed during this run's tests, and the folder that keeps those changes. */
  putBack?: { files: string[]; keptIn: string };
  /** The marks that this call has made. */
  marked?: { id: string; verdict: Verdict }[];
  /** The marks that this call has taken back. */
  undone?: { id: string; verdict: Verdict }[];
  /** The run found this marked end to have the other `verdict`, and took its own marks back. */
  disputed?: { id: string; verdict: Side };
  /**
   * A flaky or a metric run found that the two ends don't differ, and dropped its results. With
   * `skippedEnds`, it could compare only other commits in their place.
   */
  alike?: { tests: number; failures: number; skippedEnds?: string[] };
}

const NO_COUNTS = Object.fromEntries(
  BISECT_SET_NAMES.map((name) => [name, 0]),
) as BisectStatus['counts'];

const NO_SEARCH = {
  seeking: null,
  next: null,
  remaining: 0,
  extendTo: null,
  unchecked: 0,
  extension: null,
  blamesMerge: false,
};

export async function bisectStatus(session: Session): Promise<BisectStatus> {
  const bisection = await loadBisection(session);
  if (!bisection) return { state: 'idle', ...NO_SEARCH, culprits: [], counts: { ...NO_COUNTS } };
  session.warnIfShallow();
  return statusOf(bisection);
}

export function statusOf(bisection: Bisection): BisectStatus {
  const { graph, marks, scope, stored } = bisection;
  const search = searchOf(bisection);
  const sets = bisectSets(graph.dag, marks);
  const idOf = (commit: number | null): string | null =>
    commit === null ? null : graph.idOf(commit);
  const isSettled = search.state === 'found' && search.unchecked === 0 && !scope;
  const parents = isSettled ? graph.dag.parentsOf(search.culprits[0]) : [];
  const confidence = stored.steps.at(-1)?.confidence;
  const inside = insideMerge(bisection, search);
  const metric = levelsOf(measuredCommits(bisection));
  const timedOut = unique(stored.steps.flatMap((step) => step.timedOut));
  return {
    state: search.state === 'idle' ? 'waiting' : search.state,
    seeking: search.seeking,
    next: idOf(search.next),
    remaining: search.remaining,
    culprits: search.culprits.map((commit) => graph.idOf(commit)),
    extendTo: idOf(search.extendTo),
    counts: {
      ...NO_COUNTS,
      ...Object.fromEntries(BISECT_SET_NAMES.map((name) => [name, sets[name]().count()])),
    },
    unchecked: search.unchecked,
    extension: idOf(search.extension ?? inside?.next ?? null),
    blamesMerge: parents.length > 1 && !parents.some((p) => marks[search.seeking ?? 'bad'].has(p)),
    ...(confidence === undefined ? {} : { confidence }),
    ...(inside && { withinMerge: inside.count }),
    ...(metric && { metric }),
    ...(timedOut.length > 0 && { timedOut }),
  };
}

/** The status of a run whose results contradict the marks that it was given. */
export function withoutAnswer({ counts }: BisectStatus): BisectStatus {
  return { state: 'inconsistent', ...NO_SEARCH, culprits: [], counts };
}
