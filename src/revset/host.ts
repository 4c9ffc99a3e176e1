import type { BisectSets } from '../model/bisect/sets.js';
import type { CommitSet } from '../model/graph/commit-set.js';
import type { Graph } from '../model/graph/commit-table.js';
import type { FileSelector } from '../model/glob.js';

export interface Person {
  name: string;
  email: string;
  time: number;
}

export interface CommitFacts {
  author: Person;
  committer: Person;
  message: string;
}

export interface ChangedFile {
  path: string;
  /** Blob ids; null where there is no file. */
  before: string | null;
  after: string | null;
  isSubmodule: boolean;
}

/** What evaluating a revset needs of a repository. Refs map names to ids. */
export interface RevsetHost {
  graph: Graph;
  /** What the graph stands for, as an error about a commit outside it says. */
  holder: 'clone' | 'snapshot';
  /** The commit of each name in the revset that has one. */
  resolved: ReadonlyMap<string, string>;
  /** Candidates for a suggestion. */
  knownNames(): Iterable<string>;
  /** `HEAD`, then the other sides of a merge in progress. */
  workingParents: readonly string[];
  currentBranch: string | null;
  /** The folder that file patterns are relative to: empty, or `a/b/`. */
  prefix: string;
  userEmail(): string | undefined;
  /** The tipmost commit that a ref reaches. */
  tip(): number | undefined;
  trunk(): string | undefined;
  tags(): ReadonlyMap<string, string>;
  localBranches(): ReadonlyMap<string, string>;
  remoteBranches(): ReadonlyMap<string, string>;
  /** The tips of a branch's family. */
  family(branch: string): string[];
  bisect(): BisectSets;
  /** Each answers in the order asked. */
  commits(commits: readonly number[]): Promise<CommitFacts[]>;
  /** Files outside `under`, a list of files and folders, may be left out. */
  changes(commits: readonly number[], under?: readonly string[]): Promise<ChangedFile[][]>;
  haveFile(commits: readonly number[], selector: FileSelector): Promise<boolean[]>;
  blobs(ids: readonly string[]): Promise<Uint8Array[]>;
  files(commit: number, selector: FileSelector): Promise<string[]>;
  /** The path in the parent of a file that the commit renamed or copied. */
  formerPath(commit: number, parent: number, path: string): Promise<string | undefined>;
}

/** A result. Without `order` it is in commit order. */
export interface Selection {
  set: CommitSet;
  order?: Int32Array | undefined;
}

export function inOrder({ set, order }: Selection): Int32Array {
  return order ?? set.toArray();
}
