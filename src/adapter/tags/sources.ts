import { readCommits } from '../../git/commits.js';
import type { Journal } from './journal.js';
import { globSource } from '../../model/glob.js';
import { refClaims, type Step } from '../../model/ref-history.js';
import {
  fileClaim,
  resolutionWith,
  resolveTag,
  type Claim,
  type Resolution,
} from '../../model/tag-rule.js';
import { REMOVED } from '../../model/tag-value.js';
import { isAncestor } from '../ancestry.js';
import type { Session } from '../session.js';
import type { Place } from './remotes.js';
import type { HeadFile } from './tag-files.js';

export type SourcedClaim = Claim &
  (
    | { source: 'file'; head: string; lines: readonly number[] }
    | { source: 'local' | 'remote'; steps: readonly Step[] }
  );

/** Where a value comes from. */
export type TagSource =
  | { kind: 'local' }
  | { kind: 'remote'; remote: string }
  | {
      kind: 'file';
      path: string;
      head: string;
      line: number;
      commit: string | null;
      author: string | null;
    };

/** Every source of tags that one question takes into account: files, this clone, one remote. */
export class TagBook {
  private readonly floating: RegExp[];

  constructor(
    readonly session: Session,
    readonly path: string,
    readonly files: readonly HeadFile[],
    readonly journal?: Journal,
    readonly place?: Place,
  ) {
    const globs = session.config.all('amalgam.floatingTag');
    this.floating = globs.map((glob) => new RegExp(`^${globSource(glob, 'text')}$`));
  }

  /** Sorted. Some may have no claim left. */
  names(): string[] {
    const { files, journal, place } = this;
    const names = new Set(journal?.names(undefined));
    if (place) for (const name of journal?.names(place.key) ?? []) names.add(name);
    for (const { file } of files) for (const name of file.tags.keys()) names.add(name);
    return [...names].sort();
  }

  /** Files first, in their order. With `pushed`, that takes the place of the local ref. */
  claims(name: string, pushed?: string): SourcedClaim[] {
    const claims: SourcedClaim[] = [];
    const seen = new Set<string>();
    for (const { commit, file } of this.files) {
      const tag = file.tags.get(name);
      if (!tag || seen.size === seen.add(tag.values.join()).size) continue;
      claims.push({ ...fileClaim(tag.values), source: 'file', head: commit, lines: tag.lines });
    }
    const here = this.journal?.memory(undefined, name).steps ?? [];
    const there = (this.place && this.journal?.memory(this.place.key, name).steps) ?? [];
    const { local, remote } = refClaims(here, there, pushed);
    if (local) claims.push({ ...local, source: 'local', steps: here });
    if (remote) claims.push({ ...remote, source: 'remote', steps: there });
    return claims;
  }

  /** Whether all sources that have the name give one value. Far cheaper than resolving it. */
  isUnanimous(name: string): boolean {
    const { files, journal, place } = this;
    const lastAt = (key?: string): string | undefined =>
      journal?.memory(key, name).steps.at(-1)?.value ?? undefined;
    const values = files.map(({ file }) => file.tags.get(name)?.values.at(-1));
    values.push(lastAt(), place && lastAt(place.key));
    const first = values.find(Boolean);
    return values.every((value) => !value || value === first);
  }

  async resolve(name: string, claims: readonly Claim[] = this.claims(name)): Promise<Resolution> {
    const resolution = resolveTag(claims);
    const { live } = resolution;
    const floats = live.length > 1 && this.floating.some((pattern) => pattern.test(name));
    if (!floats || live.includes(REMOVED)) return resolution;
    const { backend } = this.session;
    if ((await backend.peel(live)).some((found) => found?.type !== 'commit')) return resolution;
    for (const value of live) {
      const contains = await Promise.all(live.map((other) => isAncestor(backend, other, value)));
      if (contains.every(Boolean)) return resolutionWith(claims, [value]);
    }
    return resolution;
  }

  /** For a file, `index` picks one of the name's lines. `blame` looks up who wrote it. */
  async sourceOf(claim: SourcedClaim, blame: boolean, index = -1): Promise<TagSource> {
    if (claim.source !== 'file') {
      return claim.source === 'local'
        ? { kind: 'local' }
        : { kind: 'remote', remote: this.place?.label ?? '' };
    }
    const { backend } = this.session;
    const { head } = claim;
    const line = claim.lines.at(index) ?? 0;
    const commit = blame ? await backend.lineOrigin(head, this.path, line) : null;
    const author = commit === null ? null : (await readCommits(backend, [commit]))[0].author.name;
    return { kind: 'file', path: this.path, head, line, commit, author };
  }
}
