// What a server's `pre-receive` decides.
import type { Session } from '../../adapter/session.js';
import { settingsOf } from '../../adapter/settings.js';
import { harmToBranch, type BranchHarm } from '../../adapter/tag-branch/append-only.js';
import { codeTips, tagFilesAt } from '../../adapter/tag-branch/code-files.js';
import { onBranches, strayCommits, tagTimes } from '../../adapter/tag-branch/evidence.js';
import { readTagBranch, TAG_BRANCH_REF } from '../../adapter/tag-branch/read.js';
import { targetsOf } from '../../adapter/tag-branch/server-refs.js';
import { Server, type Footing } from '../../adapter/tag-branch/server.js';
import { BRANCHES, TAG_BRANCH } from '../../git/refs.js';
import type { TagBranch } from '../../model/tag-branch/format.js';
import { isNewTarget, isRecorded, valueOf } from '../../model/tag-branch/rule.js';
import { appendsValue, decidesAnew } from '../../model/tag-branch/steps.js';
import { surveyChanges, type Change } from '../../model/tag-branch/survey.js';
import { valuesIn } from '../../model/tags/tag-file.js';
import { insistence } from '../../model/tags/tag-names.js';
import { checkRetiredReceive, type RetiredVerdict } from '../retired/push.js';
import { changedTags, insistsOnBranch, tagBranchChange } from './received.js';
import type { ReceivedPush } from './received.js';
import { rejectionOf, type Rejection } from './rejection.js';
import { findUnrecorded } from './unrecorded.js';

export interface RefusedTag extends Rejection {
  /** What the server's ref holds. */
  held: string | null;
  /** The name never had this commit or tag object on the server, so it may be the pusher's work. */
  isNew: boolean;
}

export interface ReceiveVerdict {
  ok: boolean;
  harm: BranchHarm | null;
  refusals: RefusedTag[];
  retired: RetiredVerdict;
}

export async function checkReceive(session: Session, push: ReceivedPush): Promise<ReceiveVerdict> {
  const server = await Server.open(session);
  const tip = session.refs.commitOf(TAG_BRANCH_REF) ?? null;
  const footing = await server.footingAt(tip);
  const { base } = footing;
  const change = tagBranchChange(push);
  const isGuarded = change !== undefined && base !== null && !insistsOnBranch(push);
  const harm = isGuarded ? await harmToBranch(session, base, change.to) : null;
  const [refusals, retired] = await Promise.all([
    judgeTags(server, push, footing, harm === null ? (change?.to ?? null) : null),
    checkRetiredReceive(session, push.refs),
  ]);
  const ok = harm === null && refusals.length === 0 && retired.ok;
  // Git lets no ref change during this hook. Another push may have moved the branch meanwhile.
  if (!ok && base !== tip && (await server.listRefs()).tip === tip)
    session.warn(
      `the branch ${TAG_BRANCH} was deleted or set back; the next push that passes puts it back`,
    );
  return { ok, harm, refusals, retired };
}

async function judgeTags(
  server: Server,
  push: ReceivedPush,
  footing: Footing,
  pushedTip: string | null,
): Promise<RefusedTag[]> {
  const { session } = server;
  const isInsisted = insistence(push.insisted);
  const tags = changedTags(push).filter(({ name }) => !isInsisted(name));
  if (tags.length === 0) return [];
  const names = tags.map(({ name }) => name);
  const objects = tags.flatMap(({ from, to }) => [from, to]);
  const [recorded, pushed, targetOf, settings] = await Promise.all([
    readTagBranch(session, footing.base, names),
    readTagBranch(session, pushedTip, names),
    targetsOf(session, objects),
    settingsOf(session),
  ]);
  const isBehind = tags.some(
    ({ name, from }) => !isRecorded(recorded.pastOf(name), targetOf(from)),
  );
  const branch = isBehind ? await caughtUp(server, footing, names) : recorded;
  const changes = tags.flatMap(({ name, to }): Change[] => {
    const [kind, past, target] = [
      settings.tagNames().kindOf(name),
      branch.pastOf(name),
      targetOf(to),
    ];
    const isDecided = appendsValue(recorded.pastOf(name), pushed.pastOf(name), valueOf(target));
    return isDecided ? [] : [{ name, kind, past, target }];
  });

  // This is evidence enough to reject. New doubts are left to `post-receive`.
  const host = { tip: footing.base, branchTips: codeTips(session.refs.all) };
  const { rejected } = surveyChanges(changes, {
    taggedAt: await tagTimes(session, host, changes),
    onBranch: await onBranches(session, host, strayCommits(changes.map(({ past }) => past))),
    beyondTags: new Set(),
  });
  if (rejected.length === 0) return [];
  const isDecided = await decisionsIn(session, push, host.branchTips);
  const held = new Map(tags.map(({ name, from }) => [name, from]));
  return rejected
    .filter((change) => !isDecided(change))
    .map((change) => ({
      ...rejectionOf(change),
      held: held.get(change.name) ?? null,
      isNew: change.target !== null && isNewTarget(change.past, change.target),
    }));
}

/** The tag branch as it will be once `post-receive` has recorded what changed while no hook ran. */
async function caughtUp(server: Server, footing: Footing, names: string[]): Promise<TagBranch> {
  const { session } = server;
  const refs = await server.listRefs();
  const { branch, found } = await findUnrecorded(session, refs, footing, { alsoRead: names });
  return branch.with(found.taken, session.backend.layout.idLength);
}

/** Gives a test of whether a tag file that comes with the push has decided on a change. */
async function decisionsIn(
  session: Session,
  push: ReceivedPush,
  branchTips: readonly string[],
): Promise<(change: Change) => boolean> {
  const pushedTips = push.refs.flatMap(({ ref, to }) =>
    ref.startsWith(BRANCHES) && ref !== TAG_BRANCH_REF && to !== null ? [to] : [],
  );
  const files = await tagFilesAt(session, pushedTips);
  const ownFiles = files.length > 0 ? await tagFilesAt(session, branchTips) : [];
  return ({ name, past, target }) => {
    const onServer = ownFiles.map((file) => valuesIn(file, name));
    return files.some((file) => decidesAnew(valuesIn(file, name), valueOf(target), past, onServer));
  };
}
