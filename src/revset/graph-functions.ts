import type { CommitSet } from '../model/graph/commit-set.js';
import type { Dag } from '../model/graph/dag.js';
import {
  ancestorsWithin,
  descendantsWithin,
  merges,
  nthParents,
  SEVERAL_CHILDREN,
  soleChildren,
} from '../model/graph/generations.js';
import { declare, type Call, type RevsetFunction } from './declaration.js';

/** Without `excluded`, the heads that don't descend from the set are. */
export function only(dag: Dag, set: CommitSet, excluded: CommitSet | undefined): CommitSet {
  return dag.only(set, excluded ?? dag.heads(dag.all()).minus(dag.descendants(set)));
}

function nthParentFunction(n: 1 | 2, ordinal: string): RevsetFunction {
  const help = `the ${ordinal} parents of the set, or of the work tree`;
  return declare('graph', `p${n}(set?)`, help, async (call) =>
    call.has(0)
      ? nthParents(call.dag, await call.set(0), n)
      : call.commitsOf(call.host.workingParents.slice(n - 1, n)),
  );
}

function ofSet(
  name: string,
  help: string,
  apply: (dag: Dag, set: CommitSet) => CommitSet,
): RevsetFunction {
  return declare('graph', `${name}(set)`, help, async (call) => apply(call.dag, await call.set(0)));
}

async function unionOfArguments(call: Call): Promise<CommitSet> {
  let union = call.dag.setOf();
  for (let i = 0; i < call.count; i++) union = union.or(await call.set(i));
  return union;
}

export const GRAPH_FUNCTIONS = [
  declare('graph', 'all()', 'every commit', ({ dag }) => dag.all()),
  declare('graph', 'none()', 'no commit', ({ dag }) => dag.setOf()),
  declare(
    'graph',
    'ancestors(set, depth?)',
    'the set and its ancestors, up to depth steps back',
    async (call) =>
      call.has(1)
        ? ancestorsWithin(call.dag, await call.set(0), call.number(1, 0))
        : call.dag.ancestors(await call.set(0)),
  ),
  declare(
    'graph',
    'descendants(set, depth?)',
    'the set and its descendants, up to depth steps on',
    async (call) =>
      call.has(1)
        ? descendantsWithin(call.dag, await call.set(0), call.number(1, 0))
        : call.dag.descendants(await call.set(0)),
  ),
  declare(
    'graph',
    'ancestor(set...)',
    'the tipmost common ancestor of all the commits',
    async (call) => {
      const best = call.dag.commonAncestors(await unionOfArguments(call)).last();
      return call.dag.setOf(best === undefined ? [] : [best]);
    },
  ),
  ofSet('commonancestors', 'the ancestors that all commits of the set share', (dag, set) =>
    dag.commonAncestors(set),
  ),
  declare('graph', 'parents(set?)', 'all parents of the set, or of the work tree', async (call) =>
    call.has(0) ? call.dag.parents(await call.set(0)) : call.commitsOf(call.host.workingParents),
  ),
  nthParentFunction(1, 'first'),
  nthParentFunction(2, 'second'),
  ofSet('children', 'the children of the set', (dag, set) => dag.children(set)),
  ofSet('heads', 'members with no child in the set', (dag, set) => dag.heads(set)),
  ofSet('roots', 'members with no parent in the set', (dag, set) => dag.roots(set)),
  declare('graph', 'head()', 'commits with no child', ({ dag }) => dag.heads(dag.all())),
  declare(
    'graph',
    'only(set, excluded?)',
    'ancestors of the set that are not ancestors of excluded, or of any other head',
    async (call) => only(call.dag, await call.set(0), call.has(1) ? await call.set(1) : undefined),
  ),
  declare('graph', 'merge()', 'commits with more than one parent', ({ dag }) => merges(dag)),
  declare('graph', 'branchpoint()', 'commits with more than one child', ({ dag }) => {
    const child = soleChildren(dag);
    return dag.all().filter((commit) => child[commit] === SEVERAL_CHILDREN);
  }),
];
