// Reads a revset from its tipmost commit down, and gives each commit with the edges to draw from it.
import type { Dag } from '../model/graph/dag.js';
import { EdgeFinder, type ShownEdge } from '../model/graph/shown-edges.js';
import type { Scan } from './scan.js';

export interface Drawn {
  commit: number;
  edges: ShownEdge[];
}

/** A commit waits until the scan has gone as far as its edges do. No batch is empty. */
export async function* withEdges(dag: Dag, scan: Scan): AsyncGenerator<Drawn[]> {
  const finder = new EdgeFinder(dag, scan.candidates);
  const judged = scan.isSettled ? scan.candidates.clone() : dag.setOf();
  let shown = judged.clone();
  let waiting: number[] = [];
  for await (const { members, examined } of scan.batchesFrom('last')) {
    for (const commit of examined) judged.add(commit);
    for (const commit of members) shown.add(commit);
    waiting = waiting.concat(members);

    // A parent may be years further down, and is quicker to look at now than to wait for.
    const unjudged = members
      .flatMap((commit) => dag.parentsOf(commit))
      .filter((parent) => scan.candidates.has(parent) && !judged.has(parent));
    if (unjudged.length > 0) shown = shown.or(await scan.members(dag.setOf(unjudged)));
    for (const commit of unjudged) judged.add(commit);

    const ready: Drawn[] = [];
    for (const commit of waiting) {
      const edges = finder.edgesOf(commit, shown, judged);
      if (!edges) break;
      ready.push({ commit, edges });
    }
    waiting = waiting.slice(ready.length);
    if (ready.length > 0) yield ready;
  }
}
