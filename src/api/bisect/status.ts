import { readBisection } from '../../git/bisect-state.js';
import { readCommits } from '../../git/commits.js';
import { bisectSearch, type BisectState } from '../../model/bisect-search.js';
import {
  BISECT_SET_NAMES,
  bisectSets,
  type BisectSetName,
  type Side,
} from '../../model/bisect-sets.js';
import type { Session } from '../../adapter/session.js';
import { markedIds, marksOn } from '../../adapter/bisect/marks.js';
import { scopeOf } from '../../adapter/bisect/search.js';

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
}

const NO_COUNTS = Object.fromEntries(
  BISECT_SET_NAMES.map((name) => [name, 0]),
) as BisectStatus['counts'];

export async function bisectStatus(session: Session): Promise<BisectStatus> {
  const stored = await readBisection(session);
  if (!stored) {
    const nothing = { seeking: null, next: null, remaining: 0, culprits: [], extendTo: null };
    const extras = { unchecked: 0, extension: null, blamesMerge: false };
    return { state: 'idle', ...nothing, counts: { ...NO_COUNTS }, ...extras };
  }
  session.warnIfShallow();
  const graph = await session.graph([], markedIds(stored));
  const marks = marksOn(graph, stored);
  const search = bisectSearch(graph.dag, marks, await scopeOf(session, graph, stored, marks));
  const sets = bisectSets(graph.dag, marks);
  const idOf = (commit: number | null): string | null =>
    commit === null ? null : graph.idOf(commit);
  const culprits = search.culprits.map((commit) => graph.idOf(commit));
  const [next, extension] = [idOf(search.next), idOf(search.extension)];
  const isNarrowed = stored.firstParent || stored.paths.length > 0;
  const isSettled = search.state === 'found' && search.unchecked === 0 && !isNarrowed;
  return {
    state: search.state === 'idle' ? 'waiting' : search.state,
    seeking: search.seeking,
    next,
    remaining: search.remaining,
    culprits,
    extendTo: idOf(search.extendTo),
    counts: {
      ...NO_COUNTS,
      ...Object.fromEntries(BISECT_SET_NAMES.map((name) => [name, sets[name]().count()])),
    },
    unchecked: search.unchecked,
    extension,
    blamesMerge: isSettled && graph.dag.parentsOf(search.culprits[0]).length > 1,
  };
}

/** The subjects of the commits that a status names. */
export async function subjectsIn(
  { backend }: Session,
  { culprits, next, extension }: BisectStatus,
): Promise<Map<string, string>> {
  const commits = await readCommits(
    backend,
    [...culprits, next, extension].filter((id) => id !== null),
  );
  return new Map(commits.map(({ id, subject }) => [id, subject]));
}
