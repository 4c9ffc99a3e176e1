// What the push check needs from the remote beyond Git's own input is two commits: the tip of the
// default branch, for its tag file and settings, and the tip of the tag branch. A connection can
// cost a touch of a hardware key, so this gets them with as few as it can.
import { commitsAmong } from '../../../git/commits.js';
import { BRANCHES, REMOTE_BRANCHES, TAG_BRANCH, TAGS, type RefTarget } from '../../../git/refs.js';
import { listRemotes, remoteTimeLimit } from '../../../git/remotes.js';
import { AmalgamError } from '../../../model/errors.js';
import type { PushedRef, PushedTag } from '../../../model/tags/push-rule.js';
import { NULL_ID } from '../../../model/tags/tag-value.js';
import type { Session } from '../../session.js';
import { fetchedTagBranch } from '../files/tag-branch-file.js';
import { now, type Journal } from '../journal/journal.js';
import { observeTags } from '../journal/observe.js';
import { PendingPushes } from '../journal/pending-pushes.js';
import { dropRefs, FETCHED_TIPS } from '../tidy.js';
import {
  fetchTips,
  listRemote,
  newsIn,
  noteRemoteTags,
  tagsIn,
  type RemoteAnswer,
} from './ask-remote.js';
import { trackingPrefix, type TagRemote } from './remotes.js';

export interface Look {
  refs: readonly PushedRef[];
  /** Local tags that go under their own names. */
  names: readonly string[];
  mayAsk: boolean;
  needsListing: boolean;
  /** Git has given `refs`, so each `remoteId` is the remote's own word. */
  isFromGit: boolean;
}

export interface Looked {
  answer: RemoteAnswer;
  tags: PushedTag[];
  /** Why the remote gave no answer. */
  unreached: string | null;
}

/**
 * Brings the journal up to date with the remote. What counts for a pushed tag:
 *
 *     Git's word         over our listing, since the push is made against it
 *     our listing        over a program's word
 *     a program's word   for this verdict alone, and is not stored
 */
export async function lookBeforePush(
  session: Session,
  journal: Journal,
  remote: TagRemote,
  look: Look,
): Promise<Looked> {
  let answer: RemoteAnswer = { tags: new Map() };
  let unreached: string | null = null;
  try {
    if (look.mayAsk) answer = await ask(session, journal, remote, look);
  } catch (error) {
    if (!(error instanceof AmalgamError) || error.code !== 'remote-unreachable') throw error;
    unreached = error.message;
  }
  const tags = await pushedTags(session, look.refs, answer);
  for (const tag of tags) {
    if (answer.listing && !look.isFromGit) tag.from = answer.tags.get(tag.name) ?? null;
    else answer.tags.set(tag.name, tag.from ?? null);
  }
  answer.isHearsay = !look.isFromGit && !answer.listing;
  // A tag that is made anew, deleted there and pushed again must stay fresh through the deletion.
  const deleted = new Set(tags.filter(({ to }) => to === null).map(({ name }) => name));
  if (answer.isHearsay) journal.suppose(newsIn(answer.tags, journal, remote));
  else await noteRemoteTags(session, journal, remote, answer.tags, deleted);

  for (const name of look.names) {
    const from = answer.listing && (answer.tags.get(name) ?? null);
    tags.push({ name, to: session.refs.all.get(TAGS + name) ?? null, from });
  }
  return { answer, tags, unreached };
}

/** Arranges to learn later whether a push to the remote of that name or URL went through. */
export async function awaitPush(
  { backend, config }: Session,
  { run: since }: Journal,
  pushedTo: string,
  { key }: TagRemote,
  tags: readonly PushedTag[],
): Promise<void> {
  // Git moves the tracking ref of the remote that was named, wherever the push goes.
  const named = listRemotes(config).find(({ name }) => name === pushedTo);
  const prefix = named?.pushUrls.length === 1 ? trackingPrefix(named) : undefined;
  const offers = tags.map(({ name, to }) => {
    const ref = prefix === undefined ? undefined : prefix + name;
    return { name, object: to?.object ?? NULL_ID, to: key, ref, since, time: now() };
  });
  if (offers.length > 0) await (await PendingPushes.read(backend)).add(offers);
}

/** An object that this clone lacks stands in for the commit that it peels to. */
async function pushedTags(
  { backend, refs }: Session,
  all: readonly PushedRef[],
  { listing }: RemoteAnswer,
): Promise<PushedTag[]> {
  const pushed = all.filter(({ remoteRef }) => remoteRef.startsWith(TAGS));
  const peeled = new Map([[NULL_ID, NULL_ID]]);
  for (const { remoteRef } of pushed) {
    for (const known of [refs.all.get(remoteRef), listing?.refs.get(remoteRef)]) {
      if (known) peeled.set(known.object, known.peeled);
    }
  }
  const unknown = pushed
    .flatMap((tag) => [tag.localId, tag.remoteId])
    .filter((id) => !peeled.has(id));
  const found = await backend.peel(unknown);
  unknown.forEach((id, i) => peeled.set(id, found[i]?.id ?? id));
  const targetOf = (object: string): RefTarget | null =>
    object === NULL_ID ? null : { object, peeled: peeled.get(object) ?? object };
  return pushed.map(({ remoteRef, localId, remoteId }) => ({
    name: remoteRef.slice(TAGS.length),
    to: targetOf(localId),
    from: targetOf(remoteId),
  }));
}

async function ask(
  session: Session,
  journal: Journal,
  remote: TagRemote,
  { refs, needsListing, isFromGit }: Look,
): Promise<RemoteAnswer> {
  const pushed = new Map(refs.map(({ remoteRef, remoteId }) => [remoteRef, remoteId]));
  const isTracked = trackingPrefix(remote.configured) !== undefined;
  const hasTagBranch = fetchedTagBranch(session, remote) !== undefined;
  // With neither of these, a listing is how this clone learns of the remote's other tags.
  if (needsListing || !isFromGit || !(isTracked || hasTagBranch)) {
    const listing = await listRemote(session, remote);
    const tags = tagsIn(listing, journal, remote);
    return { listing, tags, ...(await fetchTips(session, journal, remote, listing)) };
  }
  const objects = [...pushed].filter(([ref, id]) => ref.startsWith(TAGS) && id !== NULL_ID);
  const found = await session.backend.peel(objects.map(([, id]) => id));
  const lacking = objects.filter((_, i) => found[i] === null).map(([ref]) => ref);
  const defaultTip =
    hasTagBranch || lacking.length > 0
      ? undefined
      : await pushedDefaultTip(session, remote, pushed);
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
  const branch = await backend.readSymbolicRef(`${folder}HEAD`);
  const tip = branch ? pushed.get(BRANCHES + branch.slice(folder.length)) : undefined;
  return tip === undefined ? undefined : (await commitsAmong(backend, [tip])).at(0);
}

async function fetchOnce(
  session: Session,
  journal: Journal,
  remote: TagRemote,
  tagRefs: readonly string[],
): Promise<RemoteAnswer> {
  const folder = `${FETCHED_TIPS}${now()}-${Math.random().toString(36).slice(2)}/`;
  const prefix = trackingPrefix(remote.configured);
  // A pattern, unlike a name, is no error where nothing matches it.
  const refspecs = [
    `+HEAD*:${folder}default*`,
    `+${BRANCHES}${TAG_BRANCH}*:${folder}tags*`,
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
  if (defaultTip) await journal.addNotes('remote-tips', [[remote.key, defaultTip]]);
  return { tags: new Map(), defaultTip, tagBranchTip: fetched.get('tags')?.object ?? null };
}
