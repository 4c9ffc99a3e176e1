import { readCommits } from '../../git/commits.js';
import { judgeChange, type TagPast } from '../../model/record/rule.js';
import { freshTag, onTopOf, refClaims } from '../../model/tags/ref-history.js';
import { objectOf, valuesOf, type Step } from '../../model/tags/ref-steps.js';
import { valuesIn } from '../../model/tags/tag-file.js';
import {
  fileClaim,
  resolutionWith,
  resolveTag,
  type Claim,
  type Resolution,
} from '../../model/tags/tag-rule.js';
import { REMOVED } from '../../model/tags/tag-value.js';
import { isAncestor } from '../ancestry.js';
import { readRecord } from '../tag-branch/read.js';
import { claimAt, KnownTags, type SourcedClaim, type SourceParts } from './known-tags.js';
import { earlierRecords } from './files/record-file.js';
import { trackingPrefix } from './remote/remotes.js';

/** Turns what the sources hold into claims for the tag rule, and resolves them. */
export class TagSources extends KnownTags {
  private readonly recordAt = earlierRecords(this.session, this.path, this.remote);

  with(changes: Partial<SourceParts>): TagSources {
    return new TagSources(this.session, { ...this.parts, ...changes });
  }

  /** Files first, in their order. With `pushed`, that takes the place of the local ref. */
  async claims(name: string, pushed?: string): Promise<SourcedClaim[]> {
    const [here, there] = [this.localSteps(name), this.remoteSteps(name)];
    const files = this.fileClaims(name);
    const theirs = this.remoteValue(name);
    let record = await this.recordClaims(name);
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

  async resolve(name: string, given?: readonly Claim[]): Promise<Resolution> {
    const claims = given ?? (await this.claims(name));
    const kind = this.kindOf(name);
    const declared = kind === 'retired' ? REMOVED : this.fixed(name)?.value;
    const resolution = resolveTag(claims);
    // A value that was never published is in conflict with a fixed one, and not obsolete.
    const isRival =
      kind === 'fixed' && resolution.status === 'conflict' && declared === this.remoteValue(name);
    if (declared !== undefined && !isRival) return resolutionWith(claims, [declared]);

    const { live } = resolution;
    if (kind !== 'floating' || live.length < 2) return resolution;
    // A floating tag is where the remote has it, unless it may have been moved here unlogged.
    const theirs = this.remoteValue(name) ?? REMOVED;
    const logsTags = this.session.config.get('core.logAllRefUpdates') === 'always';
    if (logsTags && theirs !== REMOVED && live.includes(theirs))
      return resolutionWith(claims, [theirs]);
    // Otherwise the value that descends from all the others wins.
    for (const value of live) {
      const descends = await Promise.all(live.map((other) => this.descends(value, other)));
      if (descends.every(Boolean)) return resolutionWith(claims, [value]);
    }
    return resolution;
  }

  async recordedPast(name: string): Promise<TagPast> {
    return (await readRecord(this.session, this.parts.record?.commit ?? null, [name])).pastOf(name);
  }

  /** The tag branch's claim and, for a change that it has yet to take, what it will say then. */
  private async recordClaims(name: string): Promise<SourcedClaim[]> {
    const { record } = this.parts;
    const [values, theirs] = [this.recorded(name), this.remoteValue(name)];
    if (!record || values.length === 0) return [];
    const claims = claimAt(record, name);
    if (theirs === undefined || theirs === values.at(-1) || !(await this.wouldRecord(name, theirs)))
      return claims;
    return [
      ...claims,
      { ...fileClaim([...values, theirs]), source: 'remote', steps: this.remoteSteps(name) },
    ];
  }

  private async wouldRecord(name: string, value: string): Promise<boolean> {
    const { record, answer } = this.parts;
    // A tag branch that is being pushed along is ahead of the remote, and not behind it.
    if (!record || record.commit !== (answer?.recordTip ?? record.commit)) return false;
    const [values, last] = [this.recorded(name), this.remoteSteps(name).at(-1)];
    const object = (last && objectOf(last)) ?? value;
    // Only for an annotated tag at an earlier value does the verdict rest on the recorded objects.
    const needsObjects = object !== value && values.includes(value) && this.session.backend.git;
    const past = needsObjects ? await this.recordedPast(name) : { values, targets: [] };
    const next = value === REMOVED ? null : { object, peeled: value };
    return judgeChange(past, next, this.kindOf(name)) === null;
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
    if (await this.wasRecordedSince(name, fresh.step, before)) return false;
    if (floats || theirs === REMOVED) return true;
    return [fresh.seenBefore, before.at(-1)].includes(theirs) && this.descends(value, theirs);
  }

  /** With no tracking ref, only the tag branch shows that a tag has been pushed since it was set. */
  private async wasRecordedSince(
    name: string,
    set: Step,
    before: readonly string[],
  ): Promise<boolean> {
    const { record } = this.parts;
    if (!record || trackingPrefix(this.remote?.configured) !== undefined) return false;
    const count = (values: readonly string[]): number =>
      values.filter((v) => v === set.value).length;
    const recorded = this.recorded(name);
    if (count(recorded) <= Math.max(count(before), count(valuesOf(this.remoteSteps(name)))))
      return false;
    const { backend } = this.session;
    const line = record.file.tags.get(name)?.lines[recorded.lastIndexOf(set.value ?? '')] ?? 0;
    const commit = await backend.lineOrigin(record.commit, this.path, line);
    return commit === null || (await readCommits(backend, [commit]))[0].committer.time >= set.time;
  }

  private async descends(newer: string, older: string): Promise<boolean> {
    const { backend } = this.session;
    if (newer === REMOVED || older === REMOVED) return false;
    const found = await backend.peel([newer, older]);
    return found.every((object) => object?.type === 'commit') && isAncestor(backend, older, newer);
  }
}
