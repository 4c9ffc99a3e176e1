import type { ReflogEntry } from '../model/reflog.js';
import type { Cancellation } from './cancellation.js';
import type { Capabilities } from './capabilities/index.js';
import type { Config } from './config.js';
import type { Host } from './host.js';
import type { RefTarget, Refs } from './refs.js';
import type { Storage } from './storage.js';

export type BackendName = 'git' | 'isomorphic-git';

/** Absolute paths. */
export interface Layout {
  gitDir: string;
  commonDir: string;
  /** Null in a bare repository. */
  workTree: string | null;
  /** The folder that we were started in, from the root of the work tree: empty, or `a/b/`. */
  prefix: string;
  idLength: number;
  usesReftable: boolean;
  /** As of the last reading of the refs. */
  isShallow: boolean;
}

export interface GitObject {
  type: string;
  content: Uint8Array;
}

export interface BlobInfo {
  id: string;
  size: number;
}

export interface FileChange {
  path: string;
  /** Blobs in the first parent and in the commit; null where there is no file. */
  before: string | null;
  after: string | null;
  isSubmodule: boolean;
}

export interface RefUpdate {
  ref: string;
  /** Null deletes the ref. */
  to: string | null;
  /** What the ref must hold now, null for nothing; any value if left out. */
  from?: string | null;
}

export interface RemoteListing {
  /** The tip of the default branch. */
  head: string | null;
  refs: Map<string, RefTarget>;
}

/** Returns false to end the walk. */
export type CommitVisitor = (id: string, time: number, parents: string[]) => boolean | void;

export interface FileCommit {
  path: string;
  content: Uint8Array;
  message: string;
  skipHooks: boolean;
}

/** All that the logic needs of Git. Methods that take a list answer in the same order. */
export interface Backend {
  readonly name: BackendName;
  readonly layout: Layout;
  readonly storage: Storage;
  readonly host: Host;
  /** Empty without the `git` executable. */
  readonly can: Partial<Capabilities>;
  readonly cancellation: Cancellation;

  readConfig(): Promise<Config>;
  readRefs(): Promise<Refs>;
  /** Oldest first. */
  readReflog(ref: string): Promise<ReflogEntry[]>;
  /** The ref that a symbolic one names, such as `refs/remotes/origin/HEAD`; null for any other. */
  readSymbolicRef(ref: string): Promise<string | null>;
  /** The commit that a name in Git's syntax stands for. */
  resolve(name: string): Promise<string | null>;
  /** Follows tag objects to the end; null for a missing object. */
  peel(ids: readonly string[]): Promise<({ id: string; type: string } | null)[]>;
  readObjects(ids: readonly string[]): Promise<(GitObject | null)[]>;
  findFile(commits: readonly string[], path: string): Promise<(BlobInfo | null)[]>;
  /** The blob of each of the paths that is a file in the commit. */
  blobsAt(commit: string, paths: readonly string[]): Promise<Map<string, string>>;
  /**
   * For a merge, the files that differ from every parent.
   * Files outside `under`, which are files or folders from the root, may be left out.
   */
  changedFiles(commits: readonly string[], under?: readonly string[]): Promise<FileChange[][]>;
  /**
   * By commit, an id that is the same for the same added and removed lines, whatever their context.
   * A commit that changes nothing has none. Null in a partial clone, which would fetch the files.
   */
  patchIds(commits: readonly string[]): Promise<Map<string, string> | null>;
  /** The commit that wrote a line of a file, where that can be told without the network. */
  lineOrigin(commit: string, path: string, line: number): Promise<string | null>;

  /**
   * Visits `::tips - ::excluded`, the newest first as far as dates allow.
   * Ids that are missing, or are no commits, are passed over.
   * `asStored` ignores replace refs, as a push does.
   */
  walk(
    tips: readonly string[],
    excluded: readonly string[],
    visit: CommitVisitor,
    options?: { asStored?: boolean },
  ): Promise<void>;
  /** A best common ancestor. */
  mergeBase(a: string, b: string): Promise<string | null>;

  /** Neither moves a ref, or outlasts `seconds` unless it may prompt. `remote` is a name or a URL. */
  listRemote(remote: string, seconds: number): Promise<RemoteListing>;
  fetchObjects(remote: string, refs: readonly string[], seconds: number): Promise<void>;

  /** All or none. */
  updateRefs(updates: readonly RefUpdate[], reason: string): Promise<void>;
  /** Empties the refs' logs. */
  expireReflogs(refs: readonly string[]): Promise<void>;
  /** Stores the bytes as they are, even an object that today's Git would not make. Gives its id. */
  writeObject(type: 'blob' | 'tree' | 'commit' | 'tag', content: Uint8Array): Promise<string>;
  /** Makes a tag object, but no ref. */
  writeTagObject(name: string, commit: string, message: string): Promise<string>;
  /** Commits one file on `HEAD` and nothing else. Returns what the user's hooks printed. */
  commitFile(commit: FileCommit): Promise<string>;
  /** Clears away what a `commitFile` that was killed has left in the work tree. */
  undoInterruptedCommit(path: string): Promise<void>;
}

export interface Opened {
  backend: Backend;
  config: Config;
  refs: Refs;
}
