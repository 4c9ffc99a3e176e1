import type { BackendName } from '../git/backend.js';
import type { Verdict } from '../model/bisect-sets.js';
import { toAmalgamError } from '../model/errors.js';
import {
  extendBisection,
  markCommits,
  resetBisection,
  type StepOptions,
} from './bisect/commands.js';
import { runBisection, type BisectTest } from './bisect/run.js';
import { bisectStatus, type BisectStatus } from './bisect/status.js';
import { allHeads, branchHeads, type HeadsReport } from './heads/report.js';
import { update, type UpdateOptions, type UpdateResult } from './heads/update.js';
import { countCommits, logEntries, selectIds, type LogEntry } from './log.js';
import { Session } from '../adapter/session.js';
import { repositoryStatus, type Status } from './status.js';
import { checkTags, type CheckOptions, type TagCheck } from './tags/check.js';
import { tagHistory, type TagHistory } from './tags/history.js';
import { importTags, type ImportOptions, type ImportResult } from './tags/import.js';
import { listTags, type TagInfo, type TagOptions } from './tags/list.js';
import { checkPush, type Push, type PushVerdict } from './tags/push-check.js';
import {
  removeTags,
  setTag,
  type RemoveTagOptions,
  type SetTagOptions,
  type TagChange,
} from './tags/set.js';
import { syncTags, type SyncOptions, type SyncResult } from './tags/sync.js';

export interface OpenOptions {
  /** Any folder inside the repository. */
  dir: string;
  /** A file system with the methods of Node's, such as memfs. It selects isomorphic-git. */
  fs?: object | undefined;
  backend?: BackendName | undefined;
  /** Gets what is worth telling but no failure, such as a bad line in a tag file. */
  onWarning?: ((message: string) => void) | undefined;
}

/**
 * Each call reads the repository afresh, returns plain data, and rejects only with an
 * `AmalgamError`. The methods match the commands of the same names.
 */
export interface Repository {
  status(): Promise<Status>;

  tags(options?: TagOptions): Promise<TagInfo[]>;
  tagHistory(name: string, options?: TagOptions): Promise<TagHistory>;
  setTag(name: string, options?: SetTagOptions): Promise<TagChange>;
  removeTags(names: readonly string[], options?: RemoveTagOptions): Promise<TagChange>;
  checkTags(options?: CheckOptions): Promise<TagCheck>;
  syncTags(options?: SyncOptions): Promise<SyncResult>;
  importTags(options?: ImportOptions): Promise<ImportResult>;
  /** What `pre-push` decides. */
  checkPush(push: Push): Promise<PushVerdict>;

  heads(branch?: string): Promise<HeadsReport>;
  allHeads(): Promise<HeadsReport>;
  update(options?: UpdateOptions): Promise<UpdateResult>;

  bisect(): Promise<BisectStatus>;
  bisectMark(verdict: Verdict, revset?: string, options?: StepOptions): Promise<BisectStatus>;
  bisectExtend(options?: StepOptions): Promise<BisectStatus>;
  /** Checks out each commit in turn and asks `test`. What `test` throws becomes the error's `cause`. */
  bisectRun(test: (id: string) => Verdict | Promise<Verdict>): Promise<BisectStatus>;
  bisectReset(): Promise<void>;

  /** The ids of a revset. */
  select(revset: string): Promise<string[]>;
  count(revset: string): Promise<number>;
  log(revset: string): Promise<LogEntry[]>;
}

export async function openRepositoryOf(
  packageRoot: string,
  options: OpenOptions,
): Promise<Repository> {
  const { dir, fs, backend, onWarning } = options;
  const method =
    <Args extends unknown[], Result>(work: (session: Session, ...args: Args) => Promise<Result>) =>
    async (...args: Args): Promise<Result> => {
      try {
        return await work(
          await Session.open({ dir, fs, backend, onWarning, packageRoot }),
          ...args,
        );
      } catch (error) {
        throw toAmalgamError(error);
      }
    };
  await method(() => Promise.resolve())();
  return {
    status: method(repositoryStatus),
    tags: method(listTags),
    tagHistory: method(tagHistory),
    setTag: method(setTag),
    removeTags: method(removeTags),
    checkTags: method(checkTags),
    syncTags: method(syncTags),
    importTags: method(importTags),
    checkPush: method(checkPush),
    heads: method(branchHeads),
    allHeads: method(allHeads),
    update: method(update),
    bisect: method(bisectStatus),
    bisectMark: method(markCommits),
    bisectExtend: method(extendBisection),
    bisectRun: method((session, test: (id: string) => ReturnType<BisectTest>) =>
      runBisection(session, (id) => test(id)),
    ),
    bisectReset: method(async (session) => void (await resetBisection(session))),
    select: method(selectIds),
    count: method(countCommits),
    log: method(logEntries),
  };
}
