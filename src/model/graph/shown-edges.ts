import type { CommitSet } from './commit-set.js';
import type { Dag } from './dag.js';

export interface ShownEdge {
  to: number;
  /** The edge passes through commits that are not shown. */
  hidden: boolean;
}

// What a walk knows of a commit. A value in between says which parent leads to it, from 1.
const [UNREACHED, IMPLIED] = [0, 255];

/**
 * The edges to draw when only some commits are shown: to each parent that is shown, and through
 * hidden commits to the nearest shown ancestors that no other edge leads to already.
 *
 *     A───b───C───d───E      With only the capitals shown, E has one edge, to C.
 *      \         /           The path through x leads to A, but so does C.
 *       ╰───x───╯
 */
export class EdgeFinder {
  /** Only through these can a path lead to a shown commit. */
  private readonly leading: CommitSet;
  private readonly marks: Uint8Array;

  /** `candidates` has every commit that may turn out to be shown. */
  constructor(
    private readonly dag: Dag,
    private readonly candidates: CommitSet,
  ) {
    this.leading = dag.descendants(candidates);
    this.marks = new Uint8Array(dag.size);
  }

  /**
   * In the order of the parents. `shown` need only be right for the commits in `judged`: if the
   * answer depends on another candidate, it is undefined.
   */
  edgesOf(commit: number, shown: CommitSet, judged = this.candidates): ShownEdge[] | undefined {
    const parents = [...new Set(this.dag.parentsOf(commit))].filter((p) => this.leading.has(p));
    if (parents.every((parent) => shown.has(parent)))
      return parents.map((to) => ({ to, hidden: false }));
    const isUnknown = (other: number): boolean => this.candidates.has(other) && !judged.has(other);
    const nearest = parents.some(isUnknown) ? undefined : this.walk(parents, shown, isUnknown);
    if (!nearest) return undefined;
    return parents.flatMap((parent, position): ShownEdge[] =>
      shown.has(parent)
        ? [{ to: parent, hidden: false }]
        : nearest
            .filter(({ to, via }) => via === position && !parents.includes(to))
            .map(({ to }) => ({ to, hidden: true })),
    );
  }

  /**
   * Goes down in commit order, so each commit is met after all that lead to it. A path is open until
   * it meets a shown commit, whose ancestors are then implied. The walk ends when none is open.
   */
  private walk(
    parents: number[],
    shown: CommitSet,
    isUnknown: (commit: number) => boolean,
  ): { to: number; via: number }[] | undefined {
    const { marks, leading } = this;
    const { starts, edges } = this.dag;
    parents.forEach((parent, position) => (marks[parent] = Math.min(position + 1, IMPLIED - 1)));
    const [top, nearest] = [Math.max(...parents), [] as { to: number; via: number }[]];
    let [open, bottom] = [parents.length, Math.min(...parents)];
    for (let commit = top; open > 0; commit--) {
      let mark = marks[commit];
      if (mark === UNREACHED) continue;
      if (mark !== IMPLIED) {
        if (isUnknown(commit)) break;
        open--;
        if (shown.has(commit)) {
          nearest.push({ to: commit, via: mark - 1 });
          mark = IMPLIED;
        }
      }
      for (let i = starts[commit]; i < starts[commit + 1]; i++) {
        const parent = edges[i];
        const known = marks[parent];
        if (known === IMPLIED || !leading.has(parent)) continue;
        if (known === UNREACHED && mark !== IMPLIED) open++;
        if (known !== UNREACHED && mark === IMPLIED) open--;
        if (known === UNREACHED || mark === IMPLIED || mark < known) marks[parent] = mark;
        if (parent < bottom) bottom = parent;
      }
    }
    marks.fill(UNREACHED, bottom, top + 1);
    return open === 0 ? nearest : undefined;
  }
}
