import type { Opened } from '../../git/backend.js';
import { commitsTouching } from '../../git/bisect-commands.js';
import { newSide, type StoredBisection } from '../../git/bisect-state.js';
import { bisectSearch } from '../../model/bisect-search.js';
import { opposite, type BisectMarks } from '../../model/bisect-sets.js';
import type { CommitSet } from '../../model/commit-set.js';
import { commitsOf, idsOf, type Graph } from '../../model/commit-table.js';
import { firstParentAncestors } from '../../model/generations.js';
import { marksOn } from './marks.js';

/** The one commit that the search has ended on, if no other can be to blame. */
export async function culpritOf(
  opened: Opened,
  graph: Graph,
  stored: StoredBisection,
): Promise<number | null> {
  const marks = marksOn(graph, stored);
  const search = bisectSearch(graph.dag, marks, await scopeOf(opened, graph, stored, marks));
  return search.state === 'found' && search.unchecked === 0 ? search.culprits[0] : null;
}

/** The commits that a session begun with `--first-parent` or with paths is confined to. */
export async function scopeOf(
  { backend }: Opened,
  graph: Graph,
  stored: StoredBisection,
  marks: BisectMarks,
): Promise<CommitSet | undefined> {
  const newer = newSide(stored.terms);
  if (stored.paths.length === 0) {
    return stored.firstParent ? firstParentAncestors(graph.dag, marks[newer]) : undefined;
  }
  const [tips, excluded] = [idsOf(graph, marks[newer]), idsOf(graph, marks[opposite(newer)])];
  const touching = await commitsTouching(backend, stored, tips, excluded);
  return tips.length === 0 ? undefined : commitsOf(graph, touching);
}
