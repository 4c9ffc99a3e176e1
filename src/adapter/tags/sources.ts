import { readCommits } from '../../git/commits.js';
import { freshTag, onTopOf, refClaims } from '../../model/ref-history.js';
import { objectOf, type Step } from '../../model/ref-steps.js';
import { fixedClaim } from '../../model/tag-alarm.js';
import { valuesIn } from '../../model/tag-file.js';
import type { NameKind, TagNames } from '../../model/tag-names.js';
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
import type { RemoteAnswer } from './ask-remote.js';
import type { HeadFile } from './head-files.js';
import type { Journal } from './journal.js';
import { earlierRecords } from './record-file.js';
import { pushesWhereItFetches, type TagRemote } from './remotes.js';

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

/** Every source of tags that one question takes into account: files, this clone, one remote. */
export class TagSources {
  readonly path: string;
  readonly files: readonly HeadFile[];
  readonly remote: TagRemote | undefined;
  private readonly recordAt: ReturnType<typeof earlierRecords>;
  private readonly pushesElsewhere: boolean;

  constructor(
    readonly session: Session,
    readonly parts: SourceParts,
  ) {
    ({ path: this.path, files: this.files, remote: this.remote } = parts);
    this.recordAt = earlierRecords(session, this.path, this.remote);
    const configured = this.remote?.configured;
    this.pushesElsewhere = configured !== undefined && !pushesWhereItFetches(session, configured);
  }

  with(changes: Partial<SourceParts>): TagSources {
    return new TagSources(this.session, { ...this.parts, ...changes });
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
    const { tags, listing } = this.parts.answer ?? {};
    if (!listing && !tags?.has(name)) return undefined;
    return tags?.get(name) ? (this.remoteSteps(name).at(-1)?.value ?? undefined) : REMOVED;
  }

  /** The best that is known of the remote's value; undefined if nothing is. */
  remoteValue(name: string): string | undefined {
    const recorded = this.recorded(name);
    const seen = this.remoteSteps(name).at(-1)?.value ?? undefined;
    // What was seen earlier and is on the tag branch has been overtaken by its later lines.
    const isOvertaken = seen === undefined || recorded.includes(seen);
    return this.heard(name) ?? (isOvertaken ? (recorded.at(-1) ?? seen) : seen);
  }

  /** The claims of the tag files on the code's heads. */
  fileClaims(name: string): SourcedClaim[] {
    const seen = new Set<string>();
    return this.files.flatMap((head) => {
      const values = valuesIn(head.file, name);
      return values.length === 0 || seen.size === seen.add(values.join()).size
        ? []
        : claimAt(head, name);
    });
  }

  /** Files first, in their order. With `pushed`, that takes the place of the local ref. */
  async claims(name: string, pushed?: string): Promise<SourcedClaim[]> {
    const [here, there] = [this.localSteps(name), this.remoteSteps(name)];
    const files = this.fileClaims(name);
    const theirs = this.remoteValue(name);
    let record = this.recordClaims(name);
    let { local, remote } = refClaims(here, there, pushed);
    if (record.length > 0 && remote?.value !== theirs) remote = null;

    const isContested = theirs !== undefined && theirs !== local?.value;
    if (local && isContested && (await this.isOnTop(name, local.value, theirs))) {
      const floats = this.kindOf(name) === 'floating';
      const known = [...record, ...(floats ? files : [])].map(({ value }) => value);
      ({ local, remote } = onTopOf(local, remote, known));
      // The tag branch would take these two, so its earlier lines don't stand against them.
      const last = here.at(-1);
      const isNewObject = last !== undefined && (objectOf(last) ?? last.value) !== last.value;
      const lastCommit = this.recorded(name).findLast((value) => value !== REMOVED);
      if (floats || (theirs === REMOVED && isNewObject && lastCommit === local?.value)) record = [];
    }
    return [
      ...files,
      ...record,
      ...(local ? [{ ...local, source: 'local' as const, steps: here }] : []),
      ...(remote ? [{ ...remote, source: 'remote' as const, steps: there }] : []),
    ];
  }

  /** Whether all sources that have the name give one value. Far cheaper than resolving it. */
  isUnanimous(name: string): boolean {
    const kind = this.kindOf(name);
    if (kind === 'retired') return false;
    const values = [
      ...this.files.map(({ file }) => file.tags.get(name)?.values.at(-1)),
      this.recorded(name).at(-1),
      this.localSteps(name).at(-1)?.value,
      this.remoteValue(name),
      kind === 'fixed' ? this.fixed(name)?.value : undefined,
    ];
    const first = values.find(Boolean);
    return values.every((value) => !value || value === first);
  }

  /** What a fixed name must stay at; undefined for another name, or one not yet published. */
  fixed(name: string): Claim | undefined {
    if (this.kindOf(name) !== 'fixed') return undefined;
    const { record } = this.parts;
    const filed = [...this.fileClaims(name), ...(record ? claimAt(record, name) : [])];
    const { value } = resolveTag(filed);
    const live = filed.find((claim) => claim.value === value);
    return fixedClaim(live, this.localSteps(name), this.remoteSteps(name));
  }

  async resolve(name: string, given?: readonly Claim[]): Promise<Resolution> {
    const claims = given ?? (await this.claims(name));
    const kind = this.kindOf(name);
    const declared = kind === 'retired' ? REMOVED : this.fixed(name)?.value;
    const resolution = resolveTag(claims);
    // A value that was never published is in conflict with a fixed one, and not obsolete.
    const isRival =
      kind === 'fixed' && resolution.status === 'conflict' && declared === this.remoteValue(name);
    if (declared !== undefined && !isRival) return resolutionWith(claims, [declared]);

    // Of floating values that nothing replaces, the one that descends from all the others wins.
    const { live } = resolution;
    if (kind !== 'floating' || live.length < 2) return resolution;
    for (const value of live) {
      const descends = await Promise.all(live.map((other) => this.descends(value, other)));
      if (descends.every(Boolean)) return resolutionWith(claims, [value]);
    }
    return resolution;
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

  /** The tag branch's claim and, for a change that it has yet to take, what it will say then. */
  private recordClaims(name: string): SourcedClaim[] {
    const { record } = this.parts;
    const [values, theirs] = [this.recorded(name), this.remoteValue(name)];
    if (!record || values.length === 0) return [];
    const claims = claimAt(record, name);
    if (theirs === undefined || theirs === values.at(-1) || !this.wouldRecord(name, theirs))
      return claims;
    return [
      ...claims,
      { ...fileClaim([...values, theirs]), source: 'remote', steps: this.remoteSteps(name) },
    ];
  }

  private wouldRecord(name: string, value: string): boolean {
    const values = this.recorded(name);
    // A tag branch that is being pushed along is ahead of the remote, and not behind it.
    if (this.parts.record?.commit !== (this.parts.answer?.recordTip ?? this.parts.record?.commit))
      return false;
    if (value === REMOVED || !values.includes(value) || this.kindOf(name) === 'floating')
      return true;
    const objects = this.remoteSteps(name)
      .filter((step) => step.value === value)
      .map(objectOf);
    const isNewObject = objects.at(-1) !== value && objects.indexOf(objects.at(-1)) > 0;
    return isNewObject && values.at(-1) === REMOVED && values.at(-2) === value;
  }

  /** Whether the local value is a new decision, made in the face of the remote's value. */
  private async isOnTop(name: string, value: string, theirs: string): Promise<boolean> {
    const [here, there] = [this.localSteps(name), this.remoteSteps(name)];
    const floats = this.kindOf(name) === 'floating';
    if (value !== here.at(-1)?.value) {
      // A push such as `HEAD:refs/tags/x`. A job that is run again would push an old commit.
      const isOld =
        this.recorded(name).includes(value) || there.some((step) => step.value === value);
      return floats && !isOld && !(await this.descends(theirs, value));
    }
    const fresh = freshTag(here, there);
    if (!fresh) return false;
    const recorded = this.recorded(name);
    const before = recorded.length > 0 ? valuesIn(await this.recordAt(fresh.step), name) : [];
    // The tag branch shows that it has been on the remote since it was set.
    if (recorded.includes(value, before.length)) return false;
    if (floats || theirs === REMOVED) return true;
    return [fresh.seenBefore, before.at(-1)].includes(theirs) && this.descends(value, theirs);
  }

  private async descends(newer: string, older: string): Promise<boolean> {
    const { backend } = this.session;
    if (newer === REMOVED || older === REMOVED) return false;
    const found = await backend.peel([newer, older]);
    return found.every((object) => object?.type === 'commit') && isAncestor(backend, older, newer);
  }
}

function claimAt({ commit, file }: HeadFile, name: string): SourcedClaim[] {
  const tag = file.tags.get(name);
  return tag ? [{ ...fileClaim(tag.values), source: 'file', head: commit, lines: tag.lines }] : [];
}
