// What a server's `pre-receive` decides.
import type { Session } from '../../adapter/session.js';
import { settingsOf } from '../../adapter/settings.js';
import { harmToBranch, type BranchHarm } from '../../adapter/tag-branch/append-only.js';
import { codeTips, tagFilesAt } from '../../adapter/tag-branch/code-files.js';
import { readTagBranch, TAG_BRANCH_REF } from '../../adapter/tag-branch/read.js';
import { ServerRefs, targetsOf } from '../../adapter/tag-branch/server-refs.js';
import { BRANCHES, TAG_BRANCH } from '../../git/refs.js';
import {
  followedBy,
  isNewTarget,
  isRecorded,
  judgeChange,
  liveValue,
  valueOf,
  type TagPast,
} from '../../model/tag-branch/rule.js';
import { decidesAnew } from '../../model/tag-branch/steps.js';
import { valuesIn } from '../../model/tags/tag-file.js';
import {
  changedTags,
  insistence,
  tagBranchChange,
  type ReceivedPush,
  type ReceivedTag,
} from './received.js';
import { rejectionOf, type Rejection } from './rejection.js';

export interface RefusedTag extends Rejection {
  /** What the server's ref holds. */
  held: string | null;
  /** The server has never had this commit or tag object under this name, so it may be the pusher's own work. */
  isNew: boolean;
}

export interface ReceiveVerdict {
  ok: boolean;
  harm: BranchHarm | null;
  refusals: RefusedTag[];
}

export async function checkReceive(session: Session, push: ReceivedPush): Promise<ReceiveVerdict> {
  const branch = tagBranchChange(push);
  const tip = session.refs.commitOf(TAG_BRANCH_REF) ?? null;
  // A glob that is meant for tags must not cost the team its record.
  const isGuarded = tip !== null && !push.insisted.includes(TAG_BRANCH);
  const harm = branch && isGuarded ? await harmToBranch(session, tip, branch.to) : null;
  const refusals = await judgeTags(session, push, tip, harm === null ? (branch?.to ?? null) : null);
  return { ok: harm === null && refusals.length === 0, harm, refusals };
}

async function judgeTags(
  session: Session,
  push: ReceivedPush,
  tip: string | null,
  pushedTip: string | null,
): Promise<RefusedTag[]> {
  const isInsisted = insistence(push);
  const tags = changedTags(push).filter(({ name }) => !isInsisted(name));
  if (tags.length === 0) return [];
  const names = tags.map(({ name }) => name);
  const [record, pushed, targetOf, settings] = await Promise.all([
    readTagBranch(session, tip, names),
    readTagBranch(session, pushedTip, names),
    targetsOf(
      session,
      tags.flatMap(({ from, to }) => [from, to]),
    ),
    settingsOf(session),
  ]);
  const isBehind = ({ name, from }: ReceivedTag): boolean =>
    !isRecorded(record.pastOf(name), targetOf(from));
  const lastRecorded = tags.some(isBehind)
    ? await ServerRefs.lastRecorded(session, tip)
    : undefined;

  const judged = tags.flatMap(({ name, from, to }) => {
    // A ref that has not changed is not news: the record is ahead of it, by a decision.
    const hasChanged = !lastRecorded || (lastRecorded.tags().get(name) ?? null) !== from;
    const past = hasChanged ? followedBy(record.pastOf(name), targetOf(from)) : record.pastOf(name);
    const next = targetOf(to);
    const isDecided = appendsValue(record.pastOf(name), pushed.pastOf(name), valueOf(next));
    const reason = judgeChange(past, next, settings.tagNames().kindOf(name), isDecided);
    return reason === null ? [] : [{ name, reason, past, next, held: from }];
  });
  if (judged.length === 0) return [];

  const pushedTips = push.refs.flatMap(({ ref, to }) =>
    ref.startsWith(BRANCHES) && ref !== TAG_BRANCH_REF && to !== null ? [to] : [],
  );
  const files = await tagFilesAt(session, pushedTips);
  const ownFiles = files.length > 0 ? await tagFilesAt(session, codeTips(session.refs.all)) : [];
  return judged
    .filter(({ name, past, next }) => {
      const onServer = ownFiles.map((file) => valuesIn(file, name));
      return !files.some((file) =>
        decidesAnew(valuesIn(file, name), valueOf(next), past, onServer),
      );
    })
    .map(({ name, reason, past, next, held }) => ({
      ...rejectionOf(name, reason, past, next),
      held,
      isNew: next !== null && isNewTarget(past, next),
    }));
}

function appendsValue(before: TagPast, after: TagPast, value: string): boolean {
  return after.values.length > before.values.length && liveValue(after) === value;
}
