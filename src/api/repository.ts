import type { Verdict } from '../model/bisect/sets.js';
import type { StepOptions } from './bisect/checkout.js';
import type { BisectRunOptions, BisectRunTest } from './bisect/run.js';
import type { BisectStatus } from './bisect/status.js';
import type { HeadsReport } from './heads/report.js';
import type { UpdateOptions, UpdateResult } from './update/update.js';
import type { LogEntry, LogOptions } from './log.js';
import type { CallOptions, RemoteOptions } from './options.js';
import type { RecordOptions, RecordResult } from './team/job.js';
import type { Snapshot } from './snapshot.js';
import type { Status } from './status.js';
import type { CheckOptions, TagCheck } from './tags/check.js';
import type { RemoveTagOptions, TagChange } from './tags/change/decide.js';
import type { TagHistory } from './tags/history.js';
import type { ImportOptions, ImportResult } from './tags/change/import.js';
import type { TagInfo, TagOptions } from './tags/list.js';
import type { PruneResult } from './tags/prune.js';
import type { PushVerdict } from './push.js';
import type { Push } from './tags/push/push.js';
import type { SetTagOptions } from './tags/change/set.js';
import type { SyncOptions, SyncResult } from './tags/sync.js';

/**
 * Each call reads the repository afresh, returns plain data, and rejects only with an
 * `AmalgamError`. The methods match the commands of the same names.
 */
export interface Repository {
  status(options?: CallOptions): Promise<Status>;

  tags(options?: TagOptions & CallOptions): Promise<TagInfo[]>;
  tagHistory(name: string, options?: TagOptions & CallOptions): Promise<TagHistory>;
  setTag(name: string, options?: SetTagOptions & RemoteOptions): Promise<TagChange>;
  removeTags(
    names: readonly string[],
    options?: RemoveTagOptions & RemoteOptions,
  ): Promise<TagChange>;
  checkTags(options?: CheckOptions & RemoteOptions): Promise<TagCheck>;
  syncTags(options?: SyncOptions & RemoteOptions): Promise<SyncResult>;
  importTags(options?: ImportOptions & CallOptions): Promise<ImportResult>;
  pruneTags(options?: RemoteOptions): Promise<PruneResult>;
  /** What `pre-push` decides of tags, branches and retired commits. */
  checkPush(push: Push & RemoteOptions): Promise<PushVerdict>;
  recordTags(options?: RecordOptions & RemoteOptions): Promise<RecordResult>;

  heads(branch?: string, options?: CallOptions): Promise<HeadsReport>;
  allHeads(options?: CallOptions): Promise<HeadsReport>;
  update(options?: UpdateOptions & CallOptions): Promise<UpdateResult>;

  bisect(options?: CallOptions): Promise<BisectStatus>;
  bisectMark(
    verdict: Verdict,
    revset?: string,
    options?: StepOptions & CallOptions,
  ): Promise<BisectStatus>;
  bisectExtend(options?: StepOptions & CallOptions): Promise<BisectStatus>;
  /** Takes back the last marking call or command. */
  bisectUndo(options?: StepOptions & CallOptions): Promise<BisectStatus>;
  /** Checks out each commit in turn and asks `test`. What `test` throws becomes the error's `cause`. */
  bisectRun(test: BisectRunTest, options?: BisectRunOptions & CallOptions): Promise<BisectStatus>;
  bisectReset(options?: CallOptions): Promise<void>;

  /** The ids of a revset. */
  select(revset: string, options?: CallOptions): Promise<string[]>;
  count(revset: string, options?: CallOptions): Promise<number>;
  log(revset: string, options?: LogOptions & CallOptions): Promise<LogEntry[]>;
  /** Reads the repository once, for many queries or for `git-amalgam/model`. */
  snapshot(options?: CallOptions): Promise<Snapshot>;
}
