import { BISECT_SET_NAMES } from '../model/bisect/sets.js';
import type { CommitSet } from '../model/graph/commit-set.js';
import { AmalgamError } from '../model/errors.js';
import { didYouMean } from '../model/wording.js';
import { declare, type Call } from './declaration.js';
import { nameMatcher, splitPattern } from './patterns.js';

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

async function branch(call: Call): Promise<CommitSet> {
  const { host, dag } = call;
  const tips = [...host.localBranches()];
  for (const [name, id] of host.remoteBranches())
    tips.push([name.slice(name.indexOf('/') + 1), id]);
  const known = [...new Set(tips.map(([name]) => name))];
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
  return dag.ancestors(call.commitsOf([...new Set(names)].flatMap((name) => host.family(name))));
}

function published(call: Call): CommitSet {
  return call.dag.ancestors(call.commitsOf(call.host.remoteBranches().values()));
}

export const NAME_FUNCTIONS = [
  declare('names', 'id(prefix)', 'the commit whose id starts so, if there is just one', (call) =>
    call.commitsOf([call.host.resolved.get(`id(${call.text(0)})`) ?? '']),
  ),
  declare(
    'names',
    'present(set)',
    'the set, or nothing if a name in it is unknown',
    async (call) => {
      try {
        return await call.wrapped(0);
      } catch (error) {
        if (error instanceof AmalgamError && error.code === 'unknown-name') return call.dag.setOf();
        throw error;
      }
    },
    { role: 'wrapper' },
  ),
  declare('names', 'tag(name?)', 'the live value of the tag, or of all tags', (call) =>
    selectRefs(call, 'tag', call.host.tags()),
  ),
  declare('names', 'bookmark(name?)', 'the tip of the local branch, or of all of them', (call) =>
    selectRefs(call, 'branch', call.host.localBranches()),
  ),
  declare(
    'names',
    'remotebranch(name?)',
    'the tip of origin/x, of x on every remote, or of all remote branches',
    (call) => {
      const refs = call.host.remoteBranches();
      const bare = (name: string): string => name.slice(name.indexOf('/') + 1);
      const selected = new Set(
        selectNames(
          call,
          'remote branch',
          [...refs.keys()].flatMap((name) => [name, bare(name)]),
        ),
      );
      return call.commitsOf(
        [...refs]
          .filter(([name]) => selected.has(name) || selected.has(bare(name)))
          .map(([, id]) => id),
      );
    },
  ),
  declare(
    'names',
    'branch(branch)',
    "the history of a branch's family, or of those with a tip in a set",
    branch,
  ),
  declare(
    'names',
    'trunk()',
    "the tip of the remote's default branch, else of main or master",
    (call) => call.commitsOf([call.host.trunk() ?? '']),
  ),
  declare('names', 'public()', 'commits that are on a remote-tracking branch', published),
  declare('names', 'draft()', 'commits that are not', (call) =>
    call.dag.all().minus(published(call)),
  ),
  declare(
    'names',
    'bisect(name)',
    `a set of the bisection: ${BISECT_SET_NAMES.join(', ')}`,
    (call) => {
      const text = call.text(0).toLowerCase();
      const name = BISECT_SET_NAMES.find((known) => known === text);
      if (name) return call.host.bisect()[name]();
      const advice =
        didYouMean(text, BISECT_SET_NAMES) || `; the sets are ${BISECT_SET_NAMES.join(', ')}`;
      throw call.fail(0, `unknown bisect set "${text}"${advice}`);
    },
  ),
];
