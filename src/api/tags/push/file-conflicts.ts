// Whether pushing branches would leave the remote's heads with tag files that disagree.
import type { Session } from '../../../adapter/session.js';
import { HeadFiles } from '../../../adapter/tags/files/head-files.js';
import { TagSources } from '../../../adapter/tags/sources.js';
import { BRANCHES, REMOTE_BRANCHES, refsUnder, TAG_BRANCH } from '../../../git/refs.js';
import { NULL_ID } from '../../../model/tags/tag-value.js';
import { hint } from '../../../model/wording.js';
import { settleCommand } from '../hints.js';
import { ProblemList, type TagProblem } from '../problems.js';
import type { PushedRef } from './push.js';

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

export async function conflictsAdded(
  known: TagSources,
  branches: readonly PushedRef[],
): Promise<TagProblem[]> {
  const { session, path, remote, parts } = known;
  const before = await remoteBranches(known, branches);
  const after = new Map(before);
  setPushedTips(after, branches, 'localId');
  const filesAlone = new TagSources(session, { path, remote, kinds: parts.kinds, files: [] });
  const afterFiles = await HeadFiles.among(session, path, [...after.values()]);
  const presumed = filesAlone.with({ files: await afterFiles.presumed() });
  if (presumed.names().every((name) => presumed.isUnanimous(name))) return [];

  const sources = filesAlone.with({ files: await afterFiles.confirmed() });
  const beforeFiles = await HeadFiles.among(session, path, [...before.values()]);
  const earlier = filesAlone.with({ files: await beforeFiles.confirmed() });
  const pushed = new Set(branches.map(({ localId }) => localId));
  const list = new ProblemList(sources);
  for (const name of sources.names()) {
    if (sources.isUnanimous(name)) continue;
    const claims = sources.fileClaims(name);
    const [now, then] = [await sources.resolve(name, claims), await earlier.resolve(name)];
    const wasInConflict = then.status === 'conflict' && earlier.fileClaims(name).length > 0;
    if (now.status !== 'conflict' || (wasInConflict && now.live.length <= then.live.length))
      continue;
    const standing = claims.filter(
      ({ value }) => now.live.length === 0 || now.live.includes(value),
    );
    const held =
      standing.find((claim) => claim.source === 'file' && pushed.has(claim.head)) ?? standing[0];
    const rivals = standing.filter(({ value }) => value !== held.value);
    const fetch = ['git', 'fetch', '--quiet', remote?.label ?? ''];
    await list.add(name, 'conflict', held, rivals, [
      hint('to take theirs', fetch, settleCommand(name, rivals[0].value, [])),
      hint('to insist on yours', settleCommand(name, held.value, [])),
    ]);
  }
  return list.problems;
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
  const actual = new Map([...listed].map(([name, { peeled }]) => [name, peeled]));
  actual.delete(TAG_BRANCH);
  setPushedTips(actual, pushed, 'remoteId');
  const changed = [...actual].filter(([name, id]) => tracked.get(name)?.peeled !== id);
  const found = await backend.peel(changed.map(([, id]) => id));
  changed.forEach(([name], i) => {
    const lastSeen = tracked.get(name)?.peeled;
    if (found[i] !== null) return;
    if (lastSeen === undefined) actual.delete(name);
    else actual.set(name, lastSeen);
  });
  return actual;
}
