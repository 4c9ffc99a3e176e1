// Walks that go down from the newest commit, and stop once older ones can't change the answer.
import { ALLOWANCE_FOR_SKEW } from '../../../model/graph/clock-skew.js';
import type { CommitVisitor } from '../../backend.js';
import type { CommitNode } from './links.js';

type ReadCommit = (id: string) => Promise<CommitNode>;

/** A heap that gives the newest commit first, and of two alike the one that was added first. */
class NewestFirst {
  private readonly heap: { node: CommitNode; turn: number }[] = [];
  private turns = 0;

  peek(): CommitNode | undefined {
    return this.heap.at(0)?.node;
  }

  push(node: CommitNode): void {
    let at = this.heap.push({ node, turn: this.turns++ }) - 1;
    while (at > 0 && this.lift(at)) at = (at - 1) >> 1;
  }

  pop(): CommitNode | undefined {
    const { heap } = this;
    const top = this.peek();
    const last = heap.pop();
    if (last && heap.length > 0) heap[0] = last;
    for (let child = 1; child < heap.length; child = 2 * child + 1) {
      if (child + 1 < heap.length && this.precedes(child + 1, child)) child++;
      if (!this.lift(child)) break;
    }
    return top;
  }

  private precedes(a: number, b: number): boolean {
    const { heap } = this;
    return (heap[b].node.time - heap[a].node.time || heap[a].turn - heap[b].turn) < 0;
  }

  /** Swaps an item with the one above it if they are out of order, and says whether it did. */
  private lift(at: number): boolean {
    const { heap } = this;
    const above = (at - 1) >> 1;
    if (!this.precedes(at, above)) return false;
    const item = heap[at];
    heap[at] = heap[above];
    heap[above] = item;
    return true;
  }
}

/** Visits `::tips` as it goes. */
export async function walkAll(
  read: ReadCommit,
  tips: readonly string[],
  visit: CommitVisitor,
): Promise<void> {
  const queue = new NewestFirst();
  const seen = new Set<string>();
  for (let ids = tips; ;) {
    for (const id of ids) {
      if (seen.has(id)) continue;
      seen.add(id);
      queue.push(await read(id));
    }
    const node = queue.pop();
    if (!node || visit(node.id, node.time, node.parents) === false) return;
    ids = node.parents;
  }
}

// The marks that flow from commits to their parents. `SETTLED` says that nothing is sought there.
const [LEFT, RIGHT, SETTLED] = [1, 2, 4];

/** Spreads marks down a history. A commit that gains a mark is queued, even for a second time. */
class Flood {
  readonly marks = new Map<string, number>();
  readonly queue = new NewestFirst();
  /** The queued commits that are not settled. */
  readonly open = new Set<string>();
  private readonly queued = new Set<string>();

  constructor(private readonly read: ReadCommit) {}

  async mark(ids: readonly string[], marks: number): Promise<void> {
    for (const id of ids) {
      const old = this.marks.get(id) ?? 0;
      if ((old | marks) === old) continue;
      this.marks.set(id, old | marks);
      if ((old | marks) & SETTLED) this.open.delete(id);
      else this.open.add(id);
      if (this.queued.has(id)) continue;
      this.queued.add(id);
      this.queue.push(await this.read(id));
    }
  }

  /** The newest commit that has marks to pass on. */
  next(): [CommitNode, number] {
    const node = this.queue.pop() as CommitNode;
    this.queued.delete(node.id);
    this.open.delete(node.id);
    return [node, this.marks.get(node.id) ?? 0];
  }

  isSettled(id: string): boolean {
    return ((this.marks.get(id) ?? 0) & SETTLED) !== 0;
  }
}

/** `::tips - ::excluded`, the newest first. */
export async function commitsOnlyIn(
  read: ReadCommit,
  tips: readonly string[],
  excluded: readonly string[],
): Promise<CommitNode[]> {
  const flood = new Flood(read);
  await flood.mark(excluded, SETTLED);
  await flood.mark(tips, LEFT);
  const found = new Map<string, CommitNode>();
  let oldest = Infinity;
  for (let spare = ALLOWANCE_FOR_SKEW; flood.open.size + found.size > 0 && spare > 0; spare--) {
    const newest = flood.queue.peek();
    if (!newest) break;
    if (flood.open.size > 0 || newest.time >= oldest) spare = ALLOWANCE_FOR_SKEW;
    const [node, marks] = flood.next();
    if (marks & SETTLED) found.delete(node.id);
    else {
      found.set(node.id, node);
      oldest = Math.min(oldest, node.time);
    }
    await flood.mark(node.parents, marks & SETTLED || LEFT);
  }
  return [...found.values()];
}

/** The newest of the common ancestors that no other one descends from. Dates only speed it up. */
export async function mergeBase(read: ReadCommit, a: string, b: string): Promise<string | null> {
  const { candidates } = await meet(read, a, [b]);
  const ids = candidates.sort((x, y) => y.time - x.time).map(({ id }) => id);
  for (const id of ids) {
    // With wrong dates, one candidate may be the ancestor of another.
    const others = ids.filter((other) => other !== id);
    if (others.length === 0 || !(await meet(read, id, others)).isReached) return id;
  }
  return null;
}

/** Finds where the ancestors of `left` meet those of `right`, and whether `right` reaches `left`. */
async function meet(
  read: ReadCommit,
  left: string,
  right: readonly string[],
): Promise<{ candidates: CommitNode[]; isReached: boolean }> {
  const flood = new Flood(read);
  await flood.mark([left], LEFT);
  await flood.mark(right, RIGHT);
  const common: CommitNode[] = [];
  while (flood.open.size > 0) {
    const [node, marks] = flood.next();
    const isCommon = marks === (LEFT | RIGHT);
    if (isCommon) common.push(node);
    await flood.mark(node.parents, isCommon ? marks | SETTLED : marks);
  }
  return {
    candidates: common.filter(({ id }) => !flood.isSettled(id)),
    isReached: common.some(({ id }) => id === left),
  };
}
