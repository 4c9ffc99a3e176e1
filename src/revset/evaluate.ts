import { entryOf } from '../model/collections.js';
import { CommitSet } from '../model/graph/commit-set.js';
import { commitsOf } from '../model/graph/commit-table.js';
import type { Dag } from '../model/graph/dag.js';
import {
  NO_CHILD,
  nthAncestors,
  nthParents,
  SEVERAL_CHILDREN,
  soleChildren,
} from '../model/graph/generations.js';
import { shortId } from '../model/wording.js';
import { COST, type Call, type Role } from './declaration.js';
import { FUNCTIONS } from './functions.js';
import { only } from './graph-functions.js';
import type { RevsetHost, Selection } from './host.js';
import { commitNamed } from './names.js';
import { Scan } from './scan.js';
import { childrenOf, mistake, textOf, type Node } from './syntax.js';

type NodeOf<T> = Node & { type: T };
type Applied = NodeOf<'call' | 'range' | 'only' | 'symmetric' | 'parent' | 'ancestor'>;

/** What is being asked of a node. */
interface Question {
  /** Only these commits of the result matter. */
  within: CommitSet;
  needsOrder: boolean;
  /**
   * If set, filters are not run. With true each passes every commit, which cheaply gives candidates
   * for the result. Under a `not` it must be false, and each passes none, to the same end.
   */
  assumed?: boolean | undefined;
}

function roleOf(node: Node): Role {
  if (node.type === 'call') return FUNCTIONS.get(node.name)?.role ?? 'whole';
  return ['and', 'or', 'not'].includes(node.type) ? 'wrapper' : 'whole';
}

/** Whether a filter can be left for later. That in `::file(x)` can't, since `::` needs all of it. */
function hasFilter(node: Node): boolean {
  const role = roleOf(node);
  return role === 'filter' || (role === 'wrapper' && childrenOf(node).some(hasFilter));
}

/** A set, in the order of a list that has all its members and maybe more. */
function narrowed(set: CommitSet, longer: Int32Array | undefined): Selection {
  if (!longer || longer.length === set.count()) return { set, order: longer };
  const order = new Int32Array(set.count());
  for (let from = 0, to = 0; from < longer.length; from++) {
    if (set.has(longer[from])) order[to++] = longer[from];
  }
  return { set, order };
}

/** One revset on one graph. */
export class Evaluator {
  private readonly dag: Dag;
  private readonly all: CommitSet;
  private readonly costs = new Map<Node, number>();
  /** Results that don't depend on `within`, kept for all the batches of a scan. */
  private readonly wholeResults = new Map<Node, CommitSet | Selection>();
  private readonly keptByCalls = new Map<Node, Promise<unknown>>();

  constructor(private readonly host: RevsetHost) {
    this.dag = host.graph.dag;
    this.all = this.dag.all();
  }

  select(node: Node): Promise<Selection> {
    return this.answer(node, { within: this.all, needsOrder: true });
  }

  /** Does the cheap work now, and leaves the filters to be run on a batch at a time. */
  async scan(node: Node, needsOrder: boolean): Promise<Scan> {
    const assumed = hasFilter(node) ? true : undefined;
    const { set, order } = await this.answer(node, { within: this.all, needsOrder, assumed });
    const sieve = assumed && {
      sift: (some: CommitSet) => this.setOf(node, some),
      readsContent: this.costOf(node) >= COST.blobs,
    };
    return new Scan(this.dag, set, needsOrder ? order : undefined, sieve);
  }

  /** Puts commits that are known to be in the node's result in its order. */
  order(node: Node, members: CommitSet): Promise<Selection> {
    return this.answer(node, { within: members, needsOrder: true, assumed: true });
  }

  private async setOf(node: Node, within = this.all, assumed?: boolean): Promise<CommitSet> {
    return (await this.answer(node, { within, needsOrder: false, assumed })).set;
  }

  private async answer(node: Node, question: Question): Promise<Selection> {
    const { within } = question;
    const result = await this.compute(node, question);
    const { set, order } = result instanceof CommitSet ? { set: result, order: undefined } : result;
    if (within === this.all) return { set, order };
    return narrowed(set.and(within), question.needsOrder ? order : undefined);
  }

  private async compute(node: Node, question: Question): Promise<CommitSet | Selection> {
    const { within, assumed } = question;
    if (node.type === 'name') return this.dag.setOf([commitNamed(this.host, node)]);
    if (node.type === 'and') return this.intersection(node.terms, question);
    if (node.type === 'or') return this.union(node.terms, question);
    if (node.type === 'not') {
      const opposite = assumed === undefined ? undefined : !assumed;
      return within.minus(await this.setOf(node.set, within, opposite));
    }
    const role = roleOf(node);
    if (role === 'filter' && assumed !== undefined) {
      // Run on no commit, a filter still finds what is wrong with its arguments.
      await this.apply(node, { within: this.dag.setOf(), needsOrder: false });
      return assumed ? within : this.dag.setOf();
    }
    if (role !== 'whole') return this.apply(node, question);

    const result = this.wholeResults.get(node) ?? (await this.apply(node, question));
    if (assumed !== undefined) this.wholeResults.set(node, result);
    return result;
  }

  private async apply(node: Applied, question: Question): Promise<CommitSet | Selection> {
    const { dag } = this;
    switch (node.type) {
      case 'call':
        return FUNCTIONS.get(node.name)?.run(this.callOf(node, question)) ?? dag.setOf();
      case 'range': {
        const after = node.from ? dag.descendants(await this.setOf(node.from)) : this.all;
        return node.to ? after.and(dag.ancestors(await this.setOf(node.to))) : after;
      }
      case 'only':
        return only(dag, await this.setOf(node.set), node.other && (await this.setOf(node.other)));
      case 'symmetric': {
        const [a, b] = [await this.setOf(node.set), await this.setOf(node.other ?? node.set)];
        return dag.only(a, b).or(dag.only(b, a));
      }
      case 'parent':
        return nthParents(dag, await this.setOf(node.set), node.n);
      case 'ancestor':
        if (node.n < 0) return this.nthDescendants(node, await this.setOf(node.set), -node.n);
        return nthAncestors(dag, await this.setOf(node.set), node.n);
    }
  }

  /** Each term sees only what the cheaper ones have left. The first gives the order. */
  private async intersection(terms: Node[], question: Question): Promise<Selection> {
    let set = question.within;
    let order: Int32Array | undefined;
    for (const term of this.cheapestFirst(terms)) {
      const needsOrder = question.needsOrder && term === terms[0];
      const selection = await this.answer(term, { ...question, within: set, needsOrder });
      set = selection.set;
      if (needsOrder) order = selection.order;
    }
    return narrowed(set, order);
  }

  private async union(terms: Node[], { within, assumed }: Question): Promise<CommitSet> {
    let set = this.dag.setOf();
    for (const term of this.cheapestFirst(terms)) {
      if (term.type === 'name') set.add(commitNamed(this.host, term));
      else set = set.or(await this.setOf(term, within.minus(set), assumed));
    }
    return set;
  }

  private cheapestFirst(terms: Node[]): Node[] {
    return terms.toSorted((a, b) => this.costOf(a) - this.costOf(b));
  }

  private costOf(node: Node): number {
    let cost = this.costs.get(node);
    if (cost === undefined) {
      const own = node.type === 'call' ? (FUNCTIONS.get(node.name)?.cost ?? 0) : 0;
      cost = childrenOf(node).reduce((most, child) => Math.max(most, this.costOf(child)), own);
      this.costs.set(node, cost);
    }
    return cost;
  }

  private nthDescendants(node: Node, set: CommitSet, n: number): CommitSet {
    const child = soleChildren(this.dag);
    const result = this.dag.setOf();
    for (let commit of set.toArray()) {
      for (let step = 0; step < n && commit !== NO_CHILD; step++) {
        if (child[commit] === SEVERAL_CHILDREN) {
          const id = shortId(this.host.graph.idOf(commit));
          throw mistake(node, `${id} has more than one child, so ~-${n} is ambiguous`);
        }
        commit = child[commit];
      }
      if (commit !== NO_CHILD) result.add(commit);
    }
    return result;
  }

  private callOf(node: NodeOf<'call'>, question: Question): Call {
    const { host, dag } = this;
    const { args } = node;
    const setAt = (position: number): Node => args[position] as Node;
    const text = (position: number): string => textOf(args[position]);
    return {
      host,
      dag,
      within: question.within,
      needsOrder: question.needsOrder,
      cost: this.costOf(node),
      count: args.length,
      has: (position) => args[position] !== undefined,
      set: (position) => this.setOf(setAt(position)),
      scan: (position, needsOrder) => this.scan(setAt(position), needsOrder),
      wrapped: (position, settle) =>
        this.answer(setAt(position), settle ? { ...question, assumed: undefined } : question),
      kept: <T>(make: () => Promise<T>) => entryOf(this.keptByCalls, node, make) as Promise<T>,
      text,
      number: (position, fallback) => (args[position] ? Number(text(position)) : fallback),
      commitsOf: (ids) => commitsOf(host.graph, ids),
      fail: (position, message, code) => mistake(args[position] ?? node, message, code),
    };
  }
}
