// What a push does to a remote's commits, by Git's input and this clone's reflogs alone.
import { commitsAmong } from '../../git/commits.js';
import { BRANCHES, isTagBranch, REMOTE_BRANCHES, TAGS } from '../../git/refs.js';
import { trackingRef, type Remote } from '../../git/remotes.js';
import { unique } from '../../model/collections.js';
import {
  forcedFetches,
  growthIn,
  isCommitId,
  valuesBefore,
  type RemoteMove,
} from '../../model/heads/branch-logs.js';
import { idsOf, originalsOf, type Loss } from '../../model/heads/dropped.js';
import { ancestorsWithin, type CommitRange } from '../../model/heads/heads.js';
import { dropsAmong, removalsBefore } from '../../model/heads/push-rule.js';
import type { ReflogEntry } from '../../model/reflog.js';
import { rangeOf } from '../ancestry.js';
import type { Session } from '../session.js';
import { patchesFor, readChanges } from './changes.js';
import { findCopies, findDropped, findLoss } from './dropped.js';
import { branchBehind } from './family.js';
import { keptAfter } from './kept.js';
import { isCutOff, reflogOf, remoteLog } from './logs.js';

/** One line of what Git gives `pre-push`. */
export interface PushLine {
  /** A ref, or whatever else the user named. */
  source: string;
  localId: string;
  remoteRef: string;
  remoteId: string;
}

/** Dropped commits that a push brings back. */
export interface Comeback extends Pick<Loss, 'mine' | 'isCompared'> {
  line: PushLine;
  /** The remote's branch that dropped them, and its tracking ref. */
  branch: string;
  ref: string;
  /** The newest first, within `ours`. */
  ids: string[];
  ours: CommitRange;
  /** Someone's force-push was fetched. */
  fetched: boolean;
  /** The branch's value at the last fetch, if it has moved since. */
  unfetched: string | undefined;
}

/** The branch of mine that is pushed, if a branch was named. */
export function pushedBranch({ refs }: Session, { source }: PushLine): string | null {
  const name = source.replace(/([~^]|@\{).*$/s, '');
  if (name === 'HEAD' || name === '@') return refs.head.branch;
  const ref = refs.expand(name);
  return ref?.startsWith(BRANCHES) ? ref.slice(BRANCHES.length) : null;
}

/** For a bare id, the refs that count as my branch are its namesake and the one checked out. */
function sourcesOf(session: Session, line: PushLine): string[] {
  const branch = pushedBranch(session, line);
  if (branch !== null) return [BRANCHES + branch];
  const { head } = session.refs;
  return unique([line.remoteRef, head.branch === null ? 'HEAD' : BRANCHES + head.branch]);
}

async function logOf(session: Session, lines: readonly PushLine[]): Promise<ReflogEntry[]> {
  const sources = unique(lines.flatMap((line) => sourcesOf(session, line)));
  return (await Promise.all(sources.map((ref) => reflogOf(session, ref)))).flat();
}

/** Whether this clone has the commit that the push replaces. */
export async function isFetched(
  { backend, refs }: Session,
  remote: Remote | undefined,
  { remoteRef, remoteId }: PushLine,
): Promise<boolean> {
  if (remote && refs.commitOf(trackingRef(remote, remoteRef) ?? '') === remoteId) return true;
  return (await commitsAmong(backend, [remoteId])).length > 0;
}

/** The commits that the push takes off the remote's branch, and that mine never had. */
export async function findDrops(session: Session, line: PushLine): Promise<string[]> {
  const { backend } = session;
  const { localId, remoteId } = line;
  const branchLog = await logOf(session, [line]);
  const held = unique(branchLog.flatMap(({ before, after }) => [before, after]));
  if (held.includes(remoteId) || growthIn(branchLog)({ before: remoteId, after: localId }))
    return [];
  const range = await rangeOf(backend, [remoteId], [localId, ...held.filter(isCommitId)]);
  if (range.size === 0) return [];
  const [removed, pushed] = await Promise.all([
    readChanges(session, branchLog, range),
    readChanges(session, branchLog, await rangeOf(backend, [localId], [remoteId])),
  ]);
  const hasReflog = branchLog.some(({ who }) => who !== '');
  return dropsAmong(removed, pushed, await patchesFor(session, removed, pushed), hasReflog);
}

/** On the branch that dropped it any commit counts, since its message may have been the secret. */
export async function findComeback(
  session: Session,
  remote: Remote,
  line: PushLine,
): Promise<Comeback | null> {
  const { localId, remoteRef, remoteId } = line;
  const ref = trackingRef(remote, remoteRef);
  const lastSeen = session.refs.commitOf(ref ?? '');
  if (ref === undefined || lastSeen === undefined) return null;
  const branchLog = await logOf(session, [line]);
  const log = await remoteLog(session, { ref, id: lastSeen, remote: remote.name });
  const { fetched, unfetched, own } = removalsBefore({
    ...line,
    lastSeen,
    remoteLog: log,
    branchLog,
  });
  const forced = [...fetched, ...unfetched];
  const question = { mine: localId, branchLog, tip: remoteId, forced, own, keptBy: [] };
  const dropped = await findDropped(session, question);
  if (dropped === null) return null;
  const { mine } = await findLoss(session, branchLog, dropped, remoteId);
  const how = { isCompared: true, fetched: fetched.length > 0, unfetched: unfetched.at(0)?.before };
  return { ...dropped, ...how, line, branch: remoteRef.slice(BRANCHES.length), ref, mine };
}

interface RemoteBranch {
  branch: string;
  ref: string;
  id: string;
}

function branchesOf({ refs }: Session, remote: Remote): RemoteBranch[] {
  const nameOf = branchBehind(remote);
  return [...refs.under(REMOTE_BRANCHES)].flatMap(([name, { peeled: id }]) => {
    const ref = REMOTE_BRANCHES + name;
    const branch = nameOf(ref);
    return branch === undefined || branch === 'HEAD' || isTagBranch(ref) ? [] : { branch, ref, id };
  });
}

/** Those whose force-pushes were fetched, with these. It reads the log of each branch. */
async function forcedAmong(
  session: Session,
  remote: Remote,
  branches: readonly RemoteBranch[],
): Promise<(RemoteBranch & { forced: RemoteMove[] })[]> {
  const found = [];
  // One at a time, since thousands of waiting reads keep the garbage collector busy.
  for (const each of branches) {
    const { moves } = await remoteLog(session, { ...each, remote: remote.name });
    const forced = forcedFetches(moves);
    if (forced.length > 0) found.push({ ...each, forced });
  }
  return found;
}

/** Lost commits that one of the remote's branches dropped and none has now, on other refs. */
export async function findComebacksElsewhere(
  session: Session,
  remote: Remote,
  lines: readonly PushLine[],
): Promise<Comeback[]> {
  const { backend, refs } = session;
  const branches = branchesOf(session, remote);
  // A tag or a new branch at the tip of one of them brings no commit, so no log need be read.
  const remoteTips = new Set(idsOf(branches));
  const isThere = ({ source, localId }: PushLine): boolean => {
    const ref = source.startsWith(TAGS) ? refs.all.get(source) : undefined;
    return remoteTips.has(ref?.object === localId ? ref.peeled : localId);
  };
  if (lines.every(isThere)) return [];
  const othersThan = (branch: string): PushLine[] =>
    lines.filter((line) => line.remoteRef !== BRANCHES + branch || !isCommitId(line.remoteId));
  const droppers = (await forcedAmong(session, remote, branches)).filter(
    ({ branch }) => othersThan(branch).length > 0,
  );
  if (droppers.length === 0) return [];
  const moves = droppers.flatMap(({ forced }) => forced);

  const there = [...remoteTips, ...lines.map(({ remoteId }) => remoteId)];
  const excluded = unique(there.filter(isCommitId));
  const tips = lines.map(({ localId }) => localId);
  // As exclusions, former values cost no walk. As tips, they cost one back to the oldest fork.
  const [ours, neverThere] = await Promise.all([
    rangeOf(backend, tips, excluded),
    rangeOf(backend, tips, unique([...excluded, ...valuesBefore(moves)])),
  ]);
  const goneFrom = (from: readonly string[]): Promise<CommitRange> =>
    rangeOf(backend, from, excluded);
  const branchLog = await logOf(
    session,
    lines.filter((line) => pushedBranch(session, line)),
  );
  const copies = await findCopies(session, branchLog, moves, {
    own: neverThere,
    dropped: goneFrom,
  });
  const suspects = [...ours.keys()].filter((id) => !neverThere.has(id) || copies.has(id));
  if (suspects.length === 0) return [];

  const [gone, peeled] = await Promise.all([goneFrom(valuesBefore(moves)), backend.peel(tips)]);
  const commitOf = new Map(lines.map((line, i) => [line, peeled[i]?.id ?? '']));
  const found: Comeback[] = [];
  for (const { branch, ref, id: tip, forced } of droppers) {
    const forcedTips = valuesBefore(forced);
    const dropped = new Set(ancestorsWithin(gone, forcedTips));
    (await keptAfter(session, forced)).forEach((id) => dropped.delete(id));
    const ids = suspects.filter((id) => originalsOf([id], copies).some((old) => dropped.has(old)));
    if (ids.length === 0 || (await isCutOff(session, tip, forcedTips))) continue;
    const loss = await findLoss(session, branchLog, { ids, copies, ours }, tip);
    for (const line of othersThan(branch)) {
      const held = new Set(ancestorsWithin(ours, [commitOf.get(line) ?? '']));
      const [lost, mine] = [loss.lost, loss.mine].map((all) => all.filter((id) => held.has(id)));
      const how = { isCompared: loss.isCompared, fetched: true, unfetched: undefined };
      if (lost.length > 0) found.push({ line, branch, ref, ids: lost, mine, ours, ...how });
    }
  }
  return found;
}
