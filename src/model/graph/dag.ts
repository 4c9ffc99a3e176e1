import { CommitSet } from './commit-set.js';
import { usageError } from '../errors.js';

/**
 * A history whose commits are the integers from 0, parents before children.
 * That order makes every reachability query one pass, with no stack and no queue.
 */
export class Dag {
  readonly size: number;
  /** The parents of `c` are `edges[starts[c]]` up to `edges[starts[c + 1]]`. @internal */
  readonly starts: Int32Array;
  /** @internal */
  readonly edges: Int32Array;

  /** @internal */
  constructor(starts: Int32Array, edges: Int32Array) {
    this.size = starts.length - 1;
    this.starts = starts;
    this.edges = edges;
  }

  /** `Dag.fromParents([[], [0], [0], [1, 2]])` is a diamond. */
  static fromParents(parents: readonly (readonly number[])[]): Dag {
    const starts = new Int32Array(parents.length + 1);
    parents.forEach((list, commit) => {
      if (!list.every((parent) => Number.isInteger(parent) && parent >= 0 && parent < commit)) {
        throw usageError(`commit ${commit} has a parent that does not come before it`);
      }
      starts[commit + 1] = starts[commit] + list.length;
    });
    return new Dag(starts, Int32Array.from(parents.flat()));
  }

  setOf(commits: Iterable<number> = []): CommitSet {
    return new CommitSet(this.size, commits);
  }

  all(): CommitSet {
    return CommitSet.full(this.size);
  }

  parentsOf(commit: number): number[] {
    const parents: number[] = [];
    for (let i = this.starts[commit]; i < this.starts[commit + 1]; i++) parents.push(this.edges[i]);
    return parents;
  }

  /** `::set` */
  ancestors(set: CommitSet): CommitSet {
    const result = set.clone();
    this.addParents(result, result);
    return result;
  }

  /** `set::` */
  descendants(set: CommitSet): CommitSet {
    const result = set.clone();
    this.addChildren(result, result);
    return result;
  }

  /** `from::to` */
  range(from: CommitSet, to: CommitSet): CommitSet {
    return this.descendants(from).and(this.ancestors(to));
  }

  /** `::set - ::excluded` */
  only(set: CommitSet, excluded: CommitSet): CommitSet {
    return this.ancestors(set).minus(this.ancestors(excluded));
  }

  parents(set: CommitSet): CommitSet {
    const result = this.setOf();
    this.addParents(set, result);
    return result;
  }

  children(set: CommitSet): CommitSet {
    const result = this.setOf();
    this.addChildren(set, result);
    return result;
  }

  /** `set - parents(set)` */
  heads(set: CommitSet): CommitSet {
    return set.minus(this.parents(set));
  }

  /** `set - children(set)` */
  roots(set: CommitSet): CommitSet {
    return set.minus(this.children(set));
  }

  /** What is in `::c` for every `c` of the set; nothing for an empty set. */
  commonAncestors(set: CommitSet): CommitSet {
    if (set.first() === set.last()) return this.ancestors(set);
    // A member that descends from another adds no constraint.
    const earliest = set.minus(this.children(this.descendants(set)));
    let common = this.all();
    for (const commit of earliest.toArray()) {
      common = common.and(this.ancestors(this.setOf([commit])));
      if (common.isEmpty()) break;
    }
    return common;
  }

  /** The history of `members` alone, renumbered in the order given. @internal */
  restrictTo(members: Int32Array): Dag {
    const renumbered = new Int32Array(this.size).fill(-1);
    const starts = new Int32Array(members.length + 1);
    const edges = new Int32Array(this.edges.length);
    let count = 0;
    for (let commit = 0; commit < members.length; commit++) {
      const old = members[commit];
      renumbered[old] = commit;
      for (let i = this.starts[old]; i < this.starts[old + 1]; i++) {
        if (renumbered[this.edges[i]] >= 0) edges[count++] = renumbered[this.edges[i]];
      }
      starts[commit + 1] = count;
    }
    return new Dag(starts, edges.subarray(0, count));
  }

  // These two loops are most of a query, which is over before calls in them would be inlined.

  private addParents(children: CommitSet, result: CommitSet): void {
    const { starts, edges } = this;
    const [from, to] = [children.words, result.words];
    for (let commit = children.last() ?? -1; commit >= 0; commit--) {
      if ((from[commit >>> 5] & (1 << commit)) === 0) continue;
      for (let i = starts[commit], end = starts[commit + 1]; i < end; i++)
        to[edges[i] >>> 5] |= 1 << edges[i];
    }
  }

  private addChildren(parents: CommitSet, result: CommitSet): void {
    const { starts, edges, size } = this;
    const [from, to] = [parents.words, result.words];
    for (let commit = parents.first() ?? size; commit < size; commit++) {
      let found = 0;
      for (let i = starts[commit], end = starts[commit + 1]; i < end; i++)
        found |= from[edges[i] >>> 5] >>> edges[i];
      to[commit >>> 5] |= (found & 1) << commit;
    }
  }
}
