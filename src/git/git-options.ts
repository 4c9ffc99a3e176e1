// The options of opening a backend.
import type { BackendName, BlobInfo } from './backend.js';
import type { AnyFileSystem } from './file-system.js';
import type { HttpOptions } from './http-options.js';
import type { ListedRefs } from './refs.js';

export interface LoginOptions extends HttpOptions {
  /** After a failed login, leave that remote alone for a day, so that no account gets locked. */
  remembersFailedLogins?: boolean | undefined;
  /** Let Git and SSH ask for a password. */
  prompt?: boolean | undefined;
  signal?: AbortSignal | undefined;
}

/** What the launcher has asked Git while Node was starting. */
export interface Preloaded {
  /** As `git config --list -z` prints it. */
  config: string;
  refs: ListedRefs;
  /** By `<commit>:<path>`; null where there is no such file. */
  files: ReadonlyMap<string, BlobInfo | null>;
}

export interface GitOptions extends LoginOptions {
  /** Let `GIT_DIR` and its kin choose the repository, as they do for Git itself. */
  obeyGitDir?: boolean | undefined;
  /** The Git folder, where it is not to be searched for. `dir` is then the work tree. */
  gitdir?: string | undefined;
  preloaded?: Preloaded | undefined;
}

export interface BackendOptions extends GitOptions {
  dir: string;
  fs?: AnyFileSystem | undefined;
  backend?: BackendName | undefined;
  /** isomorphic-git's own. */
  cache?: object | undefined;
}
