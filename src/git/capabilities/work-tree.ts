export interface Changes {
  /** Tracked paths with edits, staged or not. */
  changed: Set<string>;
  /** Of those, the ones that the index or the work tree no longer has. */
  deleted: string[];
  /** Of those, the ones with an unresolved conflict. */
  conflicted: string[];
  /** Of those, the ones from `git add --intent-to-add`, which no stash entry can hold. */
  intended: string[];
}

/** The index and the tracked files, as two trees. A path with a conflict has, in both, what its file holds. */
export interface TreeState {
  index: string;
  files: string;
}

/** Reads a work tree, and moves `HEAD` together with it. Our own hooks stay silent. */
export interface Checkouts {
  changes(): Promise<Changes>;
  /** The submodules with edits to tracked files, or at another commit than `HEAD` has. */
  changedSubmodules(): Promise<string[]>;
  /** The paths that differ between two commits or trees, and those that only the second has. */
  difference(from: string | null, to: string): Promise<{ all: string[]; added: string[] }>;
  /** The untracked files, ignored ones too, that writing to `paths` would destroy. */
  untrackedInTheWay(paths: readonly string[]): Promise<string[]>;
  /** The worktree that has a branch checked out. */
  holderOf(ref: string): Promise<string | undefined>;

  detach(commit: string): Promise<void>;
  /** Without `from` the branch must exist; with it, it is made to track that ref. */
  switchTo(branch: string, from?: string): Promise<void>;
  fastForward(branch: string, commit: string): Promise<void>;
  /** Moves `HEAD` alone, logged as a switch so that `git switch -` leads back to `from`. */
  pointHead(branch: string | null, commit: string, from: string | null): Promise<void>;
  deleteBranch(branch: string): Promise<void>;
}

export interface Stash {
  /** Newest first. */
  list(): Promise<{ name: string; id: string; message: string }[]>;
  push(message: string): Promise<void>;
  /** With `index`, what was staged is staged again. Says whether it applied cleanly. */
  apply(id: string, index: boolean): Promise<boolean>;
  drop(id: string): Promise<void>;
}

/** These work on one copy of the index, so the caller must hold the `update` lock. */
export interface TreeStates {
  read(changes: Pick<Changes, 'changed' | 'conflicted'>): Promise<TreeState>;
  /** The edited files that Git was told to assume unchanged. A stash or an abort wipes those edits. */
  overlooked(): Promise<string[]>;
  /** The paths that differ between two commits or trees, submodules too. */
  compare(from: string, to: string): Promise<string[]>;
  /** The tree `base`, with `paths` as they are in `source`. */
  overlay(base: string, source: string, paths: ReadonlySet<string>): Promise<string>;
  /** Changes the index and the tracked files. Git refuses to write over one that has left `now`. */
  restore(now: TreeState, wanted: TreeState): Promise<void>;
}

/**
 * What a merge commit holds beyond the automatic merge of its parents: nothing; changes, given
 * as a commit that can be picked; or changes that can't be told apart, such as a resolution.
 */
export type MergeExtra = { kind: 'none' } | { kind: 'commit'; id: string } | { kind: 'tangled' };

export interface Rebasing {
  extraOf(merge: string): Promise<MergeExtra>;
  /**
   * Moves the branch from `from` to `onto` and replays `picks`, in a work tree with no changes.
   * False if it has stopped at a conflict. Any other failure is aborted and thrown.
   */
  start(from: string, onto: string, picks: readonly string[]): Promise<boolean>;
  /** Has Git apply a stash commit when the stopped rebase ends, as it does with an autostash. */
  applyAtEnd(stash: string): Promise<void>;
  isUnderWay(): Promise<boolean>;
  abort(): Promise<void>;
}

/** Moves a branch together with its work tree. */
export interface WorkTreeCommands extends Checkouts {
  readonly stash: Stash;
  readonly states: TreeStates;
  readonly rebase: Rebasing;
}
