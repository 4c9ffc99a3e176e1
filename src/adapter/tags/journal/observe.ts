// Brings the journal up to date with this clone's tags and the tracking refs of its remotes.
import type { Refs } from '../../../git/refs.js';
import { unique } from '../../../model/collections.js';
import type { Session } from '../../session.js';
import { Journal, now, type JournalRecord } from './journal.js';
import { Offers } from './offers.js';
import { PushLogs } from './push-logs.js';
import { RefReader, type ReadOptions } from './ref-reader.js';
import { configuredRemotes, isAddressOf, trackingPrefix } from '../remote/remotes.js';
import { dropRefs, tidyRefs } from '../tidy.js';

const MAX_REREADS = 3;
/** A push that has not moved its tracking ref by then has failed, or was a dry run. */
const PUSH_SECONDS = 10 * 60;
/** Without a tracking ref, an offer waits this long for the remote to be asked. */
const WAIT_SECONDS = 7 * 24 * 60 * 60;

export async function observeTags(
  session: Session,
  options: ReadOptions & { journal?: Journal } = {},
): Promise<Journal> {
  const { backend } = session;
  const journal = options.journal ?? new Journal(backend);
  const relocated = await noteAddresses(session, journal);
  const [pushLogs, offers] = [new PushLogs(backend), new Offers(backend)];
  let moved = new Set<string>();

  await journal.update(async () => {
    for (let attempt = 1; ; attempt++) {
      const before = session.refs;
      const remotes = configuredRemotes(session, journal).filter(({ key }) => !relocated.has(key));
      const reader = new RefReader(session, { journal, remotes, pushLogs, offers }, options);
      const records = await reader.records();
      moved = reader.moved;
      if (reader.isBackedByLogs) return records;
      // Another process may have moved a ref since we listed them. Our older listing would then
      // read as a move back, so list them again until they hold still.
      await session.rereadRefs();
      if (haveSameRefs(before, session.refs) || attempt === MAX_REREADS) return records;
    }
  });
  if (journal.writeError) return journal;

  for (const ref of pushLogs.refs) pushLogs.release(ref, moved.has(ref));
  offers.drop(({ ref, time }) =>
    ref === undefined ? now() - time > WAIT_SECONDS : moved.has(ref) || now() - time > PUSH_SECONDS,
  );
  offers.save();
  await tidyRefs(session);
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
 * Records each remote's address. A remote with a new one may be another repository, so what was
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
  await journal.update((): JournalRecord[] => [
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
