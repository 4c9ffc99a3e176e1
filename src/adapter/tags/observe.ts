// Brings the journal up to date with this clone's tags and the tracking refs of its remotes.
import { Journal, type JournalRecord, type TagRecord } from './journal.js';
import { usesReftable } from '../../git/layout.js';
import { PushWitnesses } from './push-logs.js';
import { TAGS, type Refs, type RefTarget } from '../../git/refs.js';
import { defaultRemote, TRACKED_TAGS } from '../../git/remotes.js';
import { unique } from '../../model/collections.js';
import { REMOVED } from '../../model/tag-value.js';
import type { Session } from '../session.js';
import { configuredPlaces, type Place } from './remotes.js';
import {
  fetchCommandOf,
  newsOf,
  valueLostToDeletion,
  type RefNews,
} from '../../model/ref-changes.js';

const MAX_REREADS = 3;

/** This clone's tags, or one remote's tracking refs. */
interface Source {
  key: string | undefined;
  prefix: string;
  tags: ReadonlyMap<string, RefTarget>;
}

export function now(): number {
  return Math.floor(Date.now() / 1000);
}

export function trackingPrefix({ remote }: Place): string | undefined {
  return remote?.tagFolder === undefined ? undefined : `${TRACKED_TAGS}${remote.tagFolder}/`;
}

/**
 * A reflog is read when its tag has changed or the sources disagree on it; with `thorough`,
 * always, which also finds a tag that has moved and come back.
 */
export async function observeTags(
  session: Session,
  { thorough = false, journal = new Journal(session.backend) } = {},
): Promise<Journal> {
  const relocated = await noteAddresses(session, journal);
  const witnesses = new PushWitnesses(session.backend);
  const readAll = thorough && !usesReftable(session.backend);
  const moved = new Set<string>();
  await journal.update(async () => {
    for (let attempt = 1; ; attempt++) {
      const before = session.refs;
      const places = configuredPlaces(session, journal).filter(({ key }) => !relocated.has(key));
      const observer = new Observer(session, journal, places, witnesses, moved);
      const records = await observer.records(readAll);
      if (observer.isBackedByLogs) return records;
      // Refs older than the journal, or than their logs, would read as a move back.
      await session.rereadRefs();
      if (haveSameRefs(before, session.refs) || attempt === MAX_REREADS) return records;
    }
  });
  if (!journal.writeError) for (const ref of witnesses.refs) witnesses.release(ref, moved.has(ref));
  return journal;
}

export function warnOfDamage(session: Session, { damagedLines, path }: Journal): void {
  const lines = unique(damagedLines);
  if (lines.length === 0) return;
  const which =
    lines.length === 1 ? `line ${lines[0]} is` : `${lines.length} lines from ${lines[0]} on are`;
  session.warn(`in the journal ${path}, ${which} damaged; the rest counts`);
}

function haveSameRefs(a: Refs, b: Refs): boolean {
  if (a.all.size !== b.all.size) return false;
  return [...a.all].every(([ref, { object }]) => b.all.get(ref)?.object === object);
}

/**
 * A remote with a new URL may be another repository, which lacks tags without having removed
 * them. Returns the keys of such remotes.
 */
async function noteAddresses(session: Session, journal: Journal): Promise<Set<string>> {
  const tracked = configuredPlaces(session, journal).filter(trackingPrefix);
  const relocated = tracked.filter(
    ({ key, address }) => (journal.addresses.get(key) ?? address) !== address,
  );
  const stale = relocated.flatMap((place) =>
    [...session.refs.all.keys()].filter((ref) => ref.startsWith(trackingPrefix(place) ?? '\0')),
  );
  await journal.update(() => [
    ...relocated.flatMap(({ key }) =>
      journal.presentNames(key).map((name): JournalRecord => ({
        time: now(),
        remote: key,
        name,
        value: null,
        how: 'asked',
      })),
    ),
    ...tracked
      .filter(({ key, address }) => journal.addresses.get(key) !== address)
      .map(({ key, address }) => ({ remote: key, address })),
  ]);
  await session.backend
    .updateRefs(
      stale.map((ref) => ({ ref, to: null })),
      'amalgam: the remote has a new URL',
    )
    .catch(() => undefined);
  return new Set(relocated.map(({ key }) => key));
}

class Observer {
  /** Every change found is in a reflog read just now, so none rests on the listing of refs. */
  isBackedByLogs = true;
  private readonly sources: Source[];
  private readonly peeled = new Map([[REMOVED, REMOVED]]);

  constructor(
    private readonly session: Session,
    private readonly journal: Journal,
    private readonly places: Place[],
    private readonly witnesses: PushWitnesses,
    private readonly moved: Set<string>,
  ) {
    const source = (key: string | undefined, prefix: string | undefined): Source[] =>
      prefix === undefined ? [] : [{ key, prefix, tags: session.refs.under(prefix) }];
    this.sources = [
      ...source(undefined, TAGS),
      ...places.flatMap((place) => source(place.key, trackingPrefix(place))),
    ];
  }

  async records(readAll: boolean): Promise<JournalRecord[]> {
    const names = new Set<string>();
    for (const { key, prefix, tags } of this.sources) {
      for (const name of [...tags.keys(), ...this.journal.names(key)]) names.add(name);
      for (const ref of this.witnesses.refs) {
        if (ref.startsWith(prefix)) names.add(ref.slice(prefix.length));
      }
    }
    const news: [string, RefNews[]][] = [];
    for (const name of names) {
      if (readAll || !this.isQuiet(name)) news.push([name, await this.newsFor(name)]);
    }
    await this.peelAll(news.flatMap(([, bySource]) => bySource));
    const records = news.flatMap(([name, bySource]) => this.recordsFor(name, bySource));
    const newlyKnown = this.places.filter(
      ({ key }) => !this.journal.addresses.has(key) && records.some(({ remote }) => remote === key),
    );
    return [...newlyKnown.map(({ key, address }) => ({ remote: key, address })), ...records];
  }

  private isQuiet(name: string): boolean {
    const local = this.sources[0].tags.get(name)?.object;
    return this.sources.every(({ key, prefix, tags }) => {
      const object = tags.get(name)?.object;
      const isUnchanged = (object ?? REMOVED) === this.journal.memory(key, name).object;
      return isUnchanged && (object ?? local) === local && !this.witnesses.refs.has(prefix + name);
    });
  }

  private async newsFor(name: string): Promise<RefNews[]> {
    const news: RefNews[] = [];
    for (const { key, prefix, tags } of this.sources) {
      const target = tags.get(name);
      if (target) this.peeled.set(target.object, target.peeled);
      const log = target ? await this.session.backend.readReflog(prefix + name) : [];
      const logs = [this.witnesses.lostEntries(prefix + name), log];
      const found = newsOf(this.journal.memory(key, name), logs, target?.object);
      if (found.changes.length > 0) this.moved.add(prefix + name);
      this.isBackedByLogs &&= found.changes.every(({ entry }) => entry !== undefined);
      news.push(found);
    }
    if (this.journal.memory(undefined, name).object === REMOVED) {
      const [local, ...remotes] = news;
      const lost = remotes
        .map(({ changes }) => valueLostToDeletion(local.changes, changes))
        .find(Boolean);
      if (lost) local.changes.unshift(lost);
    }
    return news;
  }

  private async peelAll(news: RefNews[]): Promise<void> {
    const objects = news.flatMap(({ changes }) => changes.map(({ object }) => object));
    const unknown = unique(objects).filter((object) => !this.peeled.has(object));
    const found = await this.session.backend.peel(unknown);
    unknown.forEach((object, i) => this.peeled.set(object, found[i]?.id ?? object));
  }

  private recordsFor(name: string, news: RefNews[]): TagRecord[] {
    const records = this.sources.flatMap(({ key }, i) =>
      news[i].changes.map(({ object, how, entry }, position): TagRecord => {
        const known = this.journal.memory(key, name).steps.at(-1)?.value ?? null;
        return {
          time: entry?.time ?? now(),
          remote: key,
          name,
          value: how === 'asked' ? known : (this.peeled.get(object) ?? object),
          how,
          who: (how === 'set' || how === 'push') && entry?.who ? entry.who : undefined,
          object,
          cursor: position === news[i].changes.length - 1 ? news[i].cursor : undefined,
        };
      }),
    );
    return [...this.impliedByFetches(name, news[0], records), ...records];
  }

  /** A tag that a fetch brought was on the remote, even if no tracking ref shows it any more. */
  private impliedByFetches(name: string, local: RefNews, records: TagRecord[]): TagRecord[] {
    return local.changes.flatMap(({ object, entry }): TagRecord[] => {
      const value = this.peeled.get(object) ?? object;
      const command = value === REMOVED ? undefined : fetchCommandOf(entry);
      if (command === undefined || entry?.after !== object) return [];
      const words = command
        .split(' ')
        .slice(1)
        .filter((word) => !word.startsWith('-'));
      const suspects =
        words.length > 0 ? this.places.filter(({ target }) => words.includes(target)) : this.places;
      const isExplained = suspects.some(
        ({ key }) =>
          this.journal.valueOf(key, name) === value ||
          records.some((record) => record.remote === key && record.value === value),
      );
      const { config, refs } = this.session;
      const usual = defaultRemote(config, refs.head.branch)?.name;
      const origin =
        suspects.length === 1
          ? suspects[0]
          : suspects.find(({ target }) => target === usual && suspects.every(trackingPrefix));
      if (isExplained || !origin) return [];
      return [{ time: entry.time, remote: origin.key, name, value, how: 'asked' }];
    });
  }
}
