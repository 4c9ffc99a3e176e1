// A remote's tag branch, as a clone reads it: one more head with a tag file.
import { BRANCHES, TAG_BRANCH } from '../../../git/refs.js';
import { trackingRef } from '../../../git/remotes.js';
import { isEarlier, type ReflogEntry } from '../../../model/reflog.js';
import { parseTagFile, type TagFile } from '../../../model/tags/tag-file.js';
import { NULL_ID, toTagValue } from '../../../model/tags/tag-value.js';
import type { Session } from '../../session.js';
import type { HeadFile } from './head-files.js';
import type { TagRemote } from '../remote/remotes.js';
import { readVersions, sizeError, versionsAt } from './tag-files.js';

/** The ref that stands for the remote's tag branch. A server has no remote, and has its own. */
function tagBranchRef(remote: TagRemote | undefined): string | undefined {
  if (!remote) return BRANCHES + TAG_BRANCH;
  return remote.configured && trackingRef(remote.configured, BRANCHES + TAG_BRANCH);
}

/** The tip of the tag branch as it was last fetched. */
export function fetchedTagBranch(
  { refs }: Session,
  remote: TagRemote | undefined,
): string | undefined {
  return refs.commitOf(tagBranchRef(remote) ?? '');
}

/** The branch is only appended to, so of several tips the one with the longest file counts. */
export async function readTagBranchFile(
  session: Session,
  path: string,
  tips: readonly (string | null | undefined)[],
): Promise<HeadFile | undefined> {
  const versions = await versionsAt(
    session,
    tips.filter((tip) => typeof tip === 'string'),
    path,
  );
  const longest = versions.sort((a, b) => b.size - a.size).at(0);
  if (!longest) return undefined;
  const tooLarge = sizeError(longest, path);
  if (tooLarge) return void session.warn(tooLarge.message);
  const [content] = await readVersions(session, [longest], path);
  return { commit: longest.commits[0], file: parseTagFile(content), place: 'tag-branch' };
}

/** Gives the tag branch's file as this clone had it at an earlier moment. */
export function earlierFiles(
  session: Session,
  path: string,
  remote: TagRemote | undefined,
): (moment: Pick<ReflogEntry, 'time' | 'order'>) => Promise<TagFile | undefined> {
  const ref = tagBranchRef(remote) ?? '';
  const tip = session.refs.commitOf(ref);
  const files = new Map<string, TagFile | undefined>();
  return async (moment) => {
    if (tip === undefined) return undefined;
    const later = (await session.backend.readReflog(ref)).find((entry) => isEarlier(moment, entry));
    const then = later ? toTagValue(later.before) : tip;
    if (then === NULL_ID) return undefined;
    if (!files.has(then)) files.set(then, (await readTagBranchFile(session, path, [then]))?.file);
    return files.get(then);
  };
}
