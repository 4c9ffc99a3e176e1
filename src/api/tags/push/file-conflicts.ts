// Whether pushing branches would leave the remote's heads with tag files that disagree.
import type { Session } from '../../../adapter/session.js';
import { HeadFiles } from '../../../adapter/tags/files/head-files.js';
import { TagSources } from '../../../adapter/tags/sources.js';
import { commitsAmong } from '../../../git/commits.js';
import { BRANCHES, REMOTE_BRANCHES, refsUnder, TAG_BRANCH } from '../../../git/refs.js';
import type { AmalgamError } from '../../../model/errors.js';
import { addedConflict, type PushedRef } from '../../../model/tags/push-rule.js';
import { isUnanimous } from '../../../model/tags/tag-facts.js';
import { NULL_ID } from '../../../model/tags/tag-value.js';
import { hint } from '../../../model/wording.js';
import { settleCommand } from '../hints.js';
import { ProblemList, type TagProblem } from '../problems.js';

/** Nearly every push leaves the tag file as the remote has it, and needs no further look. */
export async function changesTagFile(
  { backend, refs }: Session,
  path: string,
  remote: string,
  branches: readonly PushedRef[],
): Promise<boolean> {
  const pushed = branches.filter(({ localId }) => localId !== NULL_ID);
  if (pushed.length === 0) return false;
  const tracked = (name: string): string[] => {
    const id = refs.commitOf(`${REMOTE_BRANCHES}${remote}/${name}`);
    return id === undefined ? [] : [id];
  };
  // Tracking refs stand in for the remote's ids, whose objects we may lack.
  const names = pushed.map(({ remoteRef }) => remoteRef.slice(BRANCHES.length));
  const published = [...names, 'HEAD', 'main', 'master'].flatMap(tracked);
  const blobs = await backend.findFile(
    [...pushed.map(({ localId }) => localId), ...published],
    path,
  );
  const onRemote = new Set(blobs.slice(pushed.length).map((blob) => blob?.id));
  return blobs.slice(0, pushed.length).some((blob) => blob && !onRemote.has(blob.id));
}

/** `skipped` says why a version of the file could not be read. */
export async function conflictsAdded(
  known: TagSources,
  branches: readonly PushedRef[],
): Promise<{ conflicts: TagProblem[]; skipped: AmalgamError | undefined }> {
  const { session, path, remote, parts } = known;
  const tipsBefore = await remoteBranches(known, branches);
  const tipsAfter = new Map(tipsBefore);
  setPushedTips(tipsAfter, branches, 'localId');
  const filesAlone = new TagSources(session, { path, remote, kinds: parts.kinds, files: [] });
  const heads = await HeadFiles.among(session, path, [...tipsAfter.values()]);
  const disputed = (sources: TagSources): string[] =>
    sources.names().filter((name) => !isUnanimous(sources.facts(name)));
  const presumed = filesAlone.with({ files: await heads.presumed() });
  if (disputed(presumed).length === 0) return { conflicts: [], skipped: heads.skipped };

  const after = filesAlone.with({ files: await heads.confirmed() });
  const oldHeads = await HeadFiles.among(session, path, [...tipsBefore.values()]);
  const before = filesAlone.with({ files: await oldHeads.confirmed() });
  const pushed = new Set(branches.map(({ localId }) => localId));
  const fetch = ['git', 'fetch', '--quiet', remote?.label ?? ''];
  const list = new ProblemList(after);
  for (const name of disputed(after)) {
    const tag = await after.weigh(name);
    const fault = addedConflict(await before.weigh(name), tag, pushed);
    if (!fault) continue;
    await list.addFault(tag, fault, [
      hint('to take theirs', fetch, settleCommand(name, fault.rivals[0].value, [])),
      hint('to insist on yours', settleCommand(name, fault.held.value, [])),
    ]);
  }
  return { conflicts: list.problems, skipped: heads.skipped };
}

/** Puts each pushed branch where it is before the push (`remoteId`) or after it (`localId`). */
function setPushedTips(
  tips: Map<string, string>,
  pushed: readonly PushedRef[],
  side: 'remoteId' | 'localId',
): void {
  for (const ref of pushed) {
    const name = ref.remoteRef.slice(BRANCHES.length);
    if (ref[side] === NULL_ID) tips.delete(name);
    else tips.set(name, ref[side]);
  }
}

/** Each branch of the remote, at the newest of its commits that we have. */
async function remoteBranches(
  { session: { backend, refs }, remote, parts }: TagSources,
  pushed: readonly PushedRef[],
): Promise<Map<string, string>> {
  const listing = parts.answer?.listing;
  const tracked = new Map(refs.under(`${REMOTE_BRANCHES}${remote?.configured?.name}/`));
  tracked.delete('HEAD');
  const listed = listing ? refsUnder(listing.refs, BRANCHES) : tracked;
  const tips = new Map([...listed].map(([name, { peeled }]) => [name, peeled]));
  tips.delete(TAG_BRANCH);
  setPushedTips(tips, pushed, 'remoteId');
  const had = new Set(await commitsAmong(backend, [...tips.values()]));
  for (const [name, id] of tips) {
    const newest = had.has(id) ? id : tracked.get(name)?.peeled;
    if (newest === undefined) tips.delete(name);
    else tips.set(name, newest);
  }
  return tips;
}
