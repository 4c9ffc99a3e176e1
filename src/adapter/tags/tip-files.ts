// Tag files for hooks, which can't afford to work out all the heads of a long history.
import { entryOf } from '../../model/collections.js';
import type { AmalgamError } from '../../model/errors.js';
import { parseTagFile, type TagFile } from '../../model/tag-file.js';
import type { Session } from '../session.js';
import { readVersions, sizeError, versionsAt, type HeadFile, type Version } from './tag-files.js';

/** Above this, hashing the starts of one file beats having Git unpack every version. */
const HASH_ABOVE_BYTES = 1 << 20;
/** A walk goes this far, and a day past a tip's date, before it takes the tip for a head. */
const MIN_WALK = 5000;
const CLOCK_SKEW_SECONDS = 24 * 60 * 60;

/**
 * The file is only appended to, so a version that is the start of another adds nothing to it,
 * head or not. That leaves a few versions, usually one, of however many tips.
 */
export class TipFiles {
  /** Why a version at a head was left out. */
  skipped: AmalgamError | undefined;
  private readonly contents = new Map<Version, Buffer>();
  private readonly parsed = new Map<Version, TagFile>();

  private constructor(
    private readonly session: Session,
    private readonly path: string,
    private readonly tips: readonly string[],
    private readonly versions: Version[],
  ) {}

  /** `lesserTips` are searched only if one of `tips` has the file. */
  static async at(
    session: Session,
    path: string,
    tips: readonly string[],
    lesserTips: () => string[] = () => [],
  ): Promise<TipFiles> {
    const versions = await versionsAt(session, tips, path);
    const searched = new Set(tips);
    const rest = versions.length > 0 ? lesserTips().filter((id) => !searched.has(id)) : [];
    const byId = new Map(versions.map((version) => [version.id, version]));
    for (const version of await versionsAt(session, rest, path)) {
      const known = entryOf(byId, version.id, () => ({ ...version, commits: [] }));
      known.commits = known.commits.concat(version.commits);
    }
    const largestFirst = [...byId.values()].sort((a, b) => b.size - a.size);
    return new TipFiles(session, path, [...tips, ...rest], largestFirst);
  }

  blobIds(): string[] {
    return this.versions.map(({ id }) => id).sort();
  }

  /** Walks no history, and so may include a version that a later commit has taken lines from. */
  async presumed(): Promise<HeadFile[]> {
    return this.asFiles(await this.distinct(this.versions), (version) => version.commits[0]);
  }

  /** Only versions that are at a head. */
  async confirmed(): Promise<HeadFile[]> {
    const headOf = new Map<Version, string | undefined>();
    for (let left = this.versions; ; left = left.filter((v) => !headOf.has(v) || headOf.get(v))) {
      const chosen = await this.distinct(left);
      const doubtful = chosen.filter((version) => !headOf.has(version));
      if (doubtful.length === 0) return this.asFiles(chosen, (v) => headOf.get(v) ?? v.commits[0]);
      const heads = await this.findHeads(doubtful);
      doubtful.forEach((version, i) => headOf.set(version, heads[i]));
    }
  }

  private asFiles(versions: Version[], commitOf: (version: Version) => string): HeadFile[] {
    this.skipped = versions.map((version) => sizeError(version, this.path)).find(Boolean);
    return versions.flatMap((version) => {
      const content = this.contents.get(version);
      if (!content) return [];
      const file = entryOf(this.parsed, version, () => parseTagFile(content));
      return [{ commit: commitOf(version), file }];
    });
  }

  private async distinct(versions: Version[]): Promise<Version[]> {
    const oversized = versions.filter((version) => sizeError(version, this.path));
    let candidates = versions.slice(oversized.length);
    if (candidates.slice(1).reduce((sum, { size }) => sum + size, 0) > HASH_ABOVE_BYTES) {
      const [largest] = await this.load(candidates.slice(0, 1));
      const { createHash } = await import('node:crypto');
      const isStartOfLargest = ({ id, size }: Version): boolean =>
        largest[size - 1] === 10 &&
        createHash(id.length === 40 ? 'sha1' : 'sha256')
          .update(`blob ${size}\0`)
          .update(largest.subarray(0, size))
          .digest('hex') === id;
      candidates = candidates.filter((version, i) => i === 0 || !isStartOfLargest(version));
    }
    const contents = await this.load(candidates);
    const kept: number[] = [];
    contents.forEach((content, i) => {
      const startsWithIt = (other: number): boolean =>
        content.at(-1) === 10 && content.equals(contents[other].subarray(0, content.length));
      if (!kept.some(startsWithIt)) kept.push(i);
    });
    return [...oversized, ...kept.map((i) => candidates[i])];
  }

  private async load(versions: Version[]): Promise<Buffer[]> {
    const unread = versions.filter((version) => !this.contents.has(version));
    const contents = await readVersions(this.session, unread, this.path);
    unread.forEach((version, i) => this.contents.set(version, contents[i]));
    return versions.flatMap((version) => this.contents.get(version) ?? []);
  }

  /** For each version, one of its commits that is no commit's parent. */
  private async findHeads(versions: Version[]): Promise<(string | undefined)[]> {
    const open = new Set(versions.flatMap(({ commits }) => commits));
    const dateOf = new Map<string, number>();
    const headOf = ({ commits }: Version, after: number): string | undefined =>
      commits.find((commit) => open.has(commit) && (dateOf.get(commit) ?? -1) > after);
    let walked = 0;
    let reached = -1;
    await this.session.backend.walk(this.tips, [], (id, time, parents) => {
      if (open.has(id)) dateOf.set(id, time);
      for (const parent of parents) open.delete(parent);
      if (++walked % MIN_WALK !== 0) return open.size > 0;
      const isSettled = (version: Version): boolean =>
        headOf(version, time + CLOCK_SKEW_SECONDS) !== undefined ||
        !version.commits.some((commit) => open.has(commit));
      if (versions.every(isSettled)) reached = time;
      return reached < 0;
    });
    return versions.map((version) => headOf(version, reached));
  }
}
