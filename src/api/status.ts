import { bisectStatus, type BisectStatus } from './bisect/status.js';
import { branchHeads, type HeadsReport } from './heads/report.js';
import type { Session } from '../adapter/session.js';
import { checkTags } from './tags/check.js';
import type { TagProblem } from './tags/problems.js';

export interface Status {
  heads: HeadsReport;
  /** By what was last seen of the remote. */
  tagProblems: TagProblem[];
  bisect: BisectStatus;
}

export async function repositoryStatus(session: Session): Promise<Status> {
  return {
    heads: await branchHeads(session),
    tagProblems: (await checkTags(session, { offline: true })).problems,
    bisect: await bisectStatus(session),
  };
}
