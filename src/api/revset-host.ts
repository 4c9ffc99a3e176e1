import type { StoredBisection } from '../git/bisect/state.js';
import { readBlobs, readCommits } from '../git/commits.js';
import { BRANCHES, isTagBranch, REMOTE_BRANCHES, TAGS } from '../git/refs.js';
import { defaultRemote } from '../git/remotes.js';
import { renamesIn } from '../git/renames.js';
import { haveFile, listFiles } from '../git/trees.js';
import { bisectSets } from '../model/bisect/sets.js';
import { hasRawBytes } from '../model/bytes.js';
import { entryOf, once } from '../model/collections.js';
import { commitsOf } from '../model/graph/commit-table.js';
import type { RevsetHost } from '../revset/host.js';
import { marksOn } from '../adapter/bisect/marks.js';
import { familyRefs } from '../adapter/heads/family.js';
import type { Session } from '../adapter/session.js';
import type { Names } from './revset-names.js';

type Gathered = Pick<RevsetHost, 'graph' | 'workingParents'> & {
  names: Names;
  tags: ReadonlyMap<string, string>;
  bisection: StoredBisection | null;
  ignoredRemotes: string[];
  withTagBranch: boolean;
};

/** More paths than this might not fit on a command line. */
const MAX_PATHS = 100;

export function revsetHost(session: Session, gathered: Gathered): RevsetHost {
  const { backend, config, refs } = session;
  const { graph, names, workingParents, tags, bisection } = gathered;
  const idsOf = (commits: readonly number[]): string[] =>
    commits.map((commit) => graph.idOf(commit));
  const branchesUnder = (prefix: string): Map<string, string> => {
    const named = [...refs.under(prefix)].filter(
      ([name]) =>
        !name.endsWith('/HEAD') && (gathered.withTagBranch || !isTagBranch(prefix + name)),
    );
    return new Map(named.map(([name, { peeled }]) => [name, peeled]));
  };
  const renames = new Map<string, ReturnType<typeof renamesIn>>();
  return {
    graph,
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
      familyRefs(session, branch, gathered.ignoredRemotes).flatMap(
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
