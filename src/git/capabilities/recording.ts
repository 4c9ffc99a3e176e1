import type { RefTarget } from '../refs.js';

export interface NewCommit {
  parent: string | null;
  /** What differs from the parent. */
  files: ReadonlyMap<string, Uint8Array>;
  message: string;
  /** Both as Git writes them: `Name <address> seconds zone`. */
  author: string;
  committer: string;
}

/** What the job and a server need to keep the tag branch. Nothing here moves a ref. */
export interface Recording {
  /** Writes objects only, and runs no hook. */
  writeCommit(commit: NewCommit): Promise<string>;
  /** Null where Git has not been told who the user is, as in many CI jobs. */
  userIdent(): Promise<string | null>;
  /** The files of `older` that `newer` has changed or lacks. */
  alteredFiles(older: string, newer: string): Promise<string[]>;
  /** Lines of `<object> <ref>`: the branches, then the tags. `prefix` is that of a namespace. */
  listBranchesAndTags(prefix: string): Promise<string>;

  /** The refs of a remote that match one of the patterns, which may name any ref. */
  remoteRefs(remote: string, patterns: string[], seconds: number): Promise<Map<string, RefTarget>>;
  /** Those of our commits, or their ancestors, that the remote has too. Empty before Git 2.32. */
  commitsInCommon(remote: string, commits: readonly string[], seconds: number): Promise<string[]>;
  /** Fetches the whole history of the commits into a shallow clone. */
  unshallow(remote: string, commits: readonly string[], seconds: number): Promise<void>;
}
