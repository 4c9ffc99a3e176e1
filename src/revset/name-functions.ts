import { BISECT_SET_NAMES } from '../model/bisect/sets.js';
import { unique } from '../model/collections.js';
import type { CommitSet } from '../model/graph/commit-set.js';
import { AmalgamError } from '../model/errors.js';
import { didYouMean } from '../model/wording.js';
import type { Call, Declarations } from './declaration.js';
import type { Selection } from './host.js';
import { nameMatcher, oneOf, splitPattern } from './patterns.js';

/** The names that the argument selects. A pattern may match none, but a plain name must exist. */
function selectNames(call: Call, noun: string, names: string[]): string[] {
  if (!call.has(0)) return names;
  const selected = names.filter(nameMatcher(call));
  const [kind = 'literal', name] = splitPattern(call.text(0));
  if (selected.length > 0 || kind !== 'literal') return selected;
  throw call.fail(0, `unknown ${noun} "${name}"${didYouMean(name, names)}`, 'unknown-name');
}

function selectRefs(call: Call, noun: string, refs: ReadonlyMap<string, string>): CommitSet {
  return call.commitsOf(
    selectNames(call, noun, [...refs.keys()]).map((name) => refs.get(name) ?? ''),
  );
}

function withoutRemote(name: string): string {
  return name.slice(name.indexOf('/') + 1);
}

/** The argument is a branch's name or a pattern if it can be, and else a set. */
async function branch(call: Call): Promise<CommitSet> {
  const { host, dag } = call;
  const tips = [...host.localBranches()];
  for (const [name, id] of host.remoteBranches()) tips.push([withoutRemote(name), id]);
  const known = unique(tips.map(([name]) => name));
  const text = call.text(0);
  let names: string[];
  if (['.', 'HEAD', '@'].includes(text) && host.currentBranch !== null)
    names = [host.currentBranch];
  else if (text !== '' && (known.includes(text) || !(host.resolved.has(text) || text === 'tip'))) {
    names = selectNames(call, 'branch', known);
  } else {
    const set = await call.set(0);
    names = tips.filter(([, id]) => set.has(host.graph.find(id) ?? dag.size)).map(([name]) => name);
  }
  return dag.ancestors(call.commitsOf(unique(names).flatMap((name) => host.family(name))));
}

function published(call: Call): CommitSet {
  return call.dag.ancestors(call.commitsOf(call.host.remoteBranches().values()));
}

function remoteBranch(call: Call): CommitSet {
  const tips = [...call.host.remoteBranches()].flatMap(([name, id]) => [
    { name, id },
    { name: withoutRemote(name), id },
  ]);
  const known = tips.map(({ name }) => name);
  const selected = new Set(selectNames(call, 'remote branch', known));
  return call.commitsOf(tips.filter(({ name }) => selected.has(name)).map(({ id }) => id));
}

async function present(call: Call): Promise<CommitSet | Selection> {
  try {
    return await call.wrapped(0);
  } catch (error) {
    if (error instanceof AmalgamError && error.code === 'unknown-name') return call.dag.setOf();
    throw error;
  }
}

function bisect(call: Call): CommitSet {
  const name = oneOf(call, 0, 'bisect set', call.text(0).toLowerCase(), BISECT_SET_NAMES);
  return call.host.bisect()[name]();
}

export const NAME_FUNCTIONS: Declarations = {
  'id(prefix)': {
    help: 'the commit whose id starts so, if there is just one',
    run: (call) => call.commitsOf([call.host.resolved.get(`id(${call.text(0)})`) ?? '']),
  },
  'present(set)': {
    help: 'the set, or nothing if a name in it is unknown',
    run: present,
    role: 'wrapper',
  },
  'tag(name?)': {
    help: 'the live value of the tag, or of all tags',
    run: (call) => selectRefs(call, 'tag', call.host.tags()),
  },
  'bookmark(name?)': {
    help: 'the tip of the local branch, or of all of them',
    run: (call) => selectRefs(call, 'branch', call.host.localBranches()),
  },
  'remotebranch(name?)': {
    help: 'the tip of origin/x, of x on every remote, or of all remote branches',
    run: remoteBranch,
  },
  'branch(branch)': {
    help: "the history of a branch's family, or of those with a tip in a set",
    run: branch,
  },
  'trunk()': {
    help: "the tip of the remote's default branch, else of main or master",
    run: (call) => call.commitsOf([call.host.trunk() ?? '']),
  },
  'public()': { help: 'commits that are on a remote-tracking branch', run: published },
  'draft()': { help: 'commits that are not', run: (call) => call.dag.all().minus(published(call)) },
  'bisect(name)': { help: `a set of the bisection: ${BISECT_SET_NAMES.join(', ')}`, run: bisect },
};
