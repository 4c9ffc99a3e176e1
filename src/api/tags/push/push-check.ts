// Gathers what there is to know about a push of tags, and has it judged.
import type { Session } from '../../../adapter/session.js';
import { newsIn, recordTags, type RemoteAnswer } from '../../../adapter/tags/remote/ask-remote.js';
import { now, type Journal } from '../../../adapter/tags/journal/journal.js';
import { lookBeforePush } from '../../../adapter/tags/remote/look-before-push.js';
import { observeTags, warnOfDamage } from '../../../adapter/tags/journal/observe.js';
import { Offers } from '../../../adapter/tags/journal/offers.js';
import { PushLogs } from '../../../adapter/tags/journal/push-logs.js';
import { sourcesWithoutFiles } from '../../../adapter/tags/read-sources.js';
import {
  findRemote,
  pushRemote,
  trackingPrefix,
  type TagRemote,
} from '../../../adapter/tags/remote/remotes.js';
import { tagFilePath } from '../../../adapter/tags/files/tag-files.js';
import { BRANCHES, isTagBranch, TAGS, type RefTarget } from '../../../git/refs.js';
import { listRemotes } from '../../../git/remotes.js';
import { AmalgamError, usageError } from '../../../model/errors.js';
import { isObjectId, NULL_ID, REMOVED, toTagValue } from '../../../model/tags/tag-value.js';
import { changesTagFile, conflictsAdded } from './file-conflicts.js';
import { unknownTag } from '../history.js';
import { PushJudge, type PushedTag } from './push-judge.js';
import type { Push, PushedRef, PushVerdict } from './push.js';

export async function checkPush(session: Session, push: Push): Promise<PushVerdict> {
  const refs = validRefs(push.refs ?? []);
  const path = tagFilePath(session);
  const tagRefs = refs.filter(({ remoteRef }) => remoteRef.startsWith(TAGS));
  const branches = refs.filter(
    ({ remoteRef }) => remoteRef.startsWith(BRANCHES) && !isTagBranch(remoteRef),
  );
  const names = [...tagRefs.map(nameOf), ...(push.tags ?? [])];
  const addsLines = await changesTagFile(session, path, push.remote, branches);
  if (names.length === 0 && !addsLines)
    return { ok: true, refusals: [], warnings: [], incomplete: null };

  const journal = await observeTags(session, { thorough: names });
  warnOfDamage(session, journal);
  const unknown = push.tags?.find((name) => !session.refs.all.has(TAGS + name));
  if (unknown !== undefined) throw unknownTag(unknown, session.refs.under(TAGS).keys());
  if (push.tags && push.url === undefined) findRemote(session, journal, push.remote);
  const remote = pushRemote(session, journal, push.remote, push.url);

  const mayAsk = push.askRemote ?? session.config.boolean('amalgam.askRemote', true);
  let answer: RemoteAnswer = { tags: new Map() };
  let incomplete: string | null = null;
  try {
    const onRemote = new Map(refs.map(({ remoteRef, remoteId }) => [remoteRef, remoteId]));
    if (mayAsk) answer = await lookBeforePush(session, journal, remote, onRemote, addsLines);
  } catch (error) {
    if (!(error instanceof AmalgamError) || error.code !== 'remote-unreachable') throw error;
    incomplete = error.message;
  }
  const tags = await pushedTags(session, tagRefs, answer);
  await takeIn(session, journal, remote, answer, tags);
  for (const name of push.tags ?? []) {
    const from = answer.listing ? (answer.tags.get(name) ?? null) : undefined;
    tags.push({ name, to: session.refs.all.get(TAGS + name) ?? null, from });
  }

  const pushedRecord = refs.find(
    ({ remoteRef, localId }) => isTagBranch(remoteRef) && localId !== NULL_ID,
  );
  const sources = await sourcesWithoutFiles(
    session,
    { path, journal, remote, answer },
    pushedRecord?.localId,
  );
  const tips = [...branches.map(({ localId }) => localId), answer.defaultTip ?? NULL_ID];
  const judge = await PushJudge.of(
    sources,
    tags,
    tips.filter((id) => id !== NULL_ID),
  );
  await judge.judgeAll(mayAsk && incomplete === null);
  if (addsLines) judge.addRefusals(await conflictsAdded(sources, branches));

  const verdict = judge.verdict(incomplete);
  if (verdict.ok && session.hook === 'pre-push')
    awaitPush(session, journal, push.remote, remote, tags);
  return verdict;
}

function validRefs(refs: readonly PushedRef[]): PushedRef[] {
  return refs.map(({ localId, remoteRef, remoteId }) => {
    const bad = [localId, remoteId].find((id) => !isObjectId(id));
    if (bad !== undefined) throw usageError(`"${bad}" is not an object id`);
    return { localId: toTagValue(localId), remoteRef, remoteId: toTagValue(remoteId) };
  });
}

function nameOf({ remoteRef }: PushedRef): string {
  return remoteRef.slice(TAGS.length);
}

/** An object that this clone lacks stands in for the commit that it peels to. */
async function pushedTags(
  { backend, refs }: Session,
  pushed: readonly PushedRef[],
  { listing }: RemoteAnswer,
): Promise<PushedTag[]> {
  const peeled = new Map([[NULL_ID, REMOVED]]);
  for (const known of [refs.all, listing?.refs]) {
    known?.forEach((target) => peeled.set(target.object, target.peeled));
  }
  const unknown = pushed
    .flatMap((tag) => [tag.localId, tag.remoteId])
    .filter((id) => !peeled.has(id));
  (await backend.peel(unknown)).forEach((found, i) =>
    peeled.set(unknown[i], found?.id ?? unknown[i]),
  );
  const targetOf = (object: string): RefTarget | null =>
    object === NULL_ID ? null : { object, peeled: peeled.get(object) ?? object };
  return pushed.map((tag) => ({
    name: nameOf(tag),
    to: targetOf(tag.localId),
    from: targetOf(tag.remoteId),
  }));
}

/**
 * Records what the remote has said. What Git gives the hook is the remote's own word, and counts
 * over our listing, since the push will be made against it. What a program gives us is not.
 */
async function takeIn(
  session: Session,
  journal: Journal,
  remote: TagRemote,
  answer: RemoteAnswer,
  tags: PushedTag[],
): Promise<void> {
  const isFromGit = session.hook === 'pre-push';
  if (!isFromGit && answer.listing) {
    for (const tag of tags) tag.from = answer.tags.get(tag.name) ?? null;
  } else {
    for (const { name, from } of tags) answer.tags.set(name, from ?? null);
  }
  if (!isFromGit && !answer.listing) return journal.suppose(newsIn(answer.tags, journal, remote));
  // To delete a tag and push it again, made anew beforehand, is one act. It stays fresh meanwhile.
  const deleted = tags.filter(({ to }) => to === null).map(({ name }) => name);
  await recordTags(session, journal, remote, answer.tags, new Set(deleted));
}

/** Arranges to learn later whether the push went through. */
function awaitPush(
  { backend, config }: Session,
  journal: Journal,
  pushedTo: string,
  remote: TagRemote,
  tags: readonly PushedTag[],
): void {
  // Git moves the tracking ref of the remote that was named, wherever the push goes.
  const named = listRemotes(config).find(({ name }) => name === pushedTo);
  const prefix = named?.pushUrls.length === 1 ? trackingPrefix(named) : undefined;
  const [offers, pushLogs] = [new Offers(backend), new PushLogs(backend)];
  for (const { name, to } of tags) {
    const ref = prefix === undefined ? undefined : prefix + name;
    offers.add({
      name,
      object: to?.object ?? NULL_ID,
      to: remote.key,
      ref,
      since: journal.run,
      time: now(),
    });
    if (ref !== undefined && to && backend.git) pushLogs.watch(ref);
  }
  offers.save();
}
