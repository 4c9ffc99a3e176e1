import type { LogEdge } from '../../api/log.js';

const [UP, DOWN, LEFT, RIGHT] = [1, 2, 4, 8];
/** Indexed by the directions in which a cell's lines leave it. */
const JOINTS = ' ╵╷│╴╯╮┤╶╰╭├─┴┬┼';

/**
 * Draws a graph row by row, children first. Each lane is a column that runs down to one commit,
 * dotted while it stands for a path through commits that are not shown.
 */
export class Lanes {
  private readonly lanes: (LogEdge | undefined)[] = [];

  /** The commit's own row, with the rows of lines to draw before and after it. */
  next(
    id: string,
    symbol: string,
    edges: readonly LogEdge[],
  ): { before: string[]; row: string; after: string[] } {
    const { lanes } = this;
    const arriving = lanes.flatMap((lane, i) => (lane?.id === id ? [i] : []));
    const column = arriving.at(0) ?? this.freeLane();
    const before: string[] = [];
    if (arriving.length > 1) {
      before.push(this.linked(arriving.map((i) => [i, i === column ? UP | DOWN : UP])));
      for (const i of arriving) lanes[i] = undefined;
    }
    lanes[column] = { id, hidden: false };
    const row = this.straight(column, symbol);

    // Joining a lane that leads to the same commit at once keeps the drawing narrow.
    const ends = new Map([[column, UP]]);
    const laneTo = (edge: LogEdge): number =>
      lanes.findIndex((lane) => lane?.id === edge.id && lane.hidden === edge.hidden);
    lanes[column] = undefined;
    for (const [position, edge] of edges.entries()) {
      // A merge keeps its own lane: one line for all that joins and forks would be ambiguous.
      const existing = position === 0 && edges.length > 1 ? -1 : laneTo(edge);
      const isFolded = position === 0 && existing > column;
      const lane =
        existing >= 0 && !isFolded ? existing : lanes[column] ? this.freeLane(ends) : column;
      if (isFolded) {
        ends.set(existing, UP);
        lanes[existing] = undefined;
      }
      ends.set(lane, (ends.get(lane) ?? (lane === existing ? UP : 0)) | DOWN);
      lanes[lane] = edge;
    }
    const after = ends.size > 1 ? [this.linked([...ends])] : [];
    while (lanes.length > 0 && !lanes.at(-1)) lanes.pop();
    // Without a row between them, a root would look like the child of the next commit in its lane.
    const needsGap = edges.length === 0 || edges.some(({ hidden }) => hidden);
    return { before, row, after: needsGap ? [...after, this.straight()] : after };
  }

  private freeLane(reserved?: ReadonlyMap<number, number>): number {
    let lane = 0;
    while (this.lanes[lane] || reserved?.has(lane)) lane++;
    return lane;
  }

  private straight(column = -1, symbol = ''): string {
    const cells = Array.from(this.lanes, (lane, i) => (i === column ? symbol : vertical(lane)));
    return cells.join(' ').trimEnd();
  }

  /** One horizontal line that joins the columns given. It passes over the lanes between them. */
  private linked(ends: [number, number][]): string {
    const directions = new Map(ends);
    const [left, right] = [Math.min(...directions.keys()), Math.max(...directions.keys())];
    let row = '';
    for (let i = 0; i < Math.max(this.lanes.length, right + 1); i++) {
      const sideways = (i > left && i <= right ? LEFT : 0) | (i >= left && i < right ? RIGHT : 0);
      const own = directions.get(i);
      if (own !== undefined) row += JOINTS[own | sideways];
      else row += this.lanes[i] ? vertical(this.lanes[i]) : JOINTS[sideways];
      row += sideways & RIGHT ? '─' : ' ';
    }
    return row.trimEnd();
  }
}

function vertical(lane: LogEdge | undefined): string {
  return !lane ? ' ' : lane.hidden ? '┆' : '│';
}
