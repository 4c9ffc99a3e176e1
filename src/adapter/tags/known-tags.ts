import { readCommits } from '../../git/commits.js';
import { once } from '../../model/collections.js';
import { valuesOf, type Step } from '../../model/tags/ref-steps.js';
import { fixedClaim } from '../../model/tags/tag-alarm.js';
import { valuesIn } from '../../model/tags/tag-file.js';
import type { NameKind, TagNames } from '../../model/tags/tag-names.js';
import { fileClaim, resolveTag, type Claim } from '../../model/tags/tag-rule.js';
import { REMOVED } from '../../model/tags/tag-value.js';
import { JsonCache } from '../json-cache.js';
import type { Session } from '../session.js';
import type { RemoteAnswer } from './remote/ask-remote.js';
import type { HeadFile } from './files/head-files.js';
import type { Journal } from './journal/journal.js';
import { pushesWhereItFetches, type TagRemote } from './remote/remotes.js';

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

export interface SourceParts {
  path: string;
  kinds: TagNames;
  /** At the heads of the code, tipmost first. */
  files: readonly HeadFile[];
  journal?: Journal | undefined;
  remote?: TagRemote | undefined;
  /** The file of that remote's tag branch. */
  record?: HeadFile | undefined;
  answer?: RemoteAnswer | undefined;
}

/** What each source holds for a name: the tag files, this clone, one remote and its tag branch. */
export class KnownTags {
  readonly path: string;
  readonly files: readonly HeadFile[];
  readonly remote: TagRemote | undefined;
  private readonly pushesElsewhere: boolean;
  private readonly heardAfter = once(() => new JsonCache(this.session.backend, 'heard-after'));

  constructor(
    readonly session: Session,
    readonly parts: SourceParts,
  ) {
    ({ path: this.path, files: this.files, remote: this.remote } = parts);
    const configured = this.remote?.configured;
    this.pushesElsewhere = configured !== undefined && !pushesWhereItFetches(session, configured);
  }

  /** Sorted. Some may have no claim left. */
  names(): string[] {
    const { journal, remote, record, files } = this.parts;
    const names = new Set(journal?.names(undefined));
    if (remote) for (const name of journal?.names(remote.key) ?? []) names.add(name);
    for (const file of new Set([...files, record].map((head) => head?.file))) {
      for (const name of file?.tags.keys() ?? []) names.add(name);
    }
    return [...names].sort();
  }

  kindOf(name: string): NameKind {
    return this.parts.kinds.kindOf(name);
  }

  localSteps(name: string): readonly Step[] {
    return this.parts.journal?.memory(undefined, name).steps ?? [];
  }

  remoteSteps(name: string): readonly Step[] {
    const steps = (this.remote && this.parts.journal?.memory(this.remote.key, name).steps) ?? [];
    // The first release put every push down to the fetch URL.
    const isMisplaced = ({ how, listed }: Step): boolean => how === 'push' && listed === undefined;
    return this.pushesElsewhere ? steps.filter((step) => !isMisplaced(step)) : steps;
  }

  /** The name's values on the tag branch. */
  recorded(name: string): string[] {
    return valuesIn(this.parts.record?.file, name);
  }

  /** The remote's value, if it has just said so. */
  heard(name: string): string | undefined {
    const { answer } = this.parts;
    if (!answer || (!answer.listing && !answer.tags.has(name))) return undefined;
    return answer.tags.get(name) ? (this.remoteSteps(name).at(-1)?.value ?? undefined) : REMOVED;
  }

  /** The best that is known of the remote's value; undefined if nothing is. */
  remoteValue(name: string): string | undefined {
    const seen = this.remoteSteps(name).at(-1)?.value ?? undefined;
    return (
      this.heard(name) ??
      (this.parts.record && this.isOvertaken(name) ? this.recorded(name).at(-1) : seen)
    );
  }

  /** The tag branch and the journal differ, and only the remote can say which is newer. */
  mayBeOvertaken(name: string): boolean {
    const isOpen = this.differsFromRecord(name) && this.heard(name) === undefined;
    return isOpen && (this.linesWhenHeard(name) ?? 0) < this.recorded(name).length;
  }

  /** Notes that what the remote has just said is newer than the lines on its tag branch. */
  noteHeard(): void {
    const { record, answer } = this.parts;
    for (const name of record && answer ? answer.tags.keys() : []) {
      if (!this.differsFromRecord(name)) continue;
      const note = `${this.remoteSteps(name).at(-1)?.run} ${this.recorded(name).length}`;
      this.heardAfter().set(`${this.remote?.key} ${name}`, note);
    }
    if (record && answer) this.heardAfter().save();
  }

  /** The claims of the tag files on the code's heads. */
  fileClaims(name: string, files = this.files): SourcedClaim[] {
    const seen = new Set<string>();
    return files.flatMap((head) => {
      const values = valuesIn(head.file, name);
      return values.length === 0 || seen.size === seen.add(values.join()).size
        ? []
        : claimAt(head, name);
    });
  }

  /** Only those that a branch has. A stray commit can't vouch for a tag that points to it. */
  branchClaims(name: string): SourcedClaim[] {
    return this.fileClaims(
      name,
      this.files.filter(({ isOnBranch }) => isOnBranch),
    );
  }

  /** Whether all sources that have the name give one value. Far cheaper than resolving it. */
  isUnanimous(name: string): boolean {
    const kind = this.kindOf(name);
    if (kind === 'retired') return false;
    let agreed: string | null | undefined;
    const agrees = (value: string | null | undefined): boolean =>
      !value || (agreed ??= value) === value;
    return (
      agrees(this.localSteps(name).at(-1)?.value) &&
      agrees(this.remoteValue(name)) &&
      agrees(this.recorded(name).at(-1)) &&
      this.files.every(({ file }) => agrees(file.tags.get(name)?.values.at(-1))) &&
      (kind !== 'fixed' || agrees(this.fixed(name)?.value))
    );
  }

  /** What a fixed name must stay at; undefined for another name, or one not yet published. */
  fixed(name: string): Claim | undefined {
    if (this.kindOf(name) !== 'fixed') return undefined;
    const { record } = this.parts;
    const filed = [...this.branchClaims(name), ...(record ? claimAt(record, name) : [])];
    const { value } = resolveTag(filed);
    const live = filed.find((claim) => claim.value === value);
    const published = [...this.recorded(name), ...valuesOf(this.remoteSteps(name))];
    return fixedClaim(live, this.localSteps(name), published);
  }

  /** For a file, `index` picks one of the name's lines. `blame` looks up who wrote it. */
  async sourceOf(claim: SourcedClaim, blame: boolean, index = -1): Promise<TagSource> {
    if (claim.source !== 'file') {
      return claim.source === 'local'
        ? { kind: 'local' }
        : { kind: 'remote', remote: this.remote?.label ?? '' };
    }
    const { backend } = this.session;
    const { head } = claim;
    const line = claim.lines.at(index) ?? 0;
    const commit = blame ? await backend.lineOrigin(head, this.path, line) : null;
    const author = commit === null ? null : (await readCommits(backend, [commit]))[0].author.name;
    return { kind: 'file', path: this.path, head, line, commit, author };
  }

  private differsFromRecord(name: string): boolean {
    const [recorded, seen] = [this.recorded(name).at(-1), this.remoteSteps(name).at(-1)?.value];
    return recorded !== undefined && seen !== undefined && recorded !== seen;
  }

  /** Whether the tag branch is newer than what this clone last saw of the tag itself. */
  private isOvertaken(name: string): boolean {
    const recorded = this.recorded(name);
    if (!this.differsFromRecord(name)) return recorded.length > 0;
    const lines = this.linesWhenHeard(name);
    if (lines !== undefined) return recorded.length > lines;
    // Else by the look of it: a value that the branch has, unless we saw it follow all of those.
    const seen = valuesOf(this.remoteSteps(name));
    const last = seen.pop() ?? REMOVED;
    return recorded.includes(last) && !seen.join().includes(recorded.join());
  }

  /** How many lines the tag branch had for the name when the remote confirmed our last step. */
  private linesWhenHeard(name: string): number | undefined {
    const [run, lines] = (this.heardAfter().get(`${this.remote?.key} ${name}`) ?? '').split(' ');
    return run === String(this.remoteSteps(name).at(-1)?.run) ? Number(lines) : undefined;
  }
}

export function claimAt({ commit, file }: HeadFile, name: string): SourcedClaim[] {
  const tag = file.tags.get(name);
  return tag ? [{ ...fileClaim(tag.values), source: 'file', head: commit, lines: tag.lines }] : [];
}
