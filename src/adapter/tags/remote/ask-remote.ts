// Asks a remote for its tags, and notes what it says. Only this can tell that a tag is gone.
import type { RefUpdate, RemoteListing } from '../../../git/backend.js';
import { commitsAmong } from '../../../git/commits.js';
import { BRANCHES, refsUnder, TAG_BRANCH, TAGS, type RefTarget } from '../../../git/refs.js';
import { remoteTimeLimit } from '../../../git/remotes.js';
import { AmalgamError } from '../../../model/errors.js';
import { freshTag } from '../../../model/tags/ref-history.js';
import { objectOf, type Step } from '../../../model/tags/ref-steps.js';
import { isObjectId, NULL_ID, REMOVED } from '../../../model/tags/tag-value.js';
import type { Session } from '../../session.js';
import { now, type Journal, type TagEntry } from '../journal/journal.js';
import { observeTags } from '../journal/observe.js';
import { PendingPushes } from '../journal/pending-pushes.js';
import { introduction, knownRemotes, trackingPrefix, type TagRemote } from './remotes.js';
import { tryUpdateRefs } from '../tidy.js';

/** Fetching commits may take this many times as long as a listing. */
export const FETCH_PATIENCE = 30;

/** What a remote says of some tags: null for one that it lacks. */
export type ListedTags = Map<string, RefTarget | null>;

/** What a remote has said a moment ago. The tips are commits that this clone has. */
export interface RemoteAnswer {
  tags: ListedTags;
  /** All its branches and tags, if it was asked for them. */
  listing?: RemoteListing | undefined;
  defaultTip?: string | undefined;
  /** Null if it has no tag branch. */
  tagBranchTip?: string | null | undefined;
  /** `tags` are a program's word for what the remote has, which the journal must not keep. */
  isHearsay?: boolean;
}

export function listRemote(
  { backend, config }: Session,
  remote: TagRemote,
): Promise<RemoteListing> {
  return backend.listRemote(remote.target, remoteTimeLimit(config));
}

/** For `.catch`, where a remote that gives no answer is no failure. */
export function unlessUnreachable(error: unknown): undefined {
  if (error instanceof AmalgamError && error.code === 'remote-unreachable') return undefined;
  throw error;
}

/** A full listing also speaks of the tags that are not in it. */
export function tagsIn(listing: RemoteListing, journal: Journal, remote: TagRemote): ListedTags {
  const absent = journal.names(remote.key).map((name): [string, null] => [name, null]);
  return new Map([...absent, ...refsUnder(listing.refs, TAGS)]);
}

/** Lists the remote's refs and notes its tags. */
export async function askForTags(
  session: Session,
  journal: Journal,
  remote: TagRemote,
): Promise<RemoteAnswer & { listing: RemoteListing }> {
  const listing = await listRemote(session, remote);
  const tags = tagsIn(listing, journal, remote);
  await noteRemoteTags(session, journal, remote, tags);
  return { listing, tags };
}

/** The same, and fetches the tips that hold the remote's tag files and settings. */
export async function askRemote(
  session: Session,
  journal: Journal,
  remote: TagRemote,
): Promise<RemoteAnswer> {
  const answer = await askForTags(session, journal, remote);
  return { ...answer, ...(await fetchTips(session, journal, remote, answer.listing)) };
}

export async function fetchTips(
  session: Session,
  journal: Journal,
  remote: TagRemote,
  { head, refs }: RemoteListing,
): Promise<Pick<RemoteAnswer, 'defaultTip' | 'tagBranchTip'>> {
  const tip = refs.get(BRANCHES + TAG_BRANCH)?.object;
  const wanted = new Map<string, string>();
  if (head !== null) wanted.set('HEAD', head);
  if (tip !== undefined) wanted.set(BRANCHES + TAG_BRANCH, tip);
  // What is still missing was rewritten between our two questions.
  const missing = await fetchMissing(session, remote, wanted);
  const defaultTip = head === null || missing.has(head) ? undefined : head;
  if (defaultTip) await journal.addNotes('remote-tips', [[remote.key, defaultTip]]);
  return { defaultTip, tagBranchTip: tip && missing.has(tip) ? undefined : (tip ?? null) };
}

/** Fetches those refs whose objects this clone lacks, moving none. Returns what it still lacks. */
export async function fetchMissing(
  { backend, config }: Session,
  remote: TagRemote,
  objectsByRef: ReadonlyMap<string, string>,
  patience = 1,
): Promise<Set<string>> {
  const lacking = async (refs: [string, string][]): Promise<[string, string][]> => {
    const found = await backend.peel(refs.map(([, object]) => object));
    return refs.filter((_, i) => found[i] === null);
  };
  const wanted = await lacking([...objectsByRef]);
  if (wanted.length === 0) return new Set();
  const seconds = patience * remoteTimeLimit(config);
  await backend.fetchObjects(
    remote.target,
    wanted.map(([ref]) => ref),
    seconds,
  );
  return new Set((await lacking(wanted)).map(([, object]) => object));
}

/** The default tips last fetched, which no ref holds. `tags set` must overrule their files too. */
export function lastDefaultTips(session: Session, journal: Journal): Promise<string[]> {
  const ids = knownRemotes(session, journal).map(
    ({ key }) => journal.note('remote-tips', key) ?? '',
  );
  return commitsAmong(session.backend, ids.filter(isObjectId));
}

/** Notes what the remote has said, and corrects the tracking refs that it contradicts. */
export async function noteRemoteTags(
  session: Session,
  journal: Journal,
  remote: TagRemote,
  tags: ListedTags,
  keptFresh?: ReadonlySet<string>,
): Promise<void> {
  const pushes = await PendingPushes.read(session.backend);
  await journal.update(() => [
    ...introduction(journal, remote),
    ...newsIn(tags, journal, remote, keptFresh).flatMap((entry) =>
      inLightOfOffers(entry, pushes, journal),
    ),
  ]);
  if (journal.writeError) return;
  await pushes.settle(({ to, name }) => to === remote.key && tags.has(name));
  await correctTrackingRefs(session, journal, remote, tags);
}

/** Puts a value that we offered down to our own push. */
function inLightOfOffers(entry: TagEntry, pushes: PendingPushes, journal: Journal): TagEntry[] {
  const { name, remote, listed, time } = entry;
  const made = pushes.of(name).filter(({ to }) => to === remote);
  const taken = made.find(({ object }) => object === listed);
  if (taken) return [{ ...entry, how: 'push', since: taken.since }];
  // The remote has a third value. Ours may have been there in between, so it is fresh no longer.
  const local = journal.memory(undefined, name).steps.at(-1);
  const hasMovedOn = listed !== NULL_ID && entry.value !== journal.valueOf(remote, name);
  const isOffered = made.some(({ ref, object }) => ref === undefined && object === local?.object);
  if (!local || !hasMovedOn || !isOffered) return [entry];
  return [{ time, name, value: local.value, how: 'seen' }, entry];
}

/** The entries for what the journal doesn't have yet. */
export function newsIn(
  tags: ListedTags,
  journal: Journal,
  { key }: TagRemote,
  keptFresh?: ReadonlySet<string>,
): TagEntry[] {
  const entries: TagEntry[] = [];
  for (const [name, target] of tags) {
    const { steps } = journal.memory(key, name);
    const fresh = freshTag(journal.memory(undefined, name).steps, steps)?.step;
    // A tag stops being fresh once it is seen on the remote, even if it has long been there.
    const endsFreshness = fresh && objectOf(fresh) === target?.object && !keptFresh?.has(name);
    if (!endsFreshness && isKnown(steps.at(-1), target)) continue;
    const [value, listed] = [target?.peeled ?? REMOVED, target?.object ?? NULL_ID];
    entries.push({ time: now(), remote: key, name, value, how: 'asked', listed });
  }
  return entries;
}

function isKnown(last: Step | undefined, target: RefTarget | null): boolean {
  if (!target) return last === undefined || last.listed === NULL_ID;
  if (!last) return false;
  const object = objectOf(last);
  if (object === undefined) return last.value === target.peeled;
  // The journal may lack what the object peels to.
  return object === target.object && (last.value !== object || target.peeled === object);
}

/** A fetch logs only what changes a tracking ref, so one that is out of date would hide news. */
async function correctTrackingRefs(
  session: Session,
  journal: Journal,
  remote: TagRemote,
  tags: ListedTags,
): Promise<void> {
  const prefix = trackingPrefix(remote.configured);
  if (prefix === undefined) return;
  const tracked = session.refs.under(prefix);
  const wrong = [...tags].filter(([name, target]) => tracked.get(name)?.object !== target?.object);
  const wanted = wrong.flatMap(([, target]) => (target ? [target.object] : []));
  const found = await session.backend.peel(wanted);
  const present = new Set(wanted.filter((_, i) => found[i] !== null));
  const updates = wrong.flatMap(([name, target]): RefUpdate[] => {
    const from = tracked.get(name)?.object ?? null;
    const to = target && present.has(target.object) ? target.object : null;
    const saysTheSame = to === null && tracked.get(name)?.peeled === target?.peeled;
    return from === to || saysTheSame ? [] : [{ ref: prefix + name, from, to }];
  });
  if (updates.length === 0) return;
  // Git can't delete `a` and make `a/b` in one transaction.
  for (const isDeletion of [true, false]) {
    const batch = updates.filter(({ to }) => (to === null) === isDeletion);
    await tryUpdateRefs(session, batch, 'amalgam: as the remote says');
  }
  await observeTags(session, { journal });
}
