// Whether pushing branches would leave the remote's heads with tag files that disagree.
import type { RemoteListing } from '../../git/backend.js';
import { BRANCHES, REMOTE_BRANCHES, refsUnder } from '../../git/refs.js';
import { REMOVED } from '../../model/tag-value.js';
import { hint } from '../../model/wording.js';
import type { Session } from '../../adapter/session.js';
import { TagBook } from '../../adapter/tags/sources.js';
import type { Place } from '../../adapter/tags/remotes.js';
import { ProblemList, settleCommand, type TagProblem } from './problems.js';
import type { PushedRef } from './push-check.js';
import type { HeadFile } from '../../adapter/tags/tag-files.js';
import { TipFiles } from '../../adapter/tags/tip-files.js';

/** Nearly every push leaves the tag file as the remote has it, and needs no further look. */
export async function changesTagFile(
  { backend, refs }: Session,
  path: string,
  remote: string,
  branches: readonly PushedRef[],
): Promise<boolean> {
  const pushed = branches.filter(({ localId }) => localId !== REMOVED);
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
  session: Session,
  path: string,
  remote: { place: Place; listing: RemoteListing | undefined },
  branches: readonly PushedRef[],
): Promise<TagProblem[]> {
  const before = await remoteBranches(session, remote.place, remote.listing, branches);
  const after = new Map(before);
  setPushedTips(after, branches, 'localId');
  const bookOf = (files: HeadFile[]): TagBook =>
    new TagBook(session, path, files, undefined, remote.place);
  const afterFiles = await TipFiles.at(session, path, [...after.values()]);
  const presumed = bookOf(await afterFiles.presumed());
  if (presumed.names().every((name) => presumed.isUnanimous(name))) return [];

  const book = bookOf(await afterFiles.confirmed());
  const earlier = bookOf(
    await (await TipFiles.at(session, path, [...before.values()])).confirmed(),
  );
  const pushed = new Set(branches.map(({ localId }) => localId));
  const list = new ProblemList(book);
  for (const name of book.names()) {
    if (book.isUnanimous(name)) continue;
    const claims = book.claims(name);
    const [now, then] = [await book.resolve(name, claims), await earlier.resolve(name)];
    const wasInConflict = then.status === 'conflict' && earlier.claims(name).length > 0;
    if (now.status !== 'conflict' || (wasInConflict && now.live.length <= then.live.length))
      continue;
    const standing = claims.filter(
      ({ value }) => now.live.length === 0 || now.live.includes(value),
    );
    const held =
      standing.find((claim) => claim.source === 'file' && pushed.has(claim.head)) ?? standing[0];
    const rivals = standing.filter(({ value }) => value !== held.value);
    const fetch = ['git', 'fetch', '--quiet', remote.place.label];
    await list.add(name, 'conflict', held, rivals, [
      hint('to take theirs', fetch, settleCommand(name, rivals[0].value, true)),
      hint('to insist on yours', settleCommand(name, held.value, true)),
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
    if (ref[side] === REMOVED) tips.delete(name);
    else tips.set(name, ref[side]);
  }
}

/** Each branch of the remote, at the newest of its commits that we have. */
async function remoteBranches(
  { backend, refs }: Session,
  place: Place,
  listing: RemoteListing | undefined,
  pushed: readonly PushedRef[],
): Promise<Map<string, string>> {
  const tracked = new Map(refs.under(`${REMOTE_BRANCHES}${place.remote?.name}/`));
  tracked.delete('HEAD');
  const listed = listing ? refsUnder(listing.refs, BRANCHES) : tracked;
  const actual = new Map([...listed].map(([name, { peeled }]) => [name, peeled]));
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
