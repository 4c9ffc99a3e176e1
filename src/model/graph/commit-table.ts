import type { CommitSet } from './commit-set.js';
import { Dag } from './dag.js';
import { IdTable } from './id-table.js';

/** Consecutive rows of a table. `ends` and `edges` count from the start of the whole table. */
export interface Segment {
  /** May be longer than its rows need, which leaves a table room to grow without a copy. */
  ids: Uint8Array;
  /** Corrected dates. */
  dates: Float64Array;
  /** Where each row's parents end in the table's edges. */
  ends: Int32Array;
  edges: Int32Array;
}

/** The commits that some tips reach, numbered in commit order. */
export interface Graph {
  dag: Dag;
  idOf(commit: number): string;
  find(id: string): number | undefined;
  /** What commit order sorts by: the committer's time, or later if a parent's is. */
  correctedDateOf(commit: number): number;
  /** The commits whose ids start with these four or more hexadecimal digits. */
  withPrefix(digits: string): number[];
}

interface Numbering {
  dag: Dag;
  rowOf: (commit: number) => number;
  commitOf: (row: number) => number | undefined;
}

/** Earliest first. */
export function idsOf(graph: Graph, set: CommitSet): string[] {
  return [...set.toArray()].map((commit) => graph.idOf(commit));
}

/** Ids that the graph lacks are left out. */
export function commitsOf(graph: Graph, ids: Iterable<string>): CommitSet {
  return graph.dag.setOf([...ids].flatMap((id) => graph.find(id) ?? []));
}

/** Every commit met so far, parents first. It only grows, so it may hold unreachable commits. */
export class CommitTable {
  readonly ids: IdTable;
  dates: Float64Array = new Float64Array(0);
  dag = new Dag(new Int32Array(1), new Int32Array(0));
  /** How many rows from the start are in commit order. */
  private sortedRows = 0;

  /** `first` must be in commit order. */
  constructor(idBytes: number, first?: Segment) {
    this.ids = new IdTable(idBytes, first?.ids, first?.dates.length);
    if (first) {
      this.dates = first.dates;
      this.sortedRows = first.dates.length;
      this.dag = new Dag(joinInts(this.dag.starts, first.ends), first.edges);
    }
  }

  get size(): number {
    return this.dag.size;
  }

  append(segment: Segment): void {
    const dates = new Float64Array(this.size + segment.dates.length);
    dates.set(this.dates);
    dates.set(segment.dates, this.size);
    this.dates = dates;
    this.ids.append(segment.ids.subarray(0, segment.dates.length * this.ids.width));
    this.dag = new Dag(
      joinInts(this.dag.starts, segment.ends),
      joinInts(this.dag.edges, segment.edges),
    );
    const isInOrder = (row: number): boolean => row === 0 || this.order(row - 1, row) < 0;
    while (this.sortedRows < this.size && isInOrder(this.sortedRows)) this.sortedRows++;
  }

  rowsFrom(row: number): Segment {
    return {
      ids: this.ids.bytes(row),
      dates: this.dates.subarray(row),
      ends: this.dag.starts.subarray(row + 1),
      edges: this.dag.edges.subarray(this.dag.starts[row]),
    };
  }

  /** The same commits with all rows in commit order, which makes `graphOf` cheap. */
  sorted(): CommitTable {
    if (this.sortedRows === this.size) return this;
    const rows = this.inCommitOrder(this.dag.all().toArray());
    const dag = this.dag.restrictTo(rows);
    return new CommitTable(this.ids.width, {
      ids: this.ids.pick(rows),
      dates: new Float64Array(rows.length).map((_, i) => this.dates[rows[i]]),
      ends: dag.starts.subarray(1),
      edges: dag.edges,
    });
  }

  /** The graph of `tips`. `rows` is what `ids.rowsOf` gave for them, and maybe for more ids. */
  graphOf(tips: readonly string[], rows: ReadonlyMap<string, number>): Graph {
    const { ids, dates } = this;
    const rowOfId = (id: string): number => rows.get(id) ?? ids.find(id);
    const tipRows = this.dag.setOf(tips.map(rowOfId).filter((row) => row >= 0));
    const { dag, rowOf, commitOf } = this.numbering(this.dag.ancestors(tipRows));
    return {
      dag,
      idOf: (commit) => ids.idAt(rowOf(commit)),
      correctedDateOf: (commit) => dates[rowOf(commit)],
      find: (id) => commitOf(rowOfId(id)),
      withPrefix: (digits) => ids.rowsWithPrefix(digits).flatMap((row) => commitOf(row) ?? []),
    };
  }

  /** Numbers some rows in commit order. Often they are all, and their numbers stay as they are. */
  private numbering(members: CommitSet): Numbering {
    const ifAny = (commit: number): number | undefined => (commit >= 0 ? commit : undefined);
    if (this.sortedRows === this.size && members.count() === this.size)
      return { dag: this.dag, rowOf: (commit) => commit, commitOf: ifAny };
    const rows = this.inCommitOrder(members.toArray());
    const commits = new Int32Array(this.size).fill(-1);
    for (let commit = 0; commit < rows.length; commit++) commits[rows[commit]] = commit;
    return {
      dag: this.dag.restrictTo(rows),
      rowOf: (commit) => rows[commit],
      commitOf: (row) => ifAny(commits[row]),
    };
  }

  private order(a: number, b: number): number {
    return this.dates[a] - this.dates[b] || this.ids.compareRows(a, b);
  }

  /** Sorts only what follows the part that is in order already, and merges the two. */
  private inCommitOrder(rows: Int32Array): Int32Array {
    const order = this.order.bind(this);
    const sorted = rows.findLastIndex((row) => row < this.sortedRows) + 1;
    if (sorted === rows.length) return rows;
    const rest = rows.slice(sorted).sort(order);
    const merged = rows.slice();
    for (let to = rows.length - 1, a = sorted - 1, b = rest.length - 1; b >= 0; to--) {
      merged[to] = a >= 0 && order(rows[a], rest[b]) > 0 ? rows[a--] : rest[b--];
    }
    return merged;
  }
}

function joinInts(a: Int32Array, b: Int32Array): Int32Array {
  const joined = new Int32Array(a.length + b.length);
  joined.set(a);
  joined.set(b, a.length);
  return joined;
}
