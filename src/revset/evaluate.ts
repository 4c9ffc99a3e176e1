import { CommitSet } from '../model/commit-set.js';
import { commitsOf } from '../model/commit-table.js';
import type { Dag } from '../model/dag.js';
import {
  NO_CHILD,
  nthAncestors,
  nthParents,
  SEVERAL_CHILDREN,
  soleChildren,
} from '../model/generations.js';
import { didYouMean, shortId } from '../model/wording.js';
import type { Call } from './declaration.js';
import { FUNCTIONS } from './functions.js';
import { only } from './graph-functions.js';
import type { RevsetHost, Selection } from './host.js';
import { childrenOf, mistake, type Node } from './syntax.js';

type NodeOf<T> = Node & { type: T };

export function evaluate(source: string, root: Node, host: RevsetHost): Promise<Selection> {
  return new Evaluator(source, host).select(root);
}

class Evaluator {
  private readonly dag: Dag;
  private readonly all: CommitSet;
  private readonly costs = new Map<Node, number>();

  constructor(
    private readonly source: string,
    private readonly host: RevsetHost,
  ) {
    this.dag = host.graph.dag;
    this.all = this.dag.all();
  }

  /** The node's commits that are in `within`. */
  async select(node: Node, within = this.all): Promise<Selection> {
    const result = await this.compute(node, within);
    const { set, order } = result instanceof CommitSet ? { set: result, order: undefined } : result;
    if (within === this.all) return { set, order };
    return { set: set.and(within), order: order?.filter((commit) => within.has(commit)) };
  }

  private async setOf(node: Node, within?: CommitSet): Promise<CommitSet> {
    return (await this.select(node, within)).set;
  }

  private async compute(node: Node, within: CommitSet): Promise<CommitSet | Selection> {
    const { dag } = this;
    switch (node.type) {
      case 'name':
        return dag.setOf([this.commitNamed(node)]);
      case 'call':
        return FUNCTIONS.get(node.name)?.run(this.callOf(node, within)) ?? dag.setOf();
      case 'not':
        return within.minus(await this.setOf(node.set, within));
      case 'and':
        return this.intersection(node.terms, within);
      case 'or':
        return this.union(node.terms, within);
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
  private async intersection(terms: Node[], within: CommitSet): Promise<Selection> {
    let set = within;
    let order: Int32Array | undefined;
    for (const term of this.cheapestFirst(terms)) {
      const selection = await this.select(term, set);
      set = selection.set;
      if (term === terms[0]) order = selection.order;
    }
    return { set, order: order?.filter((commit) => set.has(commit)) };
  }

  private async union(terms: Node[], within: CommitSet): Promise<CommitSet> {
    let set = this.dag.setOf();
    for (const term of this.cheapestFirst(terms)) {
      if (term.type === 'name') set.add(this.commitNamed(term));
      else set = set.or(await this.setOf(term, within.minus(set)));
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

  private commitNamed(node: NodeOf<'name'>): number {
    const { host, dag } = this;
    const { name } = node;
    const commit = host.graph.find(host.resolved.get(name) ?? '');
    if (commit !== undefined) return commit;
    if (name === 'tip' && dag.size > 0) return dag.size - 1;
    let message = `unknown name "${name}"${didYouMean(name, host.knownNames())}`;
    if (['HEAD', '@', '.', 'tip'].includes(name)) message = `"${name}" has no commits yet`;
    else if (host.resolved.has(name))
      message = `"${name}" is not a commit that this ${host.holder} has`;
    else if (/^\d{1,3}$/.test(name)) message += '; Git has no revision numbers, so write an id';
    else if (FUNCTIONS.has(name)) message = `unknown name "${name}"; did you mean "${name}()"?`;
    throw mistake(this.source, node, message, 'unknown-name');
  }

  private nthDescendants(node: Node, set: CommitSet, n: number): CommitSet {
    const child = soleChildren(this.dag);
    const result = this.dag.setOf();
    for (let commit of set.toArray()) {
      for (let step = 0; step < n && commit !== NO_CHILD; step++) {
        if (child[commit] === SEVERAL_CHILDREN) {
          const id = shortId(this.host.graph.idOf(commit));
          throw mistake(this.source, node, `${id} has more than one child, so ~-${n} is ambiguous`);
        }
        commit = child[commit];
      }
      if (commit !== NO_CHILD) result.add(commit);
    }
    return result;
  }

  private callOf(node: NodeOf<'call'>, within: CommitSet): Call {
    const { host, dag } = this;
    const { args } = node;
    const selection = (position: number, among?: CommitSet): Promise<Selection> =>
      this.select(args[position] as Node, among);
    const text = (position: number): string => {
      const arg = args[position];
      return arg?.type === 'text' ? arg.text : arg?.type === 'name' ? arg.name : '';
    };
    return {
      host,
      dag,
      within,
      count: args.length,
      has: (position) => args[position] !== undefined,
      selection,
      set: async (position) => (await selection(position)).set,
      text,
      number: (position, fallback) => (args[position] ? Number(text(position)) : fallback),
      commitsOf: (ids) => commitsOf(host.graph, ids),
      fail: (position, message, code) =>
        mistake(this.source, args[position] ?? node, message, code),
    };
  }
}
