// Reads tag refs and their reflogs, and gives the journal's entries for what is new in them.
//
//     ref          written by             says
//     local tag    anything               this clone holds the value
//     local tag    a fetch                also: the remote that was fetched had it
//     tracking     a fetch                the remote had it
//     tracking     a push                 the repository that the push went to had it
//     tracking     a pushed deletion      that repository removed it
//     tracking     anything else          nothing of the remote, so only the ref's state is noted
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
import { now, type Journal, type JournalEntry, type RefMemory, type TagEntry } from './journal.js';
import type { PendingPushes } from './pending-pushes.js';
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
  pushes: PendingPushes;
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

  async entries(): Promise<JournalEntry[]> {
    const { journal, pushes } = this.known;
    const { thorough = false } = this.options;
    const named = new Set(typeof thorough === 'boolean' ? [] : thorough);
    const names = new Set<string>();
    for (const { remote, prefix, tags } of this.folders) {
      for (const name of [...tags.keys(), ...journal.names(remote?.key)]) names.add(name);
      for (const ref of pushes.watched)
        if (ref.startsWith(prefix)) names.add(ref.slice(prefix.length));
    }
    const news: [string, RefNews[]][] = [];
    for (const name of names) {
      const isWanted = thorough === true || named.has(name) || !this.isQuiet(name);
      if (isWanted) news.push([name, await this.newsFor(name)]);
    }
    await this.peelAll(news.flatMap(([, byFolder]) => byFolder));
    const entries = news.flatMap(([name, byFolder]) => this.entriesFor(name, byFolder));
    const introductions = [...this.mentioned.values()].flatMap((r) => introduction(journal, r));
    return [...introductions, ...entries];
  }

  /** No ref of the name has changed, they all agree, and no push of it is awaited. */
  private isQuiet(name: string): boolean {
    const { journal, pushes } = this.known;
    const local = this.folders[0].tags.get(name)?.object;
    const isAtRest = ({ remote, prefix, tags }: RefFolder): boolean => {
      const object = tags.get(name)?.object;
      const isUnchanged = (object ?? NULL_ID) === journal.memory(remote?.key, name).object;
      return isUnchanged && (object ?? local) === local && !pushes.watched.has(prefix + name);
    };
    return this.folders.every(isAtRest) && pushes.of(name).length === 0;
  }

  /** For each folder. */
  private async newsFor(name: string): Promise<RefNews[]> {
    const { journal, pushes } = this.known;
    const news: RefNews[] = [];
    for (const { remote, prefix, tags } of this.folders) {
      const target = tags.get(name);
      if (target) this.peeled.set(target.object, target.peeled);
      const hasLog = target && !this.sharesLogFile(name);
      const log = hasLog ? await this.session.backend.readReflog(prefix + name) : [];
      const memory = journal.memory(remote?.key, name);
      const state = (await this.isBegunAnew(memory, log))
        ? { ...memory, cursor: undefined }
        : memory;
      const found = newsOf(state, [await pushes.lostEntries(prefix + name), log], target?.object);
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
    if (!config.boolean('core.ignoreCase', false) || backend.layout.usesReftable) return undefined;
    const names = unique(this.folders.flatMap(({ tags }) => [...tags.keys()]));
    return groupBy(names, (name) => name.toLowerCase());
  });

  /**
   * Whether the ref was deleted and made again within one second. Its log then reads the same, but
   * the file is newer. In a copy of the clone every file is newer, so that case is left out.
   */
  private async isBegunAnew({ order = Infinity }: RefMemory, log: ReflogEntry[]): Promise<boolean> {
    const { layout, storage } = this.session.backend;
    const written = log.at(0)?.order ?? 0;
    if (log.length !== 1 || written <= order) return false;
    if (layout.usesReftable) return true;
    const isCopy = ((await storage.stat(layout.commonDir))?.created ?? 0) > order;
    return written / 1000 < log[0].time + 1.1 && !isCopy;
  }

  private async peelAll(news: RefNews[]): Promise<void> {
    const objects = news.flatMap(({ changes }) => changes.map(({ object }) => object));
    const unknown = unique(objects).filter((object) => !this.peeled.has(object));
    const found = await this.session.backend.peel(unknown);
    unknown.forEach((object, i) => this.peeled.set(object, found[i]?.id ?? object));
  }

  private entriesFor(name: string, news: RefNews[]): TagEntry[] {
    const entries = this.folders.flatMap(({ remote, prefix }, i) => {
      const { changes, cursor } = news[i];
      return changes.flatMap((change, position): TagEntry[] => {
        const { object, how, entry } = change;
        const step: TagEntry = {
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
        return remote ? this.fromTrackingRef(remote, prefix + name, step) : [step];
      });
    });
    return [
      ...news[0].changes.flatMap((change) => this.fromFetch(name, change, entries)),
      ...entries,
    ];
  }

  private fromTrackingRef(remote: TagRemote, ref: string, step: TagEntry): TagEntry[] {
    const { name, object, how } = step;
    if (how === 'fetch') return [step];
    if (how === 'asked') return [{ ...step, listed: object }];
    if (object !== NULL_ID && this.options.fetched?.includes(remote.key)) {
      return [{ ...step, how: 'fetch' }];
    }
    const destination = this.destinationOf(remote, ref, step);
    const pushed: TagEntry = { ...step, remote: destination, how: 'push', listed: object };
    if (destination === remote.key) return [pushed];
    // The first release takes this entry for the remote's value, so it repeats the known one.
    const value = this.known.journal.valueOf(remote.key, name) ?? null;
    const state: TagEntry = { ...step, how: 'asked', value, who: undefined };
    return destination === undefined
      ? [state]
      : [state, { ...pushed, object: undefined, cursor: undefined }];
  }

  /** The key of the repository that took the change, if a push made it and that can be told. */
  private destinationOf(remote: TagRemote, ref: string, step: TagEntry): string | undefined {
    const { journal, pushes } = this.known;
    const { name, object, how } = step;
    // With several push URLs, Git moves the tracking ref if any one of them took the push.
    if (remote.configured?.pushUrls.length !== 1) return undefined;
    if (how !== 'push' && object !== NULL_ID) return undefined;
    const offer = pushes.of(name).findLast((made) => made.ref === ref && made.object === object);
    if (offer || how !== 'push') return offer?.to;
    const destination = pushRemote(this.session, journal, remote.configured.name);
    this.mentioned.set(destination.key, destination);
    return destination.key;
  }

  /** A tag that a fetch brought was on the remote, even if no tracking ref shows it. */
  private fromFetch(name: string, { object, entry }: RefChange, entries: TagEntry[]): TagEntry[] {
    const { journal, remotes } = this.known;
    const command = fetchCommandOf(entry);
    if (command === undefined || entry?.after !== object) return [];
    const value = this.peeled.get(object) ?? object;
    const fetched = fetchedRemote(this.session.config, command);
    const remote = remotes.find(({ configured }) => configured?.name === fetched?.name);
    if (!fetched || !remote) return [];
    // The reflog names the remote as it was called then, and that name may be another's by now.
    if (remote.key !== fetched.name && journal.addresses.has(fetched.name)) return [];
    const hasIt = ({ key }: TagRemote): boolean =>
      journal.valueOf(key, name) === value ||
      entries.some((other) => other.remote === key && other.object === object);
    if (fetched.isNamed ? hasIt(remote) : remotes.some(hasIt)) return [];
    this.mentioned.set(remote.key, remote);
    const { time, order } = entry;
    return [{ time, order, remote: remote.key, name, value, how: 'fetch', listed: object }];
  }
}
