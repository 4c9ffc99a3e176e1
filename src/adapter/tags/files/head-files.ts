// The tag files at the heads of the repository. A head is a tip that no other commit descends from.
//
// A command loads the whole graph, and so knows the heads. A hook can't afford that. It starts
// from every tip instead, and uses the fact that the file is only appended to:
//
//     tips       main   topic   old   v1.0
//     versions   a b c  a b d   a b   a
//
// `a b` and `a` are the start of another version. They add nothing to it, head or not, so they
// are dropped. That leaves a few versions, usually one. Only when those disagree with something
// does the hook walk the history to see which of them are really at a head.
import { concatBytes, encodeBytes, equalBytes } from '../../../model/bytes.js';
import { entryOf } from '../../../model/collections.js';
import { idsOf } from '../../../model/graph/commit-table.js';
import type { AmalgamError } from '../../../model/errors.js';
import type { FiledClaim } from '../../../model/tags/tag-facts.js';
import { decodeLines, parseTagFile, type TagFile } from '../../../model/tags/tag-file.js';
import { shortId } from '../../../model/wording.js';
import type { Session } from '../../session.js';
import { findHeadsByWalk } from './head-walk.js';
import { readVersions, sizeError, versionsAt, type Version } from './tag-files.js';

/** Above this, hashing the starts of one file beats having Git unpack every version. */
const HASH_ABOVE_BYTES = 1 << 20;
const SHOWN_PROBLEMS = 10;
const NEWLINE = 10;

export interface HeadFile {
  commit: string;
  file: TagFile;
  place: FiledClaim['place'];
}

export class HeadFiles {
  /** Why a version at a head was left out. `atHeads` fails instead. */
  skipped: AmalgamError | undefined;
  private readonly contents = new Map<Version, Uint8Array>();
  private readonly parsed = new Map<Version, TagFile>();

  private constructor(
    private readonly session: Session,
    private readonly path: string,
    private readonly tips: readonly string[],
    private readonly versions: Version[],
    /** The tips are the heads, tipmost first. */
    private readonly areHeads: boolean,
    private readonly onBranches: readonly Version[] = versions,
  ) {}

  /** Loads the graph to find the heads. */
  static async atHeads(
    session: Session,
    path: string,
    extraTips: readonly string[],
  ): Promise<HeadFiles> {
    const onBranches = await versionsAt(
      session,
      [...session.refs.branchTips(), ...extraTips],
      path,
    );
    if (onBranches.length === 0) return new HeadFiles(session, path, [], [], true);
    const graph = await session.graph(extraTips);
    const heads = idsOf(graph, graph.dag.heads(graph.dag.all())).reverse();
    const versions = await versionsAt(session, heads, path);
    return new HeadFiles(session, path, heads, versions, true, onBranches);
  }

  /** Tagged commits are searched only if a branch, or one of `extraTips`, has the file. */
  static async atTips(
    session: Session,
    path: string,
    extraTips: readonly string[] = [],
  ): Promise<HeadFiles> {
    const { refs } = session;
    const branches = [...refs.branchTips(), ...extraTips];
    const onBranches = await versionsAt(session, branches, path);
    if (onBranches.length === 0) return new HeadFiles(session, path, [], [], true);
    const searched = new Set(branches);
    const rest = refs.tips().filter((id) => !searched.has(id));
    const byId = new Map(onBranches.map((version) => [version.id, version]));
    for (const version of await versionsAt(session, rest, path)) {
      const known = entryOf(byId, version.id, () => ({ ...version, commits: [] }));
      known.commits = known.commits.concat(version.commits);
    }
    const tips = [...branches, ...rest];
    return new HeadFiles(session, path, tips, [...byId.values()], false, onBranches);
  }

  /** As if `tips` were the only refs, as those of a remote are there. */
  static async among(session: Session, path: string, tips: readonly string[]): Promise<HeadFiles> {
    return new HeadFiles(session, path, tips, await versionsAt(session, tips, path), false);
  }

  /** Walks no history, and so may include a version that a later commit has taken lines from. */
  async presumed(): Promise<HeadFile[]> {
    if (this.areHeads) return this.confirmed();
    return this.asFiles(await this.distinct(this.versions), (version) => version.commits[0]);
  }

  /** Only versions that are at a head. For a command, one for each head, tipmost first. */
  async confirmed(): Promise<HeadFile[]> {
    if (this.areHeads) {
      await this.load(this.versions);
      const at = new Map(this.versions.flatMap((v) => v.commits.map((commit) => [commit, v])));
      return this.tips.flatMap((commit) =>
        this.asFiles([at.get(commit) ?? []].flat(), () => commit),
      );
    }
    // Dropping a version that is at no head brings back those that were the start of it.
    const headOf = new Map<Version, string | undefined>();
    for (let left = this.versions; ; left = left.filter((v) => !headOf.has(v) || headOf.get(v))) {
      const chosen = await this.distinct(left);
      const doubtful = chosen.filter((version) => !headOf.has(version));
      if (doubtful.length === 0) return this.asFiles(chosen, (v) => headOf.get(v) ?? v.commits[0]);
      const groups = doubtful.map(({ commits }) => commits);
      const heads = await findHeadsByWalk(this.session.backend, this.tips, groups);
      doubtful.forEach((version, i) => headOf.set(version, heads[i]));
    }
  }

  /** Heads share most of their lines, so the same bad line at the same number is told once. */
  warnOfProblems(files: readonly HeadFile[]): void {
    const { session, path } = this;
    const told = new Set<string>();
    for (const [version, file] of this.parsed) {
      const commit = files.find((head) => head.file === file)?.commit;
      const content = this.contents.get(version);
      if (commit === undefined || !content || file.problems.length === 0) continue;
      const { lines } = decodeLines(content);
      for (const { line, message } of file.problems) {
        const key = `${line} ${lines[line - 1]}`;
        if (told.has(key)) continue;
        if (told.size === SHOWN_PROBLEMS) return session.warn(`${path} has more lines like these`);
        told.add(key);
        session.warn(`${path} at ${shortId(commit)}, line ${line}: ${message}`);
      }
    }
  }

  private asFiles(versions: Version[], commitOf: (version: Version) => string): HeadFile[] {
    this.skipped = versions.map((version) => sizeError(version, this.path)).find(Boolean);
    return versions.flatMap((version) => {
      const content = this.contents.get(version);
      if (!content) return [];
      const file = entryOf(this.parsed, version, () => parseTagFile(content));
      const isOnBranch = this.onBranches.some(({ id }) => id === version.id);
      return [{ commit: commitOf(version), file, place: isOnBranch ? 'branch' : 'tag' }];
    });
  }

  /** Without the versions that are the start of another. One that is too large stays, unread. */
  private async distinct(versions: Version[]): Promise<Version[]> {
    const largestFirst = versions.toSorted((a, b) => b.size - a.size);
    const oversized = largestFirst.filter((version) => sizeError(version, this.path));
    const candidates = await this.withoutStartsOfLargest(largestFirst.slice(oversized.length));
    const contents = await this.load(candidates);
    const kept: number[] = [];
    contents.forEach((content, i) => {
      const startsWithIt = (other: number): boolean =>
        content.at(-1) === NEWLINE &&
        equalBytes(content, contents[other].subarray(0, content.length));
      if (!kept.some(startsWithIt)) kept.push(i);
    });
    return [...oversized, ...kept.map((i) => candidates[i])];
  }

  /** A version is the start of the largest if that start hashes to its id. It need not be read. */
  private async withoutStartsOfLargest(versions: Version[]): Promise<Version[]> {
    if (versions.slice(1).reduce((sum, { size }) => sum + size, 0) <= HASH_ABOVE_BYTES)
      return versions;
    const [largest] = await this.load(versions.slice(0, 1));
    const kept = [versions[0]];
    for (const version of versions.slice(1)) {
      const { id, size } = version;
      const blob = concatBytes([encodeBytes(`blob ${size}\0`), largest.subarray(0, size)]);
      const hash = await this.session.backend.host.digest(
        id.length === 40 ? 'sha1' : 'sha256',
        blob,
      );
      if (hash !== id || largest[size - 1] !== NEWLINE) kept.push(version);
    }
    return kept;
  }

  private async load(versions: Version[]): Promise<Uint8Array[]> {
    const unread = versions.filter((version) => !this.contents.has(version));
    const contents = await readVersions(this.session, unread, this.path);
    unread.forEach((version, i) => this.contents.set(version, contents[i]));
    return versions.flatMap((version) => this.contents.get(version) ?? []);
  }
}
