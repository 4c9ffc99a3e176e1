import type { RemoteListing } from '../../git/backend.js';
import type { Journal } from '../../adapter/tags/journal.js';
import { PushWitnesses } from '../../adapter/tags/push-logs.js';
import { BRANCHES, TAGS } from '../../git/refs.js';
import { AmalgamError, usageError } from '../../model/errors.js';
import { isObjectId, REMOVED, toTagValue } from '../../model/tag-value.js';
import { hint } from '../../model/wording.js';
import { countOnly } from '../../adapter/ancestry.js';
import type { Session } from '../../adapter/session.js';
import {
  fetchDefaultTip,
  listPlace,
  recordSightings,
  sightingsIn,
  type Sightings,
} from '../../adapter/tags/ask-remote.js';
import { TagBook, type SourcedClaim } from '../../adapter/tags/sources.js';
import { changesTagFile, conflictsAdded } from './file-conflicts.js';
import { lookalikeWarnings } from './lookalikes.js';
import { observeTags, trackingPrefix, warnOfDamage } from '../../adapter/tags/observe.js';
import { pushPlace, type Place } from '../../adapter/tags/remotes.js';
import { ProblemList, type TagProblem } from './problems.js';
import { tagFilePath, warnOfProblems, type HeadFile } from '../../adapter/tags/tag-files.js';
import { TipFiles } from '../../adapter/tags/tip-files.js';

/** One line of what Git gives `pre-push`. An id of zeros means no ref. */
export interface PushedRef {
  localId: string;
  remoteRef: string;
  remoteId: string;
}

export interface Push {
  /** A remote's name, or a URL. */
  remote: string;
  url?: string | undefined;
  refs: readonly PushedRef[];
  /** Look at the remote for its tag file. By default `amalgam.askRemote`, which is true. */
  askRemote?: boolean | undefined;
}

export interface PushVerdict {
  ok: boolean;
  refusals: TagProblem[];
  /** About tags that pass. */
  warnings: string[];
  /** What kept the check from seeing everything. It fails the push under `amalgam.strict`. */
  incomplete: string | null;
}

export async function checkPush(session: Session, push: Push): Promise<PushVerdict> {
  const refs = push.refs.map(({ localId, remoteRef, remoteId }) => {
    const bad = [localId, remoteId].find((id) => !isObjectId(id));
    if (bad !== undefined) throw usageError(`"${bad}" is not an object id`);
    return { localId: toTagValue(localId), remoteRef, remoteId: toTagValue(remoteId) };
  });
  const path = tagFilePath(session);
  const tags = refs.filter(({ remoteRef }) => remoteRef.startsWith(TAGS));
  const branches = refs.filter(({ remoteRef }) => remoteRef.startsWith(BRANCHES));
  const addsLines = await changesTagFile(session, path, push.remote, branches);
  if (tags.length === 0 && !addsLines)
    return { ok: true, refusals: [], warnings: [], incomplete: null };

  const journal = await observeTags(session, { thorough: tags.length > 0 });
  warnOfDamage(session, journal);
  const check = new PushCheck(session, journal, pushPlace(session, journal, push.remote, push.url));
  if (push.askRemote ?? session.config.boolean('amalgam.askRemote', true)) await check.ask();
  await check.record(tags);
  const pushedTips = branches.map(({ localId }) => localId).filter((id) => id !== REMOVED);
  const refusals = await check.judgeTags(path, tags, pushedTips);
  if (addsLines) {
    const added = await conflictsAdded(session, path, check, branches);
    refusals.push(...added.filter(({ name }) => !refusals.some((other) => other.name === name)));
  }

  const { warnings, incomplete } = check;
  const isStrict = incomplete !== null && session.config.boolean('amalgam.strict', false);
  const ok = refusals.length === 0 && !isStrict;
  if (ok) check.watch(tags);
  return { ok, refusals, warnings, incomplete };
}

function nameOf({ remoteRef }: PushedRef): string {
  return remoteRef.slice(TAGS.length);
}

class PushCheck {
  readonly warnings: string[] = [];
  incomplete: string | null = null;
  listing: RemoteListing | undefined;
  private defaultTips: string[] = [];
  private readonly peeled = new Map([[REMOVED, REMOVED]]);

  constructor(
    private readonly session: Session,
    private readonly journal: Journal,
    readonly place: Place,
  ) {}

  async ask(): Promise<void> {
    try {
      this.listing = await listPlace(this.session, this.place);
      this.defaultTips = await fetchDefaultTip(this.session, this.place, this.listing);
    } catch (error) {
      if (!(error instanceof AmalgamError) || error.code !== 'remote-unreachable') throw error;
      this.incomplete = error.message;
    }
  }

  /** Git's own word on the pushed refs outweighs the listing, which we made a moment later. */
  async record(tags: readonly PushedRef[]): Promise<void> {
    const { session, journal, place, listing, peeled } = this;
    for (const known of [session.refs.all, listing?.refs]) {
      known?.forEach((target) => peeled.set(target.object, target.peeled));
    }
    const unknown = tags
      .flatMap((tag) => [tag.localId, tag.remoteId])
      .filter((id) => !peeled.has(id));
    const found = await session.backend.peel(unknown);
    unknown.forEach((id, i) => peeled.set(id, found[i]?.id ?? id));

    const sightings: Sightings = listing
      ? sightingsIn(listing, journal, place)
      : new Map<string, null>();
    for (const tag of tags) {
      const object = tag.remoteId;
      sightings.set(nameOf(tag), object === REMOVED ? null : { object, peeled: this.peel(object) });
    }
    await recordSightings(session, journal, place, sightings);
  }

  async judgeTags(
    path: string,
    tags: readonly PushedRef[],
    pushedTips: string[],
  ): Promise<TagProblem[]> {
    const { session, journal, place } = this;
    const set = tags.filter(({ localId }) => localId !== REMOVED);
    const values = set.map(({ localId }) => this.peel(localId));
    const tips = [...session.refs.branchTips(), ...pushedTips, ...this.defaultTips];
    const tipFiles = await TipFiles.at(session, path, set.length > 0 ? tips : [], () => [
      ...session.refs.tips(),
      ...values,
    ]);
    let files: HeadFile[] = await tipFiles.presumed();
    const withoutFiles = new TagBook(session, path, [], journal, place);
    const isUncontested = (tag: PushedRef, i: number): boolean =>
      files.every(
        ({ file }) => (file.tags.get(nameOf(tag))?.values.at(-1) ?? values[i]) === values[i],
      ) && withoutFiles.claims(nameOf(tag), values[i]).length === 1;
    // Which versions are at heads takes a walk to tell, and matters only if the sources differ.
    if (tipFiles.skipped || !set.every(isUncontested)) files = await tipFiles.confirmed();
    this.incomplete ??= tipFiles.skipped?.message ?? null;

    const book = new TagBook(session, path, files, journal, place);
    const list = new ProblemList(book);
    const lookalikes = lookalikeWarnings(session, journal, place, this.listing, set.map(nameOf));
    for (const tag of tags) {
      const name = nameOf(tag);
      const value = this.peel(tag.localId);
      if (tag.localId === tag.remoteId) continue;
      if (value === REMOVED) await this.judgeDeletion(list, name, book.claims(name));
      else if (value === this.peel(tag.remoteId)) {
        this.warnings.push(
          `tag "${name}" is on ${place.label} already, for the same commit under another tag object`,
        );
      } else {
        const claims = book.claims(name, value);
        const held = claims.find(({ source }) => source === 'local') ?? claims[0];
        await list.judge(name, held, claims, await book.resolve(name, claims));
        if (tag.remoteId === REMOVED) this.warnings.push(...lookalikes(name));
      }
    }
    if (list.problems.length > 0) warnOfProblems(session, files, path);
    return list.problems;
  }

  /** Arranges to learn later whether the push went through. */
  watch(tags: readonly PushedRef[]): void {
    const prefix = trackingPrefix(this.place);
    if (prefix === undefined || !this.session.backend.git) return;
    const witnesses = new PushWitnesses(this.session.backend);
    for (const tag of tags) if (tag.localId !== REMOVED) witnesses.watch(prefix + nameOf(tag));
  }

  private peel(id: string): string {
    return this.peeled.get(id) ?? id;
  }

  /** Objects that only our own look at the remote has brought don't count as had. */
  private async judgeDeletion(
    list: ProblemList,
    name: string,
    claims: SourcedClaim[],
  ): Promise<void> {
    const { backend, refs } = this.session;
    const theirs = claims.find(({ source }) => source === 'remote');
    if (!theirs || theirs.value === REMOVED) return;
    const { value } = theirs;
    const hasHeld = this.journal.memory(undefined, name).steps.some((step) => step.value === value);
    const hasPushed = this.journal.memory(this.place.key, name).steps.at(-1)?.how === 'push';
    const [found] = hasHeld || hasPushed ? [] : await backend.peel([value]);
    if (hasHeld || hasPushed || (found && (await countOnly(backend, value, refs.tips(), 1)) === 0))
      return;
    const tracked = refs.commitOf((trackingPrefix(this.place) ?? TAGS) + name) === value;
    if (tracked && this.journal.memory(this.place.key, name).steps.at(-1)?.how === 'fetch') return;

    const { label } = this.place;
    const deletion: SourcedClaim = {
      kind: 'ref',
      source: 'local',
      value: REMOVED,
      history: [],
      steps: [],
    };
    const fetch = ['git', 'fetch', '--quiet', label, `+${TAGS}${name}:${TAGS}${name}`];
    await list.add(
      name,
      'conflict',
      deletion,
      [theirs],
      [
        hint('to take theirs', fetch),
        hint('to delete it, keeping a copy here', fetch, ['git', 'push', label, `:${TAGS}${name}`]),
      ],
    );
  }
}
