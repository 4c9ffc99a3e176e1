// One look at a remote: its tags, its record, and how they differ.
import { isAncestor } from '../../adapter/ancestry.js';
import type { Session } from '../../adapter/session.js';
import { settingsAt } from '../../adapter/settings.js';
import { codeTips, tagFilesAt } from '../../adapter/tag-branch/code-files.js';
import { readTagBranch, TAG_BRANCH_REF } from '../../adapter/tag-branch/read.js';
import type { RecordedRemote } from '../../adapter/tag-branch/recorded-remote.js';
import type { RemoteListing } from '../../git/backend.js';
import { refsUnder, TAG_BRANCH, TAGS } from '../../git/refs.js';
import type { TagBranch } from '../../model/tag-branch/format.js';
import { surveyTags, type Survey } from '../../model/tag-branch/survey.js';
import { shortId } from '../../model/wording.js';
import { isRecordable, requireRoomForBranch } from './names.js';

export interface Look extends Survey {
  listing: RemoteListing;
  /** The remote's tag branch. */
  tip: string | null;
  /** What to build on: `tip`, or a copy of the branch from before it was deleted or set back. */
  base: string | null;
  /** As at `base`. */
  record: TagBranch;
}

export async function lookAt(
  session: Session,
  remote: RecordedRemote,
  listing: RemoteListing,
): Promise<Look> {
  const tip = listing.refs.get(TAG_BRANCH_REF)?.object ?? null;
  if (tip === null) requireRoomForBranch(listing.refs.keys());
  const copy = tip ?? (await remote.mirroredCopy()) ?? null;
  const defaultTips = listing.head === null ? [] : [listing.head];
  await remote.fetch(copy === null ? defaultTips : [copy, ...defaultTips]);
  const base = await furthestCopy(session, remote, copy);

  const record = await readTagBranch(session, base);
  const tags = new Map(
    [...refsUnder(listing.refs, TAGS)].filter(([name]) => isRecordable(session, name)),
  );
  const names = (await settingsAt(session, defaultTips)).tagNames();
  let survey = surveyTags(record, tags, names);
  if (survey.rejected.length > 0) {
    const tips = codeTips(listing.refs);
    await remote.fetch(tips);
    survey = surveyTags(record, tags, names, await tagFilesAt(session, tips));
  }
  return { ...survey, listing, tip, base, record };
}

/** The branch is only appended to, so this clone's copy is ahead of the remote's only after a mistake. */
async function furthestCopy(
  session: Session,
  remote: RecordedRemote,
  theirs: string | null,
): Promise<string | null> {
  const { backend, refs } = session;
  const own = remote.ownCopyRef && refs.commitOf(remote.ownCopyRef);
  if (!own || (theirs !== null && (await isAncestor(backend, own, theirs)))) return theirs;
  if (theirs === null || (await isAncestor(backend, theirs, own))) return own;
  session.warn(
    `${TAG_BRANCH} on ${remote.label} was rewritten or started anew; this clone has its earlier history at ${shortId(own)}`,
  );
  return theirs;
}
