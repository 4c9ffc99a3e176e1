import type { SessionKind } from '../bisect/kind.js';

/** The parts of a bisection that need a work tree, or Git's own reading of paths. */
export interface Bisecting {
  /** `git bisect start`. The paths are from the folder that we were started in. */
  start(kind: SessionKind): Promise<void>;
  /** `git bisect reset`. Returns what Git says. */
  reset(to?: string): Promise<string>;
  checkOut(commit: string): Promise<void>;
  /** The commits that were lately checked out by their full ids, as a bisection does it. */
  recentCheckouts(): Promise<Set<string>>;
  /** The commits of `::tips - ::excluded` that Git would test in a session limited to paths. */
  commitsTouching(
    limits: Pick<SessionKind, 'paths' | 'firstParent'>,
    tips: string[],
    excluded: string[],
  ): Promise<string[]>;
  /** Whether some of the commits have the folder that we were started in, and others lack it. */
  folderComesAndGoes(commits: string[]): Promise<boolean>;
  /** `path` is from the folder that we were started in. */
  isTracked(path: string): Promise<boolean>;
  /** Ignored files too. A folder that holds no tracked file is one entry, which ends in a slash. */
  untracked(): Promise<string[]>;
  /** Writes these files anew, as the index has them. */
  rewrite(paths: string[]): Promise<void>;
  /** Forgets a merge that is in progress, if one is, and changes no file. */
  quitMerge(): Promise<void>;
  /** The difference between two trees, as `git apply` takes it. */
  patch(from: string, to: string): Promise<Uint8Array>;

  /** The submodules that `commit` has at another version than one of `others`, with its version. */
  differingSubmodules(commit: string, others: string[]): Promise<Map<string, string | null>>;
  /** The commit that is checked out in a submodule's folder, if it is initialized. */
  submoduleHead(folder: string): Promise<string | null>;

  /** Makes empty, temporary worktrees for `--jobs`, and gives their paths. */
  addJobTrees(count: number, commit: string): Promise<string[]>;
  /** Drops what the last test left there, but for ignored files, which let a build go on. */
  checkOutInJobTree(tree: string, commit: string): Promise<void>;
  /** Removes this session's temporary worktrees, and any that a killed run has left. */
  removeJobTrees(): Promise<void>;
}
