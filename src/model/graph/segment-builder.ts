import type { CommitTable, Segment } from './commit-table.js';
import { AmalgamError } from '../errors.js';
import { IdTable } from './id-table.js';

/** Takes commits in any order and makes the rows that extend a table with them. */
export class SegmentBuilder {
  private readonly table: CommitTable;
  private readonly ids: IdTable;
  // By row of `ids`. A commit that is so far only known as a parent has a start of -1.
  private readonly times: number[] = [];
  private readonly starts: number[] = [];
  private readonly ends: number[] = [];
  private readonly edges: number[] = [];

  constructor(table: CommitTable) {
    this.table = table;
    this.ids = new IdTable(table.ids.width);
  }

  /** A commit that the table has already is passed over. */
  add(id: string, time: number, parents: readonly string[]): void {
    const row = this.rowOf(id);
    this.times[row] = time;
    this.starts[row] = this.edges.length;
    for (const parent of parents) this.edges.push(this.rowOf(parent));
    this.ends[row] = this.edges.length;
  }

  finish(): Segment {
    const { table, ids } = this;
    const finalRow = table.ids.locate(ids);
    const dates = this.correctedDates(finalRow);
    // Git lists the newest first, so the reverse is close to sorted.
    const order = finalRow.map((_, i) => ids.size - 1 - i).filter((row) => finalRow[row] < 0);
    order.sort((a, b) => dates[a] - dates[b] || ids.compareRows(a, b));
    order.forEach((row, position) => (finalRow[row] = table.size + position));
    const ends = new Int32Array(order.length);
    const edges = new Int32Array(this.edges.length);
    let count = 0;
    order.forEach((row, position) => {
      for (let i = this.starts[row]; i < this.ends[row]; i++)
        edges[count++] = finalRow[this.edges[i]];
      ends[position] = table.dag.edges.length + count;
    });
    return {
      ids: ids.pick(order),
      dates: new Float64Array(order.length).map((_, position) => dates[order[position]]),
      ends,
      edges: edges.subarray(0, count),
    };
  }

  private rowOf(id: string): number {
    const row = this.ids.intern(id);
    if (row === this.starts.length) {
      this.times.push(0);
      this.starts.push(-1);
      this.ends.push(-1);
    }
    return row;
  }

  /** The later of a commit's own time and one second past each parent's corrected date. */
  private correctedDates(tableRows: Int32Array): Float64Array {
    const [UNSEEN, OPEN] = [-1, -2];
    // Far enough below 2^53 that adding one always makes a difference.
    const LATEST = 2 ** 50;
    const dates = new Float64Array(this.ids.size).map((_, row) =>
      tableRows[row] < 0 ? UNSEEN : this.table.dates[tableRows[row]],
    );
    const stack: number[] = [];
    for (let start = this.ids.size - 1; start >= 0; start--) {
      if (dates[start] === UNSEEN) stack.push(start);
      while (stack.length > 0) {
        const row = stack[stack.length - 1];
        if (this.starts[row] < 0) throw this.broken(row, 'is missing');
        const depth = stack.length;
        let date = Math.min(Math.max(this.times[row], 0), LATEST);
        dates[row] = OPEN;
        for (let i = this.starts[row]; i < this.ends[row] && stack.length === depth; i++) {
          const parentDate = dates[this.edges[i]];
          if (parentDate === OPEN) throw this.broken(row, 'is its own ancestor');
          if (parentDate === UNSEEN) stack.push(this.edges[i]);
          date = Math.max(date, parentDate + 1);
        }
        if (stack.length === depth) {
          dates[row] = date;
          stack.pop();
        }
      }
    }
    return dates;
  }

  private broken(row: number, problem: string): AmalgamError {
    return new AmalgamError('unreadable', `commit ${this.ids.idAt(row)} ${problem}`);
  }
}
