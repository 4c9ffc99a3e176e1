import type { StoredBisection } from '../git/bisect-state.js';
import { readBlobs, readCommits } from '../git/commits.js';
import { BRANCHES, REMOTE_BRANCHES, TAGS } from '../git/refs.js';
import { defaultRemote } from '../git/remotes.js';
import { bisectSets } from '../model/bisect-sets.js';
import { once } from '../model/collections.js';
import type { RevsetHost } from '../revset/host.js';
import { marksOn } from '../adapter/bisect/marks.js';
import { familyRefs } from '../adapter/heads/family.js';
import type { Session } from '../adapter/session.js';

type Gathered = Pick<RevsetHost, 'graph' | 'resolved' | 'workingParents'> & {
  tags: ReadonlyMap<string, string>;
  bisection: StoredBisection | null;
};

export function revsetHost(session: Session, gathered: Gathered): RevsetHost {
  const { backend, config, refs } = session;
  const { graph, resolved, workingParents, tags, bisection } = gathered;
  const idsOf = (commits: readonly number[]): string[] =>
    commits.map((commit) => graph.idOf(commit));
  const branchesUnder = (prefix: string): Map<string, string> => {
    const named = [...refs.under(prefix)].filter(([name]) => !name.endsWith('/HEAD'));
    return new Map(named.map(([name, { peeled }]) => [name, peeled]));
  };
  return {
    graph,
    holder: 'clone',
    resolved,
    workingParents,
    currentBranch: refs.head.branch,
    prefix: backend.layout.prefix,
    knownNames: () => [
      ...[BRANCHES, TAGS, REMOTE_BRANCHES].flatMap((prefix) => [...refs.under(prefix).keys()]),
      ...['HEAD', 'tip'],
    ],
    userEmail: () => config.get('user.email'),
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
    family: (branch) => familyRefs(session, branch).flatMap((ref) => refs.commitOf(ref) ?? []),
    bisect: once(() => bisectSets(graph.dag, marksOn(graph, bisection))),
    commits: (commits) => readCommits(backend, idsOf(commits)),
    changes: (commits) => backend.changedFiles(idsOf(commits)),
    blobs: (ids) => readBlobs(backend, ids),
  };
}
