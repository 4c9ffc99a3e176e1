// What the push check needs from the remote beyond Git's own input is two commits: the tip of the
// default branch, for its tag file and settings, and the tip of the tag branch. A connection can
// cost a touch of a hardware key, so this gets them with as few as it can.
import { commitsAmong } from '../../../git/commits.js';
import { BRANCHES, REMOTE_BRANCHES, TAG_BRANCH, TAGS } from '../../../git/refs.js';
import { remoteTimeLimit } from '../../../git/remotes.js';
import { NULL_ID } from '../../../model/tags/tag-value.js';
import type { Session } from '../../session.js';
import { fetchTips, listRemote, rememberTip, tagsIn, type RemoteAnswer } from './ask-remote.js';
import { now, type Journal } from '../journal/journal.js';
import { observeTags } from '../journal/observe.js';
import { fetchedRecordTip } from '../files/record-file.js';
import { trackingPrefix, type TagRemote } from './remotes.js';
import { dropRefs, FETCHED_TIPS } from '../tidy.js';

/** `pushed` has what Git says each pushed ref holds on the remote. The answer is not yet recorded. */
export async function lookBeforePush(
  session: Session,
  journal: Journal,
  remote: TagRemote,
  pushed: ReadonlyMap<string, string>,
  needsListing: boolean,
): Promise<RemoteAnswer> {
  const isTracked = trackingPrefix(remote.configured) !== undefined;
  const hasRecord = fetchedRecordTip(session, remote) !== undefined;
  // With neither of these, a listing is how this clone learns of the remote's other tags.
  if (needsListing || session.hook === undefined || !(isTracked || hasRecord)) {
    const listing = await listRemote(session, remote);
    const tags = tagsIn(listing, journal, remote);
    return { listing, tags, ...(await fetchTips(session, remote, listing)) };
  }
  const objects = [...pushed].filter(([ref, id]) => ref.startsWith(TAGS) && id !== NULL_ID);
  const found = await session.backend.peel(objects.map(([, id]) => id));
  const lacking = objects.filter((_, i) => found[i] === null).map(([ref]) => ref);
  const defaultTip =
    hasRecord || lacking.length > 0 ? undefined : await pushedDefaultTip(session, remote, pushed);
  if (defaultTip !== undefined) return { tags: new Map(), defaultTip };
  return fetchOnce(session, journal, remote, lacking);
}

/** A push of the default branch has been told its tip by Git. */
async function pushedDefaultTip(
  { backend }: Session,
  { configured }: TagRemote,
  pushed: ReadonlyMap<string, string>,
): Promise<string | undefined> {
  if (![...pushed.keys()].some((ref) => ref.startsWith(BRANCHES))) return undefined;
  const folder = `${REMOTE_BRANCHES}${configured?.name}/`;
  const branch = await backend.git?.ask(['symbolic-ref', '--quiet', `${folder}HEAD`]);
  const tip = branch ? pushed.get(BRANCHES + branch.slice(folder.length)) : undefined;
  return tip === undefined ? undefined : (await commitsAmong(backend, [tip])).at(0);
}

async function fetchOnce(
  session: Session,
  journal: Journal,
  remote: TagRemote,
  tagRefs: readonly string[],
): Promise<RemoteAnswer> {
  const folder = `${FETCHED_TIPS}${now()}-${process.pid}/`;
  const prefix = trackingPrefix(remote.configured);
  // A pattern, unlike a name, is no error where nothing matches it.
  const refspecs = [
    `+HEAD*:${folder}default*`,
    `+${BRANCHES}${TAG_BRANCH}*:${folder}record*`,
    ...(prefix === undefined ? tagRefs : [`+${TAGS}*:${prefix}*`]),
  ];
  await session.backend.fetchObjects(remote.target, refspecs, remoteTimeLimit(session.config));
  await session.rereadRefs();
  const fetched = session.refs.under(folder);
  await dropRefs(
    session,
    [...fetched.keys()].map((name) => folder + name),
  );
  await observeTags(session, { journal });
  const defaultTip = fetched.get('default')?.object;
  rememberTip(session, remote, defaultTip);
  return { tags: new Map(), defaultTip, recordTip: fetched.get('record')?.object ?? null };
}
