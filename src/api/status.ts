import type { Session } from '../adapter/session.js';
import { operationsInProgress } from '../git/layout.js';
import { listRemotes, trackingRef, upstreamOf } from '../git/remotes.js';
import { bisectStatus, type BisectStatus } from './bisect/status.js';
import { familyHeads, type HeadsReport } from './heads/report.js';
import { retiredHolders, type RetiredHolder } from './retired/holders.js';
import { checkTags } from './tags/check.js';
import type { TagProblem } from './tags/problems.js';
import { warnOfCarriedChanges } from './update/carry.js';
import { strandedCommits } from './update/obstacles.js';

export interface Status {
  heads: HeadsReport;
  /** The branches and tags that hold a retired commit. */
  retired: RetiredHolder[];
  /** By what was last seen of the remote. */
  tagProblems: TagProblem[];
  bisect: BisectStatus;
  /** How many commits only a detached `HEAD` holds. */
  strandedCommits: number;
  /** The current branch's upstream, if it no longer exists. */
  goneUpstream: string | null;
}

export async function repositoryStatus(session: Session): Promise<Status> {
  await warnOfCarriedChanges(session);
  const isRebasing = (await operationsInProgress(session.backend)).includes('rebase');
  return {
    heads: await familyHeads(session),
    retired: await retiredHolders(session),
    tagProblems: (await checkTags(session, { offline: true })).problems,
    bisect: await bisectStatus(session),
    // Until a rebase ends, its commits are on no branch.
    strandedCommits: isRebasing ? 0 : await strandedCommits(session),
    goneUpstream: goneUpstream(session),
  };
}

function goneUpstream({ config, refs }: Session): string | null {
  const { branch, id } = refs.head;
  const upstream = branch === null || id === null ? undefined : upstreamOf(config, branch);
  if (upstream === undefined || refs.all.has(upstream.ref)) return null;
  const name = config.get(`branch.${branch}.remote`);
  if (name === '.') return upstream.branch;
  // A branch that no refspec fetches, as in a single-branch clone, has no ref to miss.
  const remote = listRemotes(config).find((candidate) => candidate.name === name);
  const isFetched = remote && trackingRef(remote, config.get(`branch.${branch}.merge`) ?? '');
  return isFetched ? upstream.ref.replace(/^refs\/remotes\//, '') : null;
}
