// One look at a remote: its tags, its tag branch, and how they differ.
import { isAncestor } from '../../adapter/ancestry.js';
import type { Session } from '../../adapter/session.js';
import { settingsAt } from '../../adapter/settings.js';
import { codeTips } from '../../adapter/tag-branch/code-files.js';
import {
  onBranches,
  strayCommits,
  surveyHost,
  type TagHost,
} from '../../adapter/tag-branch/evidence.js';
import { readTagBranch, TAG_BRANCH_REF } from '../../adapter/tag-branch/read.js';
import type { RecordedRemote } from '../../adapter/tag-branch/recorded-remote.js';
import type { RemoteListing } from '../../git/backend.js';
import { refsUnder, TAG_BRANCH, TAGS } from '../../git/refs.js';
import { unique } from '../../model/collections.js';
import { standingDoubt } from '../../model/tag-branch/doubt.js';
import type { TagBranch } from '../../model/tag-branch/format.js';
import { changesIn, type Survey } from '../../model/tag-branch/survey.js';
import { shortId } from '../../model/wording.js';
import { isRecordable, requireRoomForBranch } from './names.js';

export interface Look extends Survey {
  listing: RemoteListing;
  /** The remote's tag branch. */
  tip: string | null;
  /** What to build on: `tip`, or a copy of the branch from before it was deleted or set back. */
  base: string | null;
  /** As at `base`. */
  branch: TagBranch;
  /** The names whose doubted commits have reached a branch. */
  ended: string[];
}

export async function lookAt(
  session: Session,
  remote: RecordedRemote,
  listing: RemoteListing,
): Promise<Look> {
  const tip = listing.refs.get(TAG_BRANCH_REF)?.object ?? null;
  if (tip === null) requireRoomForBranch(listing.refs.keys());
  const copy = tip ?? (await remote.copyOfBranch()) ?? null;
  const defaultTips = listing.head === null ? [] : [listing.head];
  await remote.fetch(copy === null ? defaultTips : [copy, ...defaultTips]);
  const base = await furthestCopy(session, remote, copy);

  const branch = await readTagBranch(session, base);
  const kinds = (await settingsAt(session, defaultTips)).tagNames();
  const tags = refsUnder(listing.refs, TAGS);
  const host: TagHost = {
    tip: base,
    branchTips: codeTips(listing.refs),
    tags: () => [...tags].map(([name, { object }]) => [name, object] as const),
    kinds,
    remote,
  };
  const found = unique([...tags.keys(), ...branch.names()])
    .filter((name) => isRecordable(session, name))
    .sort()
    .map((name) => [name, tags.get(name) ?? null] as const);
  const survey = await surveyHost(session, host, changesIn(branch, found, kinds));
  return { ...survey, listing, tip, base, branch, ended: await endedDoubts(session, host, branch) };
}

/** Their end is recorded, so that they don't return when the commit's branch is deleted. */
async function endedDoubts(session: Session, host: TagHost, branch: TagBranch): Promise<string[]> {
  const doubted = branch.names().filter((name) => branch.pastOf(name).doubt);
  const strays = strayCommits(doubted.map((name) => branch.pastOf(name)));
  const onBranch = await onBranches(session, host, strays);
  return doubted.filter((name) => !standingDoubt(branch.pastOf(name), { onBranch }));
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
