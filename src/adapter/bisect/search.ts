// A stored bisection as the model sees it, and where its search stands.
import type { Opened } from '../../git/backend.js';
import { newSide, type StoredBisection } from '../../git/bisect/state.js';
import { capability } from '../../git/capabilities/index.js';
import { RunPlan } from '../../model/bisect/plan.js';
import { bisectSearch, directionsOf, type BisectSearch } from '../../model/bisect/search.js';
import { opposite, type BisectMarks, type Side } from '../../model/bisect/sets.js';
import type { RunMarks } from '../../model/bisect/trust.js';
import type { CommitSet } from '../../model/graph/commit-set.js';
import { commitsOf, idsOf, type Graph } from '../../model/graph/commit-table.js';
import { firstParentAncestors } from '../../model/graph/generations.js';
import { marksOn } from './marks.js';

export interface Bisection {
  stored: StoredBisection;
  graph: Graph;
  marks: RunMarks;
  /** The commits that a session begun with `--first-parent` or with paths is confined to. */
  scope: CommitSet | undefined;
  /** No commit that is left touches the session's paths, so they no longer confine it. */
  hasLeftPaths?: boolean;
}

export async function bisectionOn(
  opened: Opened,
  graph: Graph,
  stored: StoredBisection,
): Promise<Bisection> {
  const marks = marksOn(graph, stored);
  const loggedBy = (isRun: boolean): CommitSet =>
    commitsOf(
      graph,
      stored.steps
        .filter(({ by }) => (by === 'run') === isRun)
        .flatMap((step) => [...step.marks.map(({ id }) => id), ...step.checked]),
    );
  const tested = loggedBy(true);
  const checked = commitsOf(
    graph,
    stored.steps.flatMap((step) => step.checked),
  );
  const given = marks.good
    .or(marks.bad)
    .or(marks.skip)
    .minus(tested)
    .or(checked)
    .or(loggedBy(false));
  const confinement = await confinementOf(opened, graph, stored, marks);
  return { stored, graph, marks: { ...marks, given, tested }, ...confinement };
}

/** A noisy search can't widen its scope later, so this adds all that follows the last change of the paths. */
export function fixedScope({
  stored,
  graph: { dag },
  marks,
  scope,
}: Bisection): CommitSet | undefined {
  if (!scope || stored.paths.length === 0) return scope;
  const all = stored.firstParent ? firstParentAncestors(dag, marks.good.or(marks.bad)) : dag.all();
  return scope.or(all.minus(dag.ancestors(scope)));
}

/** Mercurial's search, unless a run has ended or has met both a bug and its fix. */
export function searchOf({ stored, graph, marks, scope }: Bisection): BisectSearch {
  const { dag } = graph;
  const standing = (seeking: Side, candidates: CommitSet, next: number | null): BisectSearch => ({
    state: next !== null ? 'testing' : candidates.count() === 1 ? 'found' : 'ambiguous',
    seeking,
    next,
    remaining: candidates.count(),
    culprits: next === null ? [...candidates.toArray()] : [],
    unchecked: 0,
    extendTo: null,
    extension: null,
  });
  const named = commitsOf(graph, stored.steps.at(-1)?.culprits ?? []);
  const seeking = (['bad', 'good'] as const).find((side) => !named.and(marks[side]).isEmpty());
  if (seeking) return standing(seeking, named, null);
  if (!runHasMetBoth({ stored, graph, marks, scope })) return bisectSearch(dag, marks, scope);
  const plan = new RunPlan(dag, marks, scope);
  // A mark made by hand can't settle a commit that has one already.
  const unmarked = plan.wanted.minus(marks.good).minus(marks.bad);
  const next = unmarked.isEmpty()
    ? null
    : (plan.next([...plan.wanted.minus(unmarked).toArray()]) ?? null);
  return standing(plan.seeking, plan.candidates, next);
}

/** If a search along first parents has ended on a merge: the commits it merged, and one to test. */
export function insideMerge(
  { stored, graph: { dag }, marks }: Bisection,
  { culprits, seeking }: BisectSearch,
): { count: number; next: number } | undefined {
  if (!stored.firstParent || !seeking) return undefined;
  const ends = dag.setOf(culprits);
  const merged = dag.only(ends, marks[opposite(seeking)]).minus(firstParentAncestors(dag, ends));
  if (merged.isEmpty()) return undefined;
  const wider = bisectSearch(dag, marks);
  const next = wider.next ?? wider.extension;
  return next === null ? undefined : { count: merged.count(), next };
}

/** Whether a run has met a bug and its fix. Good before and after bad is then no contradiction. */
export function runHasMetBoth({ graph, marks }: Bisection): boolean {
  return !marks.tested.isEmpty() && directionsOf(graph.dag, marks).length === 2;
}

/** The one commit that the search has ended on, if no other can be to blame. */
export async function culpritOf(
  opened: Opened,
  graph: Graph,
  stored: StoredBisection,
): Promise<number | null> {
  const search = searchOf(await bisectionOn(opened, graph, stored));
  return search.state === 'found' && search.unchecked === 0 ? search.culprits[0] : null;
}

async function confinementOf(
  { backend }: Opened,
  graph: Graph,
  stored: StoredBisection,
  marks: BisectMarks,
): Promise<Pick<Bisection, 'scope' | 'hasLeftPaths'>> {
  if (stored.paths.length === 0 && !stored.firstParent) return { scope: undefined };
  const { dag } = graph;
  const directions = directionsOf(dag, marks);
  const newer = directions.length === 1 ? directions[0] : newSide(stored.terms);
  const withoutPaths = stored.firstParent ? firstParentAncestors(dag, marks[newer]) : undefined;
  if (stored.paths.length === 0 || marks[newer].isEmpty()) return { scope: withoutPaths };
  const older = marks[opposite(newer)].minus(dag.descendants(marks[newer]));
  const [tips, excluded] = [idsOf(graph, marks[newer]), idsOf(graph, older)];
  const git = capability(backend, 'bisecting', 'read a bisection that is limited to paths');
  const scope = commitsOf(graph, await git.commitsTouching(stored, tips, excluded));
  // If no candidate touches the paths, the marked end would be blamed just for being the last one.
  const hasLeftPaths = scope.and(dag.ancestors(dag.setOf([marks[newer].first() ?? 0]))).isEmpty();
  return hasLeftPaths ? { scope: withoutPaths, hasLeftPaths } : { scope };
}
