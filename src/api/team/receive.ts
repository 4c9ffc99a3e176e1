// Keeps the record on a server. What its refs hold is taken as fact, however it got there.
import type { Session } from '../../adapter/session.js';
import { TEAM_FILE } from '../../adapter/settings.js';
import { codeTips, firstEntries, tagFilesAt } from '../../adapter/tag-branch/code-files.js';
import { readTagBranch, TAG_BRANCH_REF } from '../../adapter/tag-branch/read.js';
import { ServerRefs, targetsOf } from '../../adapter/tag-branch/server-refs.js';
import { commitEntries, identOf } from '../../adapter/tag-branch/write.js';
import { ownPath } from '../../git/layout.js';
import { withLock } from '../../git/lock.js';
import { unique } from '../../model/collections.js';
import type { BranchEntry, TagBranch } from '../../model/tag-branch/format.js';
import { valueOf } from '../../model/tag-branch/rule.js';
import { stepsToRecord } from '../../model/tag-branch/steps.js';
import { valuesIn } from '../../model/tags/tag-file.js';
import { fileClaim, valuesToSettle } from '../../model/tags/tag-rule.js';
import { isRecordable } from './names.js';
import { recordMessage } from './messages.js';
import { changedTags, insistence, tagBranchChange, type ReceivedPush } from './received.js';

const NO_PUSH: ReceivedPush = { refs: [], insisted: [], pusher: null };

export interface RecordStart {
  /** The branch was not there. */
  started: boolean;
  /** How many tags the record lacked. */
  recorded: number;
}

/** Starts the branch from the tags that exist, or brings it up to them. */
export async function startTagBranch(session: Session): Promise<RecordStart> {
  const { backend, refs } = session;
  const { storage, layout } = backend;
  if (refs.head.id === null && codeTips(refs.all).length > 0) {
    session.warn(
      `the default branch, ${refs.head.branch}, does not exist, so no ${TEAM_FILE} is read`,
    );
  }
  const result = await catchUp(session, NO_PUSH, true);
  // Where each pusher has an account of their own, all of them must be able to take the lock.
  const folder = ownPath(backend, '');
  const [refsFolder, own] = [
    await storage.stat(`${layout.commonDir}/refs`),
    await storage.stat(folder),
  ];
  if (refsFolder && refsFolder.mode !== own?.mode)
    await storage.setMode(folder, refsFolder.mode & 0o7777);
  return result;
}

/** What `post-receive` does: records the push, and whatever else has changed since the last. */
export async function recordPush(session: Session, push: ReceivedPush): Promise<void> {
  await catchUp(session, push, false);
}

function catchUp(session: Session, push: ReceivedPush, comparesAll: boolean): Promise<RecordStart> {
  return withLock(session.backend, 'record', async () => {
    // The lock holds off other hooks, but not a push to the branch.
    for (let refs = await ServerRefs.now(session); ;) {
      const since = comparesAll ? undefined : await ServerRefs.lastRecorded(session, refs.tip);
      const { tip, recorded } = await writeNews(session, push, refs, since);
      try {
        const updates = tip === refs.tip ? [] : [{ ref: TAG_BRANCH_REF, from: refs.tip, to: tip }];
        await session.backend.updateRefs(updates, 'amalgam: record');
      } catch (error) {
        const tried = refs.tip;
        refs = await ServerRefs.now(session);
        if (refs.tip === tried) throw error;
        continue;
      }
      await refs.saveAsRecorded(session, tip);
      return { started: refs.tip === null, recorded };
    }
  });
}

/** Writes one commit for what nobody is known to have done, and one for the push. */
async function writeNews(
  session: Session,
  push: ReceivedPush,
  refs: ServerRefs,
  since: ServerRefs | undefined,
): Promise<{ tip: string; recorded: number }> {
  const pushed = new Map(changedTags(push).map((tag) => [tag.name, tag]));
  const suspects = since && unique([...refs.namesChangedSince(since), ...pushed.keys()]);
  let record = await readTagBranch(session, refs.tip, suspects);
  const names = (
    suspects ?? unique([...refs.tags().keys(), ...record.names(), ...pushed.keys()])
  ).filter((name) => isRecordable(session, name));
  const objects = refs.objectsOf(names);
  const targetOf = await targetsOf(session, [
    ...objects,
    ...[...pushed.values()].flatMap(({ from, to }) => [from, to]),
  ]);

  const found: BranchEntry[] = [];
  const own = new Map<string, BranchEntry>();
  const insisted: BranchEntry[] = [];
  const isInsisted = insistence(push);
  names.forEach((name, i) => {
    const tag = pushed.get(name);
    const move = tag && { from: targetOf(tag.from), to: targetOf(tag.to) };
    const steps = stepsToRecord(record.pastOf(name), targetOf(objects[i]), move);
    const entries = steps.map((target) => ({ name, target }));
    if (tag?.to === objects[i]) {
      for (const entry of entries.splice(-1)) own.set(name, entry);
      if (isInsisted(name)) insisted.push({ name, target: targetOf(tag.to) });
    }
    found.push(...entries);
  });

  let { tip } = refs;
  if (tip === null || found.length > 0) {
    const message = recordMessage(tip === null ? 'Start with' : 'Catch up with', found);
    const entries = tip === null ? await firstEntries(session, session.refs.head.id, found) : found;
    tip = await commitEntries(session, { tip, record, entries, message });
    if (pushed.size > 0) record = await readTagBranch(session, tip, [...pushed.keys()]);
  }
  for (const entry of await entriesToOutrank(session, record, insisted)) own.set(entry.name, entry);
  // Another push's hook may have found these tags first, and could not say whose they were.
  const onlyNamesPusher = push.pusher !== null && pushed.size > 0 && !tagBranchChange(push);
  if (own.size > 0 || onlyNamesPusher) {
    const changes = [...pushed.values()].map(({ name, to }) => ({ name, target: targetOf(to) }));
    tip = await commitEntries(session, {
      tip,
      record,
      entries: [...own.values()],
      message: recordMessage('Record', changes, notesOn(push)),
      author: push.pusher === null ? null : identOf(push.pusher),
    });
  }
  return { tip, recorded: found.length + own.size };
}

/** What someone has insisted on must also win against the tag files of the code's branches. */
async function entriesToOutrank(
  session: Session,
  record: TagBranch,
  insisted: readonly BranchEntry[],
): Promise<BranchEntry[]> {
  const files = insisted.length > 0 ? await tagFilesAt(session, codeTips(session.refs.all)) : [];
  return insisted.flatMap(({ name, target }) => {
    const rivals = files.map((file) => valuesIn(file, name)).filter(({ length }) => length > 0);
    const { values } = record.pastOf(name);
    const added = valuesToSettle(values, valueOf(target), rivals.map(fileClaim));
    return rivals.length > 0 && added.length > 0
      ? [{ name, target, before: added.slice(0, -1) }]
      : [];
  });
}

function notesOn({ pusher, insisted }: ReceivedPush): string[] {
  return [
    ...(pusher === null ? [] : [`Pushed-by: ${pusher}`]),
    ...insisted.map((glob) => `Insisted-on: ${glob}`),
  ];
}
