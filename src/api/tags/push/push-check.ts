// The check of a push's tags: gathers the sources, has each tag judged, and words the verdict.
import { countOnly } from '../../../adapter/ancestry.js';
import type { Session } from '../../../adapter/session.js';
import { findAlarms } from '../../../adapter/tags/alarms.js';
import { HeadFiles } from '../../../adapter/tags/files/head-files.js';
import { tagFilePath } from '../../../adapter/tags/files/tag-files.js';
import { observeTags, warnOfDamage } from '../../../adapter/tags/journal/observe.js';
import { listRemote, unlessUnreachable } from '../../../adapter/tags/remote/ask-remote.js';
import { awaitPush, lookBeforePush } from '../../../adapter/tags/remote/look-before-push.js';
import { findTagRemote, pushRemote } from '../../../adapter/tags/remote/remotes.js';
import { TagSources } from '../../../adapter/tags/sources.js';
import { BRANCHES, isTagBranch, TAGS } from '../../../git/refs.js';
import { usageError } from '../../../model/errors.js';
import {
  judgePush,
  unseenValue,
  type PushedRef,
  type PushedTag,
} from '../../../model/tags/push-rule.js';
import { remoteValue } from '../../../model/tags/tag-facts.js';
import { insistence } from '../../../model/tags/tag-names.js';
import { isObjectId, NULL_ID, REMOVED, toTagValue } from '../../../model/tags/tag-value.js';
import { unknownTag } from '../history.js';
import { ProblemList, type TagProblem } from '../problems.js';
import { pushWarnings } from '../warnings.js';
import { changesTagFile, conflictsAdded } from './file-conflicts.js';
import type { Push, PushContext, PushVerdict } from './push.js';

export interface TagPushCheck {
  verdict: PushVerdict;
  /** The remote's default branch, if the check has asked for it. */
  defaultTip?: string | undefined;
}

export async function checkPush(
  session: Session,
  push: Push,
  { isFromGit = false, insisted = () => [] }: PushContext = {},
): Promise<TagPushCheck> {
  const refs = validRefs(push.refs ?? []);
  const path = tagFilePath(session);
  const branches = refs.filter(
    ({ remoteRef }) => remoteRef.startsWith(BRANCHES) && !isTagBranch(remoteRef),
  );
  const names = refs
    .flatMap(({ remoteRef }) => (remoteRef.startsWith(TAGS) ? remoteRef.slice(TAGS.length) : []))
    .concat(push.tags ?? []);
  const addsLines = await changesTagFile(session, path, push.remote, branches);
  if (names.length === 0 && !addsLines) {
    return { verdict: { ok: true, refusals: [], warnings: [], incomplete: null } };
  }

  const journal = await observeTags(session, { thorough: names });
  warnOfDamage(session, journal);
  const unknown = push.tags?.find((name) => !session.refs.all.has(TAGS + name));
  if (unknown !== undefined) throw unknownTag(unknown, session.refs.under(TAGS).keys());
  // This fails for a name that is neither a remote nor a URL.
  if (push.tags && push.url === undefined) await findTagRemote(session, journal, push.remote);
  const remote = pushRemote(session, journal, push.remote, push.url);
  const mayAsk = push.askRemote ?? session.config.boolean('amalgam.askRemote', true);
  const look = { refs, names: push.tags ?? [], mayAsk, isFromGit, needsListing: addsLines };
  const { answer, tags, unreached } = await lookBeforePush(session, journal, remote, look);

  const pushedTips = (pushed: PushedRef[]): string[] =>
    pushed.map(({ localId }) => localId).filter((id) => id !== NULL_ID);
  const [tagBranchTip] = pushedTips(refs.filter(({ remoteRef }) => isTagBranch(remoteRef)));
  const known = await TagSources.read(session, { path, journal, remote, answer }, tagBranchTip);
  const heads = await (tags.length > 0
    ? HeadFiles.atTips(session, path, pushedTips(branches).concat(answer.defaultTip ?? []))
    : HeadFiles.among(session, path, []));
  const sources = await withFilesFor(tags, known, heads);

  const isInsisted = insistence(insisted());
  const judged = tags.filter(({ name }) => !isInsisted(name));
  const { list, warnings } = await judgeTags(sources, judged, mayAsk && unreached === null);
  if (list.problems.length > 0) heads.warnOfProblems(sources.parts.files);
  const added = addsLines ? await conflictsAdded(known, branches) : undefined;
  const refused = new Set(list.problems.map(({ name }) => name));
  const refusals = list.problems.concat(
    added?.conflicts.filter(({ name }) => !refused.has(name) && !isInsisted(name)) ?? [],
  );

  const incomplete = unreached ?? (heads.skipped ?? added?.skipped)?.message ?? null;
  const isStrict = incomplete !== null && session.config.boolean('amalgam.strict', false);
  const ok = refusals.length === 0 && !isStrict;
  if (ok && push.refs) await awaitPush(session, journal, push.remote, remote, tags);
  const verdict = { ok, refusals, warnings, incomplete, ...remedyFor(refusals, list) };
  return { verdict, defaultTip: answer.defaultTip };
}

function validRefs(refs: readonly PushedRef[]): PushedRef[] {
  return refs.map(({ localId, remoteRef, remoteId }) => {
    const bad = [localId, remoteId].find((id) => !isObjectId(id));
    if (bad !== undefined) throw usageError(`"${bad}" is not an object id`);
    return { localId: toTagValue(localId), remoteRef, remoteId: toTagValue(remoteId) };
  });
}

/** Which versions are at heads takes a walk to tell, and matters only if the sources differ. */
async function withFilesFor(
  tags: readonly PushedTag[],
  known: TagSources,
  heads: HeadFiles,
): Promise<TagSources> {
  const presumed = await known.withFiles(await heads.presumed());
  const isUncontested = ({ name, to }: PushedTag): boolean => {
    const facts = presumed.facts(name);
    const isNew = (remoteValue(facts) ?? REMOVED) === REMOVED;
    return isNew && facts.files.every(({ value }) => value === to?.peeled);
  };
  const isEnough = !heads.skipped && tags.every(isUncontested);
  return isEnough ? presumed : known.withFiles(await heads.confirmed());
}

async function judgeTags(
  sources: TagSources,
  tags: readonly PushedTag[],
  mayAsk: boolean,
): Promise<{ list: ProblemList; warnings: string[] }> {
  const { session, remote } = sources;
  const list = new ProblemList(sources);
  const warningsFor = pushWarnings(sources, tags);
  const warnings: string[] = [];
  for (const push of tags) {
    const tag = await sources.weigh(push.name, push.to?.peeled);
    const unseen = unseenValue(push, tag.facts);
    const verdict = judgePush(
      push,
      tag,
      unseen !== undefined && (await hasCommit(session, unseen)),
    );
    if (typeof verdict === 'string') warnings.push(...warningsFor(push, tag.facts, verdict));
    else await list.addFault(tag, verdict);
  }

  // The usual first hint leaves a tag with an alarm alone, so such a tag gets the alarm's hints.
  const refused = list.problems.map(({ name }) => name);
  const { raised } = await findAlarms(sources, refused, {
    isBrief: true,
    list: async () =>
      remote && mayAsk ? listRemote(session, remote).catch(unlessUnreachable) : undefined,
  });
  for (const problem of list.problems) {
    const [alarm, value] = [raised.get(problem.name), problem.held.id ?? REMOVED];
    if (!alarm) continue;
    problem.alarm = alarm.kind;
    problem.hints = await list.hints.forAlarm(problem.name, alarm);
    if (value !== alarm.was) problem.hints.push(list.hints.insist(problem.name, value));
  }
  return { list, warnings };
}

/** Whether a ref of this clone reaches it. An object that only our own look has fetched does not. */
async function hasCommit({ backend, refs }: Session, id: string): Promise<boolean> {
  const [found] = await backend.peel([id]);
  return found !== null && (await countOnly(backend, id, refs.tips(), 1)) === 0;
}

function remedyFor(refusals: TagProblem[], { hints }: ProblemList): Pick<PushVerdict, 'remedy'> {
  if (refusals.length < 2) return {};
  const firsts = refusals.filter(({ alarm }) => !alarm).map((problem) => problem.hints[0]);
  return { remedy: hints.forAll(firsts) };
}
