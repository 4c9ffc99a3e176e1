// Clears away refs of ours that would otherwise keep commits alive for ever.
import type { RefUpdate } from '../../git/backend.js';
import { isTagRef, listRemotes, TRACKED_TAGS } from '../../git/remotes.js';
import { AmalgamError } from '../../model/errors.js';
import { NULL_ID, toTagValue } from '../../model/tags/tag-value.js';
import { JsonCache } from '../json-cache.js';
import type { Session } from '../session.js';
import { now } from './journal/journal.js';
import { trackingPrefix } from './remote/remotes.js';

/** Holds each tag that we replace or delete, under `<name>/<id>`, safe from `git gc`. */
export const REPLACED_TAGS = 'refs/amalgam/replaced/';
/** Holds what `pre-push` fetches for a moment, under `<time>-<random word>/`. */
export const FETCHED_TIPS = 'refs/amalgam/fetched/';

const KEPT_SECONDS = 30 * 24 * 60 * 60;
const FETCH_SECONDS = 60 * 60;

/** Drops the tracking refs of remotes that are gone, expired copies, and what a kill left. */
export async function tidyRefs(session: Session): Promise<void> {
  const abandoned = [...session.refs.under(FETCHED_TIPS).keys()]
    .filter((name) => !(now() - parseInt(name) < FETCH_SECONDS))
    .map((name) => FETCHED_TIPS + name);
  await dropRefs(session, [
    ...orphanedRefs(session),
    ...(await expiredCopies(session)),
    ...abandoned,
  ]);
}

/** `git remote remove` leaves these behind. */
function orphanedRefs({ config, refs }: Session): string[] {
  const prefixes = listRemotes(config).flatMap((remote) => trackingPrefix(remote) ?? []);
  // Every pull asks, so the lengths of the listings tell first whether there are any.
  const owned = prefixes.reduce((sum, prefix) => sum + refs.linesUnder(prefix).length, 0);
  if (owned === refs.linesUnder(TRACKED_TAGS).length) return [];
  return [...refs.under(TRACKED_TAGS).keys()]
    .map((name) => TRACKED_TAGS + name)
    .filter((ref) => !prefixes.some((prefix) => ref.startsWith(prefix)));
}

/** Starts the thirty days of these copies anew. */
export async function noteCopies({ backend }: Session, refs: readonly string[]): Promise<void> {
  const madeAt = await JsonCache.open(backend, 'replaced');
  for (const ref of refs) madeAt.set(ref, String(now()));
  await madeAt.save();
}

/** A copy whose age is not known counts from now. */
async function expiredCopies({ backend, refs }: Session): Promise<string[]> {
  const copies = [...refs.under(REPLACED_TAGS).keys()].map((name) => REPLACED_TAGS + name);
  if (copies.length === 0) return [];
  const madeAt = await JsonCache.open(backend, 'replaced');
  for (const ref of copies) madeAt.set(ref, madeAt.get(ref) ?? String(now()));
  madeAt.keep((ref) => refs.all.has(ref));
  await madeAt.save();
  return copies.filter((ref) => now() - Number(madeAt.get(ref)) > KEPT_SECONDS);
}

export async function dropRefs(session: Session, refs: readonly string[]): Promise<void> {
  await tryUpdateRefs(
    session,
    refs.map((ref) => ({ ref, to: null })),
    'amalgam: tidy',
  );
}

/** For changes that can wait: a ref may be locked, and a backend may be unable to write. */
export async function tryUpdateRefs(
  session: Session,
  updates: readonly RefUpdate[],
  reason: string,
): Promise<void> {
  if (updates.length === 0) return;
  try {
    await session.backend.updateRefs(updates, reason);
  } catch (error) {
    if (error instanceof AmalgamError && /^(refused|unsupported|io)$/.test(error.code)) return;
    throw error;
  }
  await session.rereadRefs();
}

/** Empties the reflogs of tags that hold an earlier value. The journal must have read them. */
export async function expireTagLogs({ backend, refs }: Session): Promise<void> {
  const logged: string[] = [];
  for (const [ref, { object }] of refs.all) {
    const ids = isTagRef(ref)
      ? (await backend.readReflog(ref)).flatMap((e) => [e.before, e.after])
      : [];
    if (ids.some((id) => id !== object && toTagValue(id) !== NULL_ID)) logged.push(ref);
  }
  await backend.expireReflogs(logged);
}
