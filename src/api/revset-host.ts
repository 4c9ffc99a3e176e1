// Gathers what evaluating a revset needs of a repository.
import { readBisection, type StoredBisection } from '../git/bisect/state.js';
import { readBlobs, readCommits } from '../git/commits.js';
import { BRANCHES, isTagBranch, REMOTE_BRANCHES, TAG_BRANCH, TAGS } from '../git/refs.js';
import { defaultRemote } from '../git/remotes.js';
import { renamesIn } from '../git/renames.js';
import { haveFile, listFiles } from '../git/trees.js';
import { bisectSets } from '../model/bisect/sets.js';
import { hasRawBytes } from '../model/bytes.js';
import { entryOf, once } from '../model/collections.js';
import { commitsOf } from '../model/graph/commit-table.js';
import { REMOVED } from '../model/tags/tag-value.js';
import type { RevsetHost } from '../revset/host.js';
import { nodesOf, textOf, type Node } from '../revset/syntax.js';
import { markedIds, marksOn } from '../adapter/bisect/marks.js';
import { familyRefs } from '../adapter/heads/family.js';
import type { Session } from '../adapter/session.js';
import type { Names } from './revset-names.js';

/** What costs a process to read, and so is left out unless a revset may use it. */
export interface Needs {
  liveTags: boolean;
  settings: boolean;
  workingParents: boolean;
  /** The tag branch is no part of the history, unless a function is given its very name. */
  tagBranch: boolean;
}

export type LoadedHost = RevsetHost & { bisection: StoredBisection | null };

/** More paths than this might not fit on a command line. */
const MAX_PATHS = 100;

export function needsOf(root: Node): Needs {
  const calls = [...nodesOf(root)].filter((node) => node.type === 'call');
  return {
    liveTags: calls.some(({ name }) => name === 'tag'),
    settings: calls.some(({ name }) => name === 'branch'),
    workingParents: calls.some(({ name, args }) => /^p(arents|2)$/.test(name) && args.length === 0),
    tagBranch: calls.some(
      ({ name, args: [arg] }) =>
        /^(bookmark|remotebranch|branch)$/.test(name) && textOf(arg).endsWith(TAG_BRANCH),
    ),
  };
}

/** The graph also holds the commits of the names that are resolved, even if no ref reaches them. */
export async function loadHost(session: Session, names: Names, needs: Needs): Promise<LoadedHost> {
  const { backend, config, refs } = session;
  const tags = needs.liveTags ? await names.liveTags() : new Map<string, string>();
  const merging = needs.workingParents ? await backend.resolve('MERGE_HEAD') : null;
  const workingParents = [refs.head.id, merging].filter((id) => id !== null);
  const bisection = await readBisection(session);
  const settings = needs.settings ? await names.readSettings() : config;
  const tagBranchTips = needs.tagBranch
    ? [...refs.all].filter(([ref]) => isTagBranch(ref)).map(([, { peeled }]) => peeled)
    : [];
  const named = [...names.resolved.values(), ...tags.values(), ...workingParents, ...tagBranchTips];
  const graph = await session.graph(
    named.filter((id) => id !== REMOVED),
    markedIds(bisection),
  );

  const idsOf = (commits: readonly number[]): string[] =>
    commits.map((commit) => graph.idOf(commit));
  const branchesUnder = (prefix: string): Map<string, string> => {
    const named = [...refs.under(prefix)].filter(
      ([name]) => !name.endsWith('/HEAD') && (needs.tagBranch || !isTagBranch(prefix + name)),
    );
    return new Map(named.map(([name, { peeled }]) => [name, peeled]));
  };
  const renames = new Map<string, ReturnType<typeof renamesIn>>();
  return {
    graph,
    bisection,
    holder: 'clone',
    resolved: names.resolved,
    workingParents,
    currentBranch: refs.head.branch,
    prefix: backend.layout.prefix,
    knownNames: () => [
      ...[BRANCHES, TAGS, REMOTE_BRANCHES].flatMap((prefix) => [...refs.under(prefix).keys()]),
      ...['HEAD', 'tip', ...names.aliasNames()],
    ],
    userEmail: () => config.get('user.email'),
    tip: once(() => commitsOf(graph, refs.tips()).last()),
    trunk: () => {
      const remote = `${REMOTE_BRANCHES}${defaultRemote(config, refs.head.branch)?.name ?? 'origin'}/`;
      const candidates = [remote, BRANCHES].flatMap((prefix) =>
        ['HEAD', 'main', 'master', 'trunk'].map((name) => refs.commitOf(prefix + name)),
      );
      return candidates.find(Boolean);
    },
    tags: () => tags,
    localBranches: once(() => branchesUnder(BRANCHES)),
    remoteBranches: once(() => branchesUnder(REMOTE_BRANCHES)),
    family: (branch) =>
      familyRefs(session, branch, settings.all('amalgam.ignoreRemote')).flatMap(
        (ref) => refs.commitOf(ref) ?? [],
      ),
    bisect: once(() => bisectSets(graph.dag, marksOn(graph, bisection))),
    commits: (commits) => readCommits(backend, idsOf(commits)),
    changes: (commits, under = []) => {
      const canPass =
        under.length <= MAX_PATHS &&
        !under.some((path) => hasRawBytes(path) || path.includes('\0'));
      return backend.changedFiles(idsOf(commits), canPass ? under : []);
    },
    haveFile: (commits, selector) => haveFile(backend, idsOf(commits), selector),
    files: (commit, selector) => listFiles(backend, graph.idOf(commit), selector),
    formerPath: async (commit, parent, path) => {
      const find = await entryOf(renames, `${commit} ${parent}`, () =>
        renamesIn(backend, graph.idOf(commit), graph.idOf(parent)),
      );
      return find(path);
    },
    blobs: (ids) => readBlobs(backend, ids),
  };
}
