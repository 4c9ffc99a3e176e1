// Draws a graph from the top down, one commit at a time, children before their parents.
//
//     o        D     A lane is a column whose line runs down to one commit. A commit takes the
//     ├─╮            lane that leads to it, and opens one for each of its edges.
//     o ┆      C     A dotted lane stands for a path through commits that are not shown.
//     │ o      B
//     ├─╯            A link is a row whose horizontal line forks or joins lanes.
//     o        A
//
// When the lanes run out, those that have furthest to go are cut. Such a line ends in `↓`, and if
// no other leads to its commit, it comes back as `↑` just above that.
import type { ShownEdge } from '../../model/graph/shown-edges.js';
import { colored, type Color, type Part } from '../output.js';

/** The directions in which lines leave a cell. Their sum picks its character from `JOINTS`. */
const [UP, DOWN, LEFT, RIGHT] = [1, 2, 4, 8];
const JOINTS = ' ╵╷│╴╯╮┤╶╰╭├─┴┬┼';
const [CUT, RESUMED] = ['↓', '↑'];
const LANE_COLORS: Color[] = ['blue', 'magenta', 'cyan', 'red', 'green', 'yellow'];
/** Dotted lines say less than solid ones, and a sparse set has a great many. */
const MAX_DOTTED = 6;

interface Lane extends ShownEdge {
  color: Color;
}

/** Where a link meets a column: the directions of that column's line, and its colour. */
type Link = Map<number, { directions: number; color: Color }>;

export interface Rows {
  above: Part[][];
  /** The row with the commit's symbol, for its text to follow. */
  own: Part[];
  below: Part[][];
}

function isSameLine(a: ShownEdge | undefined, b: ShownEdge): boolean {
  return a?.to === b.to && a.hidden === b.hidden;
}

export class Lanes {
  /** By column. A free one is undefined. */
  private readonly lanes: (Lane | undefined)[] = [];
  /** The commits that a cut line was leading to. */
  private readonly cutOff = new Set<number>();
  private opened = 0;

  constructor(private readonly maxLanes: number) {}

  next(commit: number, symbol: Part, edges: readonly ShownEdge[]): Rows {
    const { column, color, above } = this.arriveAt(commit);
    const { kept, isCut } = this.makeRoom(edges);

    const own = this.row(
      (lane, i) => (i === column ? symbol : lane && vertical(lane, isCut(lane))),
      column,
    );
    if (kept.length < edges.length) own[2 * column + 1] = CUT;
    for (const edge of edges) if (!kept.includes(edge)) this.cutOff.add(edge.to);
    this.lanes.forEach((lane, i) => {
      if (!lane || !isCut(lane)) return;
      this.cutOff.add(lane.to);
      this.lanes[i] = undefined;
    });

    const link = this.leave(column, color, kept);
    const below = link.size > 1 ? [this.linkRow(link, column)] : [];
    while (this.lanes.length > 0 && !this.lanes.at(-1)) this.lanes.pop();
    // A dotted line needs a row to be seen. Without one below a root, the next commit in its
    // column would look like its parent.
    if (kept.length === 0 || kept.some(({ hidden }) => hidden))
      below.push(this.row((lane) => lane && vertical(lane)));
    return { above, own, below };
  }

  /** Ends the lanes that lead to a commit. It goes in the leftmost, or else in a free column. */
  private arriveAt(commit: number): { column: number; color: Color; above: Part[][] } {
    const wasCutOff = this.cutOff.delete(commit);
    const link: Link = new Map();
    this.lanes.forEach((lane, i) => {
      if (lane?.to === commit)
        link.set(i, { directions: link.size === 0 ? UP | DOWN : UP, color: lane.color });
    });
    const [column = this.freeColumn()] = link.keys();
    const color = link.get(column)?.color ?? this.newColor();
    const above = link.size > 1 ? [this.linkRow(link, column)] : [];
    if (link.size === 0 && wasCutOff) {
      const resumed = colored(color, RESUMED);
      above.push(this.row((lane, i) => (i === column ? resumed : lane && vertical(lane)), column));
    }
    for (const i of link.keys()) this.lanes[i] = undefined;
    return { column, color, above };
  }

  /**
   * Decides which edges to draw and which lanes to cut. Solid lines stay before dotted ones, and
   * those with a short way to go before the others.
   */
  private makeRoom(edges: readonly ShownEdge[]): {
    kept: readonly ShownEdge[];
    isCut: (line: ShownEdge) => boolean;
  } {
    const wanted = [
      ...this.lanes.filter((lane) => lane !== undefined),
      ...edges.filter((_, position) => this.laneToJoin(edges, position) === undefined),
    ].sort((a, b) => Number(a.hidden) - Number(b.hidden) || b.to - a.to);
    const solid = wanted.filter(({ hidden }) => !hidden).length;
    const cut = wanted.slice(Math.min(this.maxLanes, solid + MAX_DOTTED));
    const isCut = (line: ShownEdge): boolean => cut.some((other) => isSameLine(other, line));
    // Dropping an edge changes which of the others can join a lane.
    return edges.some(isCut)
      ? this.makeRoom(edges.filter((edge) => !isCut(edge)))
      : { kept: edges, isCut };
  }

  /**
   * Joining a lane that leads to the same commit keeps the drawing narrow. A merge's first edge
   * never does, since one link that both joins and forks could be read in two ways.
   */
  private laneToJoin(edges: readonly ShownEdge[], position: number): number | undefined {
    if (position === 0 && edges.length > 1) return undefined;
    const column = this.lanes.findIndex((lane) => isSameLine(lane, edges[position]));
    return column < 0 ? undefined : column;
  }

  /** Gives each edge a lane, and returns the link from the commit's column to those lanes. */
  private leave(column: number, color: Color, edges: readonly ShownEdge[]): Link {
    const { lanes } = this;
    const link: Link = new Map([[column, { directions: UP, color }]]);
    const open = (at: number, lane: Lane, directions: number): void => {
      lanes[at] = lane;
      link.set(at, { directions, color: lane.color });
    };
    edges.forEach((edge, position) => {
      const joined = this.laneToJoin(edges, position);
      const other = joined === undefined ? undefined : lanes[joined];
      if (joined === undefined || !other) {
        if (position === 0) open(column, { ...edge, color }, UP | DOWN);
        else open(this.freeColumn(), { ...edge, color: this.newColor() }, DOWN);
      } else if (position === 0 && joined > column) {
        // Two lanes become one, and the left one goes on.
        link.set(joined, { directions: UP, color: other.color });
        lanes[joined] = undefined;
        open(column, { ...edge, color }, UP | DOWN);
      } else open(joined, other, UP | DOWN);
    });
    return link;
  }

  private freeColumn(): number {
    let column = 0;
    while (this.lanes[column]) column++;
    return column;
  }

  /** The next colour in turn, and one that no open lane has if there is such. */
  private newColor(): Color {
    const start = this.opened++ % LANE_COLORS.length;
    const inTurn = [...LANE_COLORS.slice(start), ...LANE_COLORS.slice(0, start)];
    return inTurn.find((color) => !this.lanes.some((lane) => lane?.color === color)) ?? inTurn[0];
  }

  /** A cell and a gap for each column, as far as the last lane or `lastColumn`. */
  private row(
    cellOf: (lane: Lane | undefined, column: number) => Part | undefined,
    lastColumn = -1,
  ): Part[] {
    const last = Math.max(lastColumn, this.lanes.findLastIndex(Boolean));
    const parts: Part[] = [];
    for (let i = 0; i <= last; i++) parts.push(cellOf(this.lanes[i], i) ?? ' ', ' ');
    return parts;
  }

  /** The line passes behind the lanes that it doesn't meet. It has the colour of where it leads. */
  private linkRow(link: Link, column: number): Part[] {
    const ends = [...link].sort(([a], [b]) => a - b);
    const [left, right] = [ends[0][0], ends[ends.length - 1][0]];
    const horizontal = (position: number): Part => {
      const outward =
        position < column
          ? ends.findLast(([i]) => i <= position)
          : ends.find(([i]) => i > position);
      return colored((outward ?? ends[0])[1].color, JOINTS[LEFT | RIGHT]);
    };
    const parts = this.row((lane, i) => {
      const end = link.get(i);
      const sideways = (i > left ? LEFT : 0) | (i < right ? RIGHT : 0);
      if (end) return colored(end.color, JOINTS[end.directions | sideways]);
      return lane ? vertical(lane) : i > left && i < right ? horizontal(i) : undefined;
    }, right);
    for (let i = left; i < right; i++) parts[2 * i + 1] = horizontal(i);
    return parts;
  }
}

function vertical({ color, hidden }: Lane, isCut = false): Part {
  return colored(color, isCut ? CUT : hidden ? '┆' : '│');
}
