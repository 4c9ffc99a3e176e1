// Reads tag refs and their reflogs, and gives the journal's records for what is new in them.
//
//     ref          written by             says
//     local tag    anything               this clone holds the value
//     local tag    a fetch                also: the remote that was fetched had it
//     tracking     a fetch                the remote had it
//     tracking     a push                 the repository that the push went to had it
//     tracking     a pushed deletion      that repository removed it
//     tracking     anything else          nothing of the remote, so only the ref's state is noted
import { usesReftable } from '../../../git/layout.js';
import { TAGS, type RefTarget } from '../../../git/refs.js';
import { groupBy, once, unique } from '../../../model/collections.js';
import {
  fetchCommandOf,
  isByHand,
  newsOf,
  valueLostToDeletion,
  type RefChange,
  type RefNews,
} from '../../../model/tags/ref-changes.js';
import type { ReflogEntry } from '../../../model/reflog.js';
import { NULL_ID, REMOVED } from '../../../model/tags/tag-value.js';
import type { Session } from '../../session.js';
import { fetchedRemote } from './fetched-remote.js';
import {
  now,
  type Journal,
  type JournalRecord,
  type RefMemory,
  type TagRecord,
} from './journal.js';
import type { Offers } from './offers.js';
import type { PushLogs } from './push-logs.js';
import { introduction, pushRemote, trackingPrefix, type TagRemote } from '../remote/remotes.js';

export interface ReadOptions {
  /**
   * A reflog is read when its ref has changed or the refs of that name disagree. For these names,
   * or all, it is read anyway, which also finds a tag that was made anew or has come back.
   */
  thorough?: boolean | readonly string[];
  /** The keys of remotes that we have just fetched without writing reflogs. */
  fetched?: readonly string[];
}

interface Known {
  journal: Journal;
  remotes: readonly TagRemote[];
  pushLogs: PushLogs;
  offers: Offers;
}

/** This clone's tags, or one remote's tracking refs. */
interface RefFolder {
  remote: TagRemote | undefined;
  prefix: string;
  tags: ReadonlyMap<string, RefTarget>;
}

export class RefReader {
  /** Every change was found in a reflog, so none rests on the listing of refs alone. */
  isBackedByLogs = true;
  /** The refs that have changed. */
  readonly moved = new Set<string>();
  private readonly folders: RefFolder[];
  private readonly peeled = new Map([[NULL_ID, REMOVED]]);
  private readonly mentioned = new Map<string, TagRemote>();

  constructor(
    private readonly session: Session,
    private readonly known: Known,
    private readonly options: ReadOptions,
  ) {
    const folder = (remote: TagRemote | undefined, prefix: string | undefined): RefFolder[] =>
      prefix === undefined ? [] : [{ remote, prefix, tags: session.refs.under(prefix) }];
    this.folders = [
      ...folder(undefined, TAGS),
      ...known.remotes.flatMap((remote) => folder(remote, trackingPrefix(remote.configured))),
    ];
  }

  async records(): Promise<JournalRecord[]> {
    const { journal, pushLogs } = this.known;
    const { thorough = false } = this.options;
    const named = new Set(typeof thorough === 'boolean' ? [] : thorough);
    const names = new Set<string>();
    for (const { remote, prefix, tags } of this.folders) {
      for (const name of [...tags.keys(), ...journal.names(remote?.key)]) names.add(name);
      for (const ref of pushLogs.refs)
        if (ref.startsWith(prefix)) names.add(ref.slice(prefix.length));
    }
    const news: [string, RefNews[]][] = [];
    for (const name of names) {
      const isWanted = thorough === true || named.has(name) || !this.isQuiet(name);
      if (isWanted) news.push([name, await this.newsFor(name)]);
    }
    await this.peelAll(news.flatMap(([, byFolder]) => byFolder));
    const records = news.flatMap(([name, byFolder]) => this.recordsFor(name, byFolder));
    const introductions = [...this.mentioned.values()].flatMap((r) => introduction(journal, r));
    return [...introductions, ...records];
  }

  /** No ref of the name has changed, they all agree, and no push of it is awaited. */
  private isQuiet(name: string): boolean {
    const { journal, pushLogs, offers } = this.known;
    const local = this.folders[0].tags.get(name)?.object;
    const isAtRest = ({ remote, prefix, tags }: RefFolder): boolean => {
      const object = tags.get(name)?.object;
      const isUnchanged = (object ?? NULL_ID) === journal.memory(remote?.key, name).object;
      return isUnchanged && (object ?? local) === local && !pushLogs.refs.has(prefix + name);
    };
    return this.folders.every(isAtRest) && offers.of(name).length === 0;
  }

  /** For each folder. */
  private async newsFor(name: string): Promise<RefNews[]> {
    const { journal, pushLogs } = this.known;
    const news: RefNews[] = [];
    for (const { remote, prefix, tags } of this.folders) {
      const target = tags.get(name);
      if (target) this.peeled.set(target.object, target.peeled);
      const hasLog = target && !this.sharesLogFile(name);
      const log = hasLog ? await this.session.backend.readReflog(prefix + name) : [];
      const memory = journal.memory(remote?.key, name);
      const state = this.isBegunAnew(memory, log) ? { ...memory, cursor: undefined } : memory;
      const found = newsOf(state, [pushLogs.lostEntries(prefix + name), log], target?.object);
      if (found.changes.length > 0) this.moved.add(prefix + name);
      this.isBackedByLogs &&= found.changes.every(({ entry }) => entry !== undefined);
      news.push(found);
    }
    if (journal.memory(undefined, name).object === NULL_ID) {
      const [local, ...remotes] = news;
      const lost = remotes
        .map(({ changes }) => valueLostToDeletion(local.changes, changes))
        .find(Boolean);
      if (lost) local.changes.unshift({ ...lost, how: 'fetch', entry: undefined });
    }
    return news;
  }

  /** Where the file system ignores case, `V1` and `v1` write to one log. */
  private sharesLogFile(name: string): boolean {
    return (this.caseTwins()?.get(name.toLowerCase())?.length ?? 0) > 1;
  }

  private readonly caseTwins = once(() => {
    const { backend, config } = this.session;
    if (!config.boolean('core.ignoreCase', false) || usesReftable(backend)) return undefined;
    const names = unique(this.folders.flatMap(({ tags }) => [...tags.keys()]));
    return groupBy(names, (name) => name.toLowerCase());
  });

  /**
   * A ref that is deleted and made again within one second has a log that reads the same, but was
   * written later. So was the log in a copy of the clone, whose folder is then newer too.
   */
  private isBegunAnew({ order = Infinity }: RefMemory, log: readonly ReflogEntry[]): boolean {
    const { backend } = this.session;
    if (log.length !== 1 || (log[0].order ?? 0) <= order) return false;
    if (usesReftable(backend)) return true;
    const isWrittenThen = (log[0].order ?? 0) / 1000 < log[0].time + 1.1;
    return (
      isWrittenThen && (backend.files.stat(backend.layout.commonDir)?.birthtimeMs ?? 0) <= order
    );
  }

  private async peelAll(news: RefNews[]): Promise<void> {
    const objects = news.flatMap(({ changes }) => changes.map(({ object }) => object));
    const unknown = unique(objects).filter((object) => !this.peeled.has(object));
    const found = await this.session.backend.peel(unknown);
    unknown.forEach((object, i) => this.peeled.set(object, found[i]?.id ?? object));
  }

  private recordsFor(name: string, news: RefNews[]): TagRecord[] {
    const records = this.folders.flatMap(({ remote, prefix }, i) => {
      const { changes, cursor } = news[i];
      return changes.flatMap((change, position): TagRecord[] => {
        const { object, how, entry } = change;
        const record: TagRecord = {
          time: entry?.time ?? now(),
          order: entry?.order,
          remote: remote?.key,
          name,
          value: this.peeled.get(object) ?? object,
          how,
          who: (how === 'set' || how === 'push') && entry?.who ? entry.who : undefined,
          byHand: !remote && how === 'set' ? isByHand(change) : undefined,
          object,
          cursor: position === changes.length - 1 ? cursor : undefined,
        };
        return remote ? this.fromTrackingRef(remote, prefix + name, record) : [record];
      });
    });
    return [
      ...news[0].changes.flatMap((change) => this.fromFetch(name, change, records)),
      ...records,
    ];
  }

  private fromTrackingRef(remote: TagRemote, ref: string, record: TagRecord): TagRecord[] {
    const { name, object, how } = record;
    if (how === 'fetch') return [record];
    if (how === 'asked') return [{ ...record, listed: object }];
    if (object !== NULL_ID && this.options.fetched?.includes(remote.key)) {
      return [{ ...record, how: 'fetch' }];
    }
    const destination = this.destinationOf(remote, ref, record);
    const pushed: TagRecord = { ...record, remote: destination, how: 'push', listed: object };
    if (destination === remote.key) return [pushed];
    // The first release reads this record as a step, so it repeats the value that is known.
    const value = this.known.journal.valueOf(remote.key, name) ?? null;
    const state: TagRecord = { ...record, how: 'asked', value, who: undefined };
    return destination === undefined
      ? [state]
      : [state, { ...pushed, object: undefined, cursor: undefined }];
  }

  /** The key of the repository that took the change, if a push made it and that can be told. */
  private destinationOf(remote: TagRemote, ref: string, record: TagRecord): string | undefined {
    const { journal, offers } = this.known;
    const { name, object, how } = record;
    // With several push URLs, Git moves the tracking ref if any one of them took the push.
    if (remote.configured?.pushUrls.length !== 1) return undefined;
    if (how !== 'push' && object !== NULL_ID) return undefined;
    const offer = offers.of(name).findLast((made) => made.ref === ref && made.object === object);
    if (offer || how !== 'push') return offer?.to;
    const destination = pushRemote(this.session, journal, remote.configured.name);
    this.mentioned.set(destination.key, destination);
    return destination.key;
  }

  /** A tag that a fetch brought was on the remote, even if no tracking ref shows it. */
  private fromFetch(name: string, { object, entry }: RefChange, records: TagRecord[]): TagRecord[] {
    const { journal, remotes } = this.known;
    const command = fetchCommandOf(entry);
    if (command === undefined || entry?.after !== object) return [];
    const value = this.peeled.get(object) ?? object;
    const fetched = fetchedRemote(this.session.config, command);
    const remote = remotes.find(({ configured }) => configured?.name === fetched?.name);
    if (!fetched || !remote) return [];
    // The message is read against today's config. The name may have been another remote's then.
    if (remote.key !== fetched.name && journal.addresses.has(fetched.name)) return [];
    const hasIt = ({ key }: TagRemote): boolean =>
      journal.valueOf(key, name) === value ||
      records.some((other) => other.remote === key && other.object === object);
    if (fetched.isNamed ? hasIt(remote) : remotes.some(hasIt)) return [];
    this.mentioned.set(remote.key, remote);
    const { time, order } = entry;
    return [{ time, order, remote: remote.key, name, value, how: 'fetch', listed: object }];
  }
}
