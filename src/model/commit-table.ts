import { Dag } from './dag.js';
import { IdTable } from './id-table.js';

/** Consecutive rows of a table. `ends` and `edges` count from the start of the whole table. */
export interface Segment {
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
}

/** Every commit met so far, parents first. It only grows, so it may hold unreachable commits. */
export class CommitTable {
  readonly ids: IdTable;
  dates: Float64Array = new Float64Array(0);
  dag = new Dag(new Int32Array(1), new Int32Array(0));

  constructor(idBytes: number, first?: Segment) {
    this.ids = new IdTable(idBytes, first?.ids);
    if (first) {
      this.dates = first.dates;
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
    this.ids.append(segment.ids);
    this.dag = new Dag(
      joinInts(this.dag.starts, segment.ends),
      joinInts(this.dag.edges, segment.edges),
    );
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
    const rows = this.inCommitOrder(this.dag.all().toArray());
    const dag = this.dag.restrictTo(rows);
    return new CommitTable(this.ids.width, {
      ids: this.ids.pick(rows),
      dates: new Float64Array(rows.length).map((_, i) => this.dates[rows[i]]),
      ends: dag.starts.subarray(1),
      edges: dag.edges,
    });
  }

  /** Tips that are not in the table, such as a tag of a blob, are passed over. */
  graphOf(tips: readonly string[]): Graph {
    const { ids } = this;
    const tipRows = tips.map((id) => ids.find(id)).filter((row) => row >= 0);
    const reachable = this.dag.ancestors(this.dag.setOf(tipRows)).toArray();
    const rows = this.inCommitOrder(reachable);
    const unchanged = rows === reachable && rows.length === this.size;
    let commitOfRow = rows;
    if (!unchanged) {
      commitOfRow = new Int32Array(this.size).fill(-1);
      for (let commit = 0; commit < rows.length; commit++) commitOfRow[rows[commit]] = commit;
    }
    return {
      dag: unchanged ? this.dag : this.dag.restrictTo(rows),
      idOf: (commit) => ids.idAt(rows[commit]),
      find: (id) => {
        const commit = commitOfRow[ids.find(id)] ?? -1;
        return commit < 0 ? undefined : commit;
      },
    };
  }

  /** Sorts only what follows the part that is in order already, and merges the two. */
  private inCommitOrder(rows: Int32Array): Int32Array {
    const { dates, ids } = this;
    const order = (a: number, b: number): number => dates[a] - dates[b] || ids.compareRows(a, b);
    let sorted = 1;
    while (sorted < rows.length && order(rows[sorted - 1], rows[sorted]) < 0) sorted++;
    if (sorted >= rows.length) return rows;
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
