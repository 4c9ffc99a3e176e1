// The library's whole surface. Whatever is exported here must keep working in every release.
export { openRepository } from './api/open-repository.js';
export { prePushCheck } from './api/pre-push-check.js';
export { AmalgamError, type ErrorCode, type Hint, type Span } from './model/errors.js';

export type { Repository } from './api/repository.js';
export type { CallOptions, OpenOptions, RemoteOptions } from './api/options.js';
export type { PrePushCheckOptions, PrePushParams } from './api/pre-push-check.js';
export type { BackendName } from './git/backend.js';
export type { AnyFileSystem, AsyncFileSystem, FileStats, FileSystem } from './git/file-system.js';
export type {
  AuthCallback,
  Credentials,
  HttpClient,
  HttpOptions,
  HttpRequest,
  HttpResponse,
} from './git/http-options.js';

export type { Status } from './api/status.js';
export type { LogEntry, LogOptions } from './api/log.js';

export type { TagStatus } from './model/tags/tag-rule.js';
export type { DoubtReason, RejectionReason } from './model/tag-branch/rule.js';
export type { AlarmKind } from './model/tags/tag-alarm.js';
export type { CommitOptions } from './adapter/tags/files/own-tag-file.js';
export type { TagSource } from './model/tags/tag-source.js';
export type { CheckOptions, TagCheck } from './api/tags/check.js';
export type { RemoveTagOptions, TagChange } from './api/tags/change/decide.js';
export type { TagEvent, TagHistory } from './api/tags/history.js';
export type { ImportOptions, ImportResult } from './api/tags/change/import.js';
export type { TagInfo, TagOptions } from './api/tags/list.js';
export type { TagProblem, TagValue } from './api/tags/problems.js';
export type { PruneResult } from './api/tags/prune.js';
export type { Push, PushVerdict as TagPushVerdict } from './api/tags/push/push.js';
export type { PushedRef } from './model/tags/push-rule.js';
export type { SetTagOptions } from './api/tags/change/set.js';
export type { SyncOptions, SyncResult } from './api/tags/sync.js';
export type { RecordOptions, RecordResult, RepairedTag } from './api/team/job.js';
export type { Findings as RecordFindings, RejectedTag, DoubtedTag } from './api/team/findings.js';
export type { Rejection, TagDoubt, RecordedTag } from './api/team/rejection.js';

export type { HeadRelation } from './model/heads/heads.js';
export type { CommitSample } from './api/heads/commit-sample.js';
export type { Outcome as UpdateOutcome } from './api/update/carry.js';
export type { PushVerdict } from './api/push.js';
export type { BranchProblem } from './api/heads/branch-check.js';
export type { RetiredProblem } from './api/retired/push.js';
export type { RetiredFinding } from './model/retired/rule.js';
export type { RetiredHolder } from './api/retired/holders.js';
export type { HeadInfo, HeadsReport, LossInfo } from './api/heads/report.js';
export type { UpdateOptions, UpdateResult } from './api/update/update.js';
export type { TargetOptions as UpdateTargetOptions } from './api/update/target.js';
export type { ReplayReport } from './api/update/onto.js';

export type { BisectState } from './model/bisect/search.js';
export type { BisectLabel, BisectSetName, Side, Verdict } from './model/bisect/sets.js';
export type { StepOptions } from './api/bisect/checkout.js';
export type { BisectRunOptions, BisectRunTest } from './api/bisect/run.js';
export type { BisectStatus } from './api/bisect/status.js';

// A snapshot, and the types of `git-amalgam/model` that it hands out.
export type { HeadTagFile, Snapshot } from './api/snapshot.js';
export type { BisectMarks, Claim, CommitSet, Dag, TagFile, TagFileProblem } from './model/index.js';
