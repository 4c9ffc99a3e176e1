// The push check sees what is about to be pushed, but no hook runs after a push. So it notes an
// offer, which becomes a step of the journal only when Git, by moving the tracking ref, or the
// remote, by its listing, shows that the push was taken.
//
// `fetch --prune` deletes a tracking ref's reflog with the ref. So that log also gets a second
// name, a hard link in `pushes/`, under which what Git writes to it survives until we have read it.
import type { Backend } from '../../../git/backend.js';
import { ownPath } from '../../../git/layout.js';
import { readReflogAt } from '../../../git/reflog.js';
import { foldersOf } from '../../../git/refs.js';
import { TRACKED_TAGS } from '../../../git/remotes.js';
import { ifPossible } from '../../../git/storage.js';
import { groupBy } from '../../../model/collections.js';
import type { ReflogEntry } from '../../../model/reflog.js';
import { NULL_ID } from '../../../model/tags/tag-value.js';
import { now } from './journal.js';

export const OFFERS_FILE = 'offers.json';
/** A push that has not moved its tracking ref by then has failed, or was a dry run. */
const PUSH_SECONDS = 6 * 60 * 60;
/** Without a tracking ref, an offer waits this long for the remote to be asked. */
const WAIT_SECONDS = 7 * 24 * 60 * 60;

export interface Offer {
  name: string;
  /** Unpeeled; the null id for a deletion. */
  object: string;
  /** The journal's key for where the push goes. */
  to: string;
  /** The tracking ref that Git moves if it succeeds. */
  ref: string | undefined;
  /** The journal's last run before the push. */
  since: number;
  time: number;
}

export class PendingPushes {
  private readonly byName: Map<string, Offer[]>;

  private constructor(
    private readonly backend: Backend,
    readonly offers: readonly Offer[],
    /** The tracking refs whose logs have a link. */
    readonly watched: ReadonlySet<string>,
  ) {
    this.byName = groupBy(offers, ({ name }) => name);
  }

  /** As they stand now. After `add` or `settle`, read them again. */
  static async read(backend: Backend): Promise<PendingPushes> {
    const [text, links] = await Promise.all([
      backend.storage.readText(ownPath(backend, OFFERS_FILE)),
      backend.storage.listBelow(ownPath(backend, 'pushes')),
    ]);
    const watched = links.map((name) => TRACKED_TAGS + name.replaceAll('~', '/'));
    return new PendingPushes(backend, parseOffers(text), new Set(watched));
  }

  of(name: string): Offer[] {
    return this.byName.get(name) ?? [];
  }

  /** The entries of a log that Git has deleted or replaced since the push. */
  async lostEntries(ref: string): Promise<ReflogEntry[]> {
    const { storage } = this.backend;
    const isLost = this.watched.has(ref) && (await storage.stat(this.linkOf(ref)))?.links === 1;
    return isLost ? readReflogAt(storage, this.linkOf(ref)) : [];
  }

  async add(added: readonly Offer[]): Promise<void> {
    const keyOf = ({ to, name, object }: Offer): string => `${to} ${name} ${object}`;
    const keys = new Set(added.map(keyOf));
    await this.save([...this.offers.filter((old) => !keys.has(keyOf(old))), ...added]);
    for (const { ref, object } of this.backend.layout.usesReftable ? [] : added) {
      if (ref !== undefined && object !== NULL_ID) await ifPossible(this.watch(ref));
    }
  }

  /** Drops these offers, and those that are too old. The journal must have read their logs. */
  async settle(isSettled: (offer: Offer) => boolean): Promise<void> {
    const isOld = ({ ref, time }: Offer): boolean =>
      now() - time > (ref === undefined ? WAIT_SECONDS : PUSH_SECONDS);
    const left = this.offers.filter((offer) => !isSettled(offer) && !isOld(offer));
    if (left.length < this.offers.length) await this.save(left);
    const awaited = new Set(left.map(({ ref }) => ref));
    for (const ref of this.watched) if (!awaited.has(ref)) await ifPossible(this.release(ref));
  }

  private async save(offers: readonly Offer[]): Promise<void> {
    const [{ storage }, path] = [this.backend, ownPath(this.backend, OFFERS_FILE)];
    await ifPossible(
      offers.length > 0 ? storage.write(path, JSON.stringify(offers)) : storage.remove(path),
    );
  }

  private async watch(ref: string): Promise<void> {
    const { storage } = this.backend;
    // The empty log of a tag `a` that was never pushed would be in the way of `a/b`.
    for (const folder of foldersOf(ref)) if (this.watched.has(folder)) await this.release(folder);
    await storage.append(this.logOf(ref), '');
    await storage.remove(this.linkOf(ref));
    if (!(await storage.link(this.logOf(ref), this.linkOf(ref)))) await this.release(ref);
  }

  private async release(ref: string): Promise<void> {
    const { storage } = this.backend;
    if ((await storage.stat(this.logOf(ref)))?.size === 0) await storage.remove(this.logOf(ref));
    await storage.remove(this.linkOf(ref));
  }

  private logOf(ref: string): string {
    return `${this.backend.layout.commonDir}/logs/${ref}`;
  }

  /** No ref name has a `~`. */
  private linkOf(ref: string): string {
    return ownPath(this.backend, `pushes/${ref.slice(TRACKED_TAGS.length).replaceAll('/', '~')}`);
  }
}

/** Stops waiting for pushes, and removes the files that were kept for them. */
export async function forgetPendingPushes(backend: Backend): Promise<void> {
  await (await PendingPushes.read(backend)).settle(() => true);
}

function parseOffers(text = '[]'): Offer[] {
  try {
    return (JSON.parse(text) as Offer[]).filter(({ time }) => typeof time === 'number');
  } catch {
    return [];
  }
}
