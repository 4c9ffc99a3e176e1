// Brings the journal up to date with this clone's tags and the tracking refs of its remotes.
import type { Refs } from '../../../git/refs.js';
import { unique } from '../../../model/collections.js';
import type { Session } from '../../session.js';
import { Journal, now, type JournalEntry } from './journal.js';
import { PendingPushes } from './pending-pushes.js';
import { RefReader, type ReadOptions } from './ref-reader.js';
import { takeOverCaches } from './take-over.js';
import { configuredRemotes, isAddressOf, trackingPrefix } from '../remote/remotes.js';
import { dropRefs, tidyRefs } from '../tidy.js';

const MAX_REREADS = 3;

export async function observeTags(
  session: Session,
  options: ReadOptions & { journal?: Journal } = {},
): Promise<Journal> {
  const { backend } = session;
  const journal = options.journal ?? (await Journal.open(backend));
  if (!options.journal) await takeOverCaches(backend, journal);
  const relocated = await noteAddresses(session, journal);
  const pushes = await PendingPushes.read(backend);
  let moved = new Set<string>();

  await journal.update(async () => {
    for (let attempt = 1; ; attempt++) {
      const before = session.refs;
      const remotes = configuredRemotes(session, journal).filter(({ key }) => !relocated.has(key));
      const reader = new RefReader(session, { journal, remotes, pushes }, options);
      const entries = await reader.entries();
      moved = reader.moved;
      if (reader.isBackedByLogs) return entries;
      // Another process may have moved a ref since we listed them. Our older listing would then
      // read as a move back, so list them again until they hold still.
      await session.rereadRefs();
      if (haveSameRefs(before, session.refs) || attempt === MAX_REREADS) return entries;
    }
  });
  if (journal.writeError) return journal;

  await pushes.settle(({ ref }) => ref !== undefined && moved.has(ref));
  await tidyRefs(session);
  return journal;
}

export function warnOfDamage(session: Session, { damagedLines, path }: Journal): void {
  const lines = unique(damagedLines);
  if (lines.length === 0) return;
  const which =
    lines.length === 1
      ? `line ${lines[0]} is`
      : `line ${lines[0]} and ${lines.length - 1} more are`;
  session.warn(`in the journal ${path}, ${which} damaged; the rest counts`);
}

function haveSameRefs(a: Refs, b: Refs): boolean {
  if (a.all.size !== b.all.size) return false;
  return [...a.all].every(([ref, { object }]) => b.all.get(ref)?.object === object);
}

/**
 * Notes each remote's address. A remote with a new one may be another repository, so what was
 * known of its tags is dropped, and so are its tracking refs. Returns the keys of such remotes.
 */
async function noteAddresses(session: Session, journal: Journal): Promise<Set<string>> {
  const outdated = configuredRemotes(session, journal).filter(({ key, address, configured }) => {
    const known = journal.addresses.get(key);
    return known ? !known.withPort || known.address !== address : trackingPrefix(configured);
  });
  const relocated = outdated.filter(({ key, address }) => {
    const known = journal.addresses.get(key);
    return known && !isAddressOf(known, address);
  });
  await journal.update((): JournalEntry[] => [
    ...relocated.flatMap(({ key }) =>
      journal
        .names(key)
        .map((name) => ({ time: now(), remote: key, name, value: null, how: 'asked' as const })),
    ),
    ...outdated.map(({ key, address }) => ({ remote: key, address, withPort: true })),
  ]);
  const prefixes = relocated.flatMap(({ configured }) => trackingPrefix(configured) ?? []);
  const stale = prefixes.flatMap((prefix) =>
    [...session.refs.under(prefix).keys()].map((name) => prefix + name),
  );
  await dropRefs(session, stale);
  return new Set(relocated.map(({ key }) => key));
}
