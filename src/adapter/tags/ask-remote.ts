import type { RefUpdate, RemoteListing } from '../../git/backend.js';
import { commitsAmong } from '../../git/commits.js';
import type { Journal, JournalRecord } from './journal.js';
import { JsonCache } from '../json-cache.js';
import { refsUnder, TAGS, type RefTarget } from '../../git/refs.js';
import { remoteTimeLimit } from '../../git/remotes.js';
import { isObjectId, REMOVED } from '../../model/tag-value.js';
import type { Session } from '../session.js';
import { now, observeTags, trackingPrefix } from './observe.js';
import type { Place } from './remotes.js';

const TIPS_CACHE = 'remote-tips';

/** What a remote says of its tags: null for one that it lacks. */
export type Sightings = Map<string, RefTarget | null>;

export function listPlace({ backend, config }: Session, place: Place): Promise<RemoteListing> {
  return backend.listRemote(place.target, remoteTimeLimit(config));
}

/** A full listing also speaks of the tags that are not in it. */
export function sightingsIn(listing: RemoteListing, journal: Journal, place: Place): Sightings {
  const absent = journal.names(place.key).map((name): [string, null] => [name, null]);
  return new Map([...absent, ...refsUnder(listing.refs, TAGS)]);
}

/** Makes sure that we have the tip of the remote's default branch, for its tag file. */
export async function fetchDefaultTip(
  { backend, config }: Session,
  place: Place,
  { head }: RemoteListing,
): Promise<string[]> {
  if (head === null) return [];
  const isHere = async (): Promise<boolean> => (await backend.peel([head]))[0] !== null;
  if (!(await isHere())) {
    await backend.fetchObjects(place.target, ['HEAD'], remoteTimeLimit(config));
    // The branch was rewritten between our two questions.
    if (!(await isHere())) return [];
  }
  const cache = new JsonCache(backend, TIPS_CACHE);
  cache.set(place.key, head);
  cache.save();
  return [head];
}

/** The default tips last fetched, which no ref holds. `tags set` must overrule their files too. */
export async function rememberedTips({ backend }: Session, keys: string[]): Promise<string[]> {
  const cache = new JsonCache(backend, TIPS_CACHE);
  const ids = keys.map((key) => cache.get(key) ?? '').filter(isObjectId);
  return commitsAmong(backend, ids);
}

/** Records what the remote has said, and corrects the tracking refs that it contradicts. */
export async function recordSightings(
  session: Session,
  journal: Journal,
  place: Place,
  sightings: Sightings,
): Promise<void> {
  const { key, address } = place;
  await journal.update(() => {
    const records: JournalRecord[] = [];
    for (const [name, target] of sightings) {
      const value = target?.peeled ?? REMOVED;
      if (value === journal.valueOf(key, name)) continue;
      records.push({ time: now(), remote: key, name, value, how: 'asked' });
    }
    const isNew = records.length > 0 && !journal.addresses.has(key);
    return isNew ? [{ remote: key, address }, ...records] : records;
  });

  const prefix = trackingPrefix(place);
  if (prefix === undefined || journal.writeError) return;
  const tracked = session.refs.under(prefix);
  const wrong = [...sightings].filter(
    ([name, target]) => tracked.get(name)?.object !== target?.object,
  );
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
  // The journal has the truth already, so a held lock or a backend that can't write does no harm.
  await session.backend.updateRefs(updates, 'amalgam: as the remote says').catch(() => undefined);
  await session.rereadRefs();
  await observeTags(session, { journal });
}

/** Asks a remote for its tags and the tip of its default branch. */
export async function askRemote(
  session: Session,
  journal: Journal,
  place: Place,
): Promise<{ listing: RemoteListing; tips: string[] }> {
  const listing = await listPlace(session, place);
  const tips = await fetchDefaultTip(session, place, listing);
  await recordSightings(session, journal, place, sightingsIn(listing, journal, place));
  return { listing, tips };
}
