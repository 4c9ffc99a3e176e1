import type { CommitTable, Segment } from './commit-table.js';
import { AmalgamError } from './errors.js';
import { IdTable } from './id-table.js';

/** Takes commits in any order and makes the rows that extend a table with them. */
export class SegmentBuilder {
  private readonly table: CommitTable;
  private readonly ids: IdTable;
  // By row of `ids`. A commit that is so far only known as a parent has a start of -1.
  private readonly times: number[] = [];
  private readonly starts: number[] = [];
  private readonly ends: number[] = [];
  /** A row of the table, or `~row` of `ids`. */
  private readonly edges: number[] = [];

  constructor(table: CommitTable) {
    this.table = table;
    this.ids = new IdTable(table.ids.width);
  }

  add(id: string, time: number, parents: readonly string[]): void {
    const reference = this.referenceTo(id);
    if (reference >= 0) return;
    this.times[~reference] = time;
    this.starts[~reference] = this.edges.length;
    for (const parent of parents) this.edges.push(this.referenceTo(parent));
    this.ends[~reference] = this.edges.length;
  }

  finish(): Segment {
    const { table, ids } = this;
    const dates = this.correctedDates();
    // Git lists the newest first, so the reverse is close to sorted.
    const order = new Int32Array(ids.size).map((_, i) => ids.size - 1 - i);
    order.sort((a, b) => dates[a] - dates[b] || ids.compareRows(a, b));
    const finalRow = new Int32Array(ids.size);
    order.forEach((row, position) => (finalRow[row] = table.size + position));
    const ends = new Int32Array(ids.size);
    const edges = new Int32Array(this.edges.length);
    let count = 0;
    order.forEach((row, position) => {
      for (let i = this.starts[row]; i < this.ends[row]; i++) {
        edges[count++] = this.edges[i] >= 0 ? this.edges[i] : finalRow[~this.edges[i]];
      }
      ends[position] = table.dag.edges.length + count;
    });
    return {
      ids: ids.pick(order),
      dates: dates.map((_, position) => dates[order[position]]),
      ends,
      edges: edges.subarray(0, count),
    };
  }

  private referenceTo(id: string): number {
    const known = this.table.size > 0 ? this.table.ids.find(id) : -1;
    if (known >= 0) return known;
    const row = this.ids.intern(id);
    if (row === this.starts.length) {
      this.times.push(0);
      this.starts.push(-1);
      this.ends.push(-1);
    }
    return ~row;
  }

  /** The later of a commit's own time and one second past each parent's corrected date. */
  private correctedDates(): Float64Array {
    const [UNSEEN, OPEN] = [-1, -2];
    // Far enough below 2^53 that adding one always makes a difference.
    const LATEST = 2 ** 50;
    const dates = new Float64Array(this.ids.size).fill(UNSEEN);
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
          const edge = this.edges[i];
          const parentDate = edge >= 0 ? this.table.dates[edge] : dates[~edge];
          if (parentDate === OPEN) throw this.broken(row, 'is its own ancestor');
          if (parentDate === UNSEEN) stack.push(~edge);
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
