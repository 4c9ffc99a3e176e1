import { tagMessage } from '../../git/commits.js';
import { refsUnder, TAGS, type RefTarget } from '../../git/refs.js';
import { remoteTimeLimit } from '../../git/remotes.js';
import { idOrNull, REMOVED } from '../../model/tag-value.js';
import type { Session } from '../../adapter/session.js';
import { recordSightings } from '../../adapter/tags/ask-remote.js';
import { openBook } from './list.js';
import { moveLocalTags, RefNames, REPLACED_TAGS } from '../../adapter/tags/local-refs.js';
import { observeTags } from '../../adapter/tags/observe.js';

export interface SyncOptions {
  remote?: string | undefined;
  dryRun?: boolean | undefined;
}

export interface SyncResult {
  /** `kept` is the ref that still holds what the tag was. */
  changes: { name: string; from: string | null; to: string | null; kept: string | null }[];
  skipped: { name: string; reason: string }[];
}

export async function syncTags(session: Session, options: SyncOptions = {}): Promise<SyncResult> {
  const { backend, config } = session;
  const { book, listing } = await openBook(session, { remote: options.remote, ask: true });
  const { journal, place } = book;
  const local = session.refs.under(TAGS);
  const remote = refsUnder(listing?.refs ?? new Map(), TAGS);
  const result: SyncResult = { changes: [], skipped: [] };

  const wanted = new Map<string, string>();
  for (const name of book.names()) {
    const claims = book.claims(name);
    if (claims.length === 0) continue;
    const { status, value } = await book.resolve(name, claims);
    if (status === 'conflict') result.skipped.push({ name, reason: 'it is in conflict' });
    else if (value !== (local.get(name)?.peeled ?? REMOVED)) wanted.set(name, value);
  }

  // The remote's own tag object brings its message and signature along.
  const objects = new Map<string, string>();
  for (const [name, value] of wanted) {
    const theirs = remote.get(name);
    if (value !== REMOVED) objects.set(name, theirs?.peeled === value ? theirs.object : value);
  }
  const lacking = async (): Promise<string[]> => {
    const found = await backend.peel([...objects.values()]);
    return [...objects.keys()].filter((_, i) => found[i] === null);
  };
  let missing = await lacking();
  const fetchable = new Set(
    missing.filter((name) => remote.get(name)?.object === objects.get(name)),
  );
  if (options.dryRun) missing = missing.filter((name) => !fetchable.has(name));
  else if (place && journal && fetchable.size > 0) {
    const refs = [...fetchable].map((name) => TAGS + name);
    await backend.fetchObjects(place.target, refs, 30 * remoteTimeLimit(config));
    await recordSightings(session, journal, place, remote);
    missing = await lacking();
  }

  const absent = new Set(missing);
  const names = new RefNames([...local.keys()].filter((name) => wanted.get(name) !== REMOVED));
  const targets = new Map<string, string | null>();
  for (const [name, value] of wanted) {
    const lacksCommit = absent.has(name) ? `this clone lacks its commit ${value}` : undefined;
    const reason = value === REMOVED ? undefined : (lacksCommit ?? names.claim(name));
    if (reason !== undefined) {
      result.skipped.push({ name, reason });
      continue;
    }
    const old = local.get(name);
    const kept = old ? `${REPLACED_TAGS}${name}/${old.object}` : null;
    result.changes.push({ name, from: old?.peeled ?? null, to: idOrNull(value), kept });
    if (options.dryRun) continue;
    const isOnRemote = remote.get(name)?.peeled === value;
    const object = objects.get(name) ?? null;
    targets.set(
      name,
      object === null || isOnRemote ? object : await annotatedLike(session, old, name, object),
    );
  }
  if (!options.dryRun) {
    await moveLocalTags(session, targets, 'amalgam tags sync');
    await observeTags(session, { journal });
  }
  return result;
}

/** The commit, under a new tag object with the old one's message if there was one. */
async function annotatedLike(
  { backend }: Session,
  old: RefTarget | undefined,
  name: string,
  commit: string,
): Promise<string> {
  const [tag] = old && old.object !== old.peeled ? await backend.readObjects([old.object]) : [];
  return tag ? backend.writeTagObject(name, commit, tagMessage(tag.content)) : commit;
}
