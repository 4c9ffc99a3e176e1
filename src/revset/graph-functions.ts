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
import type { Call, Declaration, Declarations } from './declaration.js';

/** Without `excluded`, the heads that don't descend from the set are. */
export function only(dag: Dag, set: CommitSet, excluded: CommitSet | undefined): CommitSet {
  return dag.only(set, excluded ?? dag.heads(dag.all()).minus(dag.descendants(set)));
}

function ofSet(
  help: string,
  apply: (dag: Dag, set: CommitSet, call: Call) => CommitSet,
): Declaration {
  return { help, run: async (call) => apply(call.dag, await call.set(0), call) };
}

function nthParentFunction(n: 1 | 2, ordinal: string): Declaration {
  return {
    help: `the ${ordinal} parents of the set, or of the work tree`,
    run: async (call) =>
      call.has(0)
        ? nthParents(call.dag, await call.set(0), n)
        : call.commitsOf(call.host.workingParents.slice(n - 1, n)),
  };
}

async function ancestor(call: Call): Promise<CommitSet> {
  const { dag } = call;
  let union = dag.setOf();
  for (let i = 0; i < call.count; i++) union = union.or(await call.set(i));
  const best = dag.commonAncestors(union).last();
  return dag.setOf(best === undefined ? [] : [best]);
}

function branchPoints({ dag }: Call): CommitSet {
  const child = soleChildren(dag);
  return dag.all().filter((commit) => child[commit] === SEVERAL_CHILDREN);
}

export const GRAPH_FUNCTIONS: Declarations = {
  'all()': { help: 'every commit', run: ({ dag }) => dag.all() },
  'none()': { help: 'no commit', run: ({ dag }) => dag.setOf() },
  'ancestors(set, depth?)': ofSet(
    'the set and its ancestors, up to depth steps back',
    (dag, set, call) => ancestorsWithin(dag, set, call.number(1, Infinity)),
  ),
  'descendants(set, depth?)': ofSet(
    'the set and its descendants, up to depth steps on',
    (dag, set, call) => descendantsWithin(dag, set, call.number(1, Infinity)),
  ),
  'ancestor(set...)': { help: 'the tipmost common ancestor of all the commits', run: ancestor },
  'commonancestors(set)': ofSet('the ancestors that all commits of the set share', (dag, set) =>
    dag.commonAncestors(set),
  ),
  'parents(set?)': {
    help: 'all parents of the set, or of the work tree',
    run: async (call) =>
      call.has(0) ? call.dag.parents(await call.set(0)) : call.commitsOf(call.host.workingParents),
  },
  'p1(set?)': nthParentFunction(1, 'first'),
  'p2(set?)': nthParentFunction(2, 'second'),
  'children(set)': ofSet('the children of the set', (dag, set) => dag.children(set)),
  'heads(set)': ofSet('members with no child in the set', (dag, set) => dag.heads(set)),
  'roots(set)': ofSet('members with no parent in the set', (dag, set) => dag.roots(set)),
  'head()': { help: 'commits with no child', run: ({ dag }) => dag.heads(dag.all()) },
  'only(set, excluded?)': {
    help: 'ancestors of the set that are not ancestors of excluded, or of any other head',
    run: async (call) =>
      only(call.dag, await call.set(0), call.has(1) ? await call.set(1) : undefined),
  },
  'merge()': { help: 'commits with more than one parent', run: ({ dag }) => merges(dag) },
  'branchpoint()': { help: 'commits with more than one child', run: branchPoints },
};
