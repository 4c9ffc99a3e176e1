// What a move of my branch has done with commits that a remote once dropped.
import { BRANCHES } from '../../git/refs.js';
import { defaultRemote } from '../../git/remotes.js';
import { once } from '../../model/collections.js';
import {
  droppedBy,
  forcedFetches,
  possibleRemovals,
  tipsBeforeRebases,
  valuesBefore,
} from '../../model/heads/branch-logs.js';
import { lossOf } from '../../model/heads/dropped.js';
import { ancestorsWithin, type CommitRange } from '../../model/heads/heads.js';
import { rangeOf } from '../ancestry.js';
import type { Session } from '../session.js';
import { patchesFor, readChanges } from './changes.js';
import { defaultBranchOf, familyOf, remoteBranchNamed, tipsAbove, type Member } from './family.js';
import { isCutOff, reflogOf, remoteLog } from './logs.js';

export interface BranchMove {
  branch: string;
  from: string;
  to: string;
}

/** Commits that a member of the family once dropped, the newest first. */
export interface Returned {
  member: Member;
  ids: string[];
  /** Those that the member still lacks. */
  stillDropped: string[];
  /** Some were dropped by a push of mine. */
  byMe: boolean;
}

/** For each followed member, what it once dropped of the commits that the move gains. */
export async function findReturned(
  session: Session,
  { branch, from, to }: BranchMove,
  family: readonly Member[],
  gained = once(() => rangeOf(session.backend, [to], [from])),
): Promise<Returned[]> {
  const { backend } = session;
  const branchLog = await reflogOf(session, BRANCHES + branch);
  const returnedTo = async (member: Member): Promise<Returned[]> => {
    const removals = possibleRemovals((await remoteLog(session, member)).moves, branchLog);
    if (removals.length === 0) return [];
    const formerTips = valuesBefore(removals);
    // As exclusions, former values cost no walk, however old they are.
    const [all, neverThere] = await Promise.all([
      gained(),
      rangeOf(backend, [to], [from, ...formerTips]),
    ]);
    if (all.size === neverThere.size || (await isCutOff(session, member.id, formerTips))) return [];

    const values = [member.id, ...formerTips, ...removals.map(({ after }) => after)];
    const range = await rangeOf(backend, values, [from, ...tipsAbove(member, family)]);
    const dropped = droppedBy(removals, range);
    const droppedByMe = droppedBy(
      removals.filter(({ by }) => by === 'push'),
      range,
    );
    const there = new Set(ancestorsWithin(range, [member.id]));
    const ids = [...all.keys()].filter((id) => dropped.has(id));
    const stillDropped = ids.filter((id) => !there.has(id));
    const byMe = ids.some((id) => droppedByMe.has(id));
    return ids.length === 0 ? [] : [{ member, ids, stillDropped, byMe }];
  };
  return (await Promise.all(family.filter(({ followed }) => followed).map(returnedTo))).flat();
}

/**
 * What the default branch dropped, and a topic has regained after a rebase took it off. The topic's
 * own upstream still has it until it is force-pushed too, and Git advises a pull.
 */
export async function findRegained(
  session: Session,
  move: BranchMove,
): Promise<Returned | undefined> {
  const { backend, config } = session;
  const { branch, from, to } = move;
  const rebasedTips = tipsBeforeRebases(await reflogOf(session, BRANCHES + branch));
  const name = defaultBranchOf(session, defaultRemote(config, branch));
  if (rebasedTips.length === 0 || name === undefined) return undefined;
  const trunk = await remoteBranchNamed(session, branch, name);
  if (trunk === undefined || trunk.upstream !== null) return undefined;
  if (forcedFetches((await remoteLog(session, trunk)).moves).length === 0) return undefined;
  const [returned] = await findReturned(session, move, [trunk]);
  if (returned === undefined) return undefined;
  const neverHeld = await rangeOf(backend, [to], [from, ...rebasedTips]);
  const ids = returned.stillDropped.filter((id) => !neverHeld.has(id));
  return ids.length === 0 ? undefined : { ...returned, ids };
}

/**
 * The commits of mine that the move has lost, of those that a remote once had: a pull's rebase
 * takes them for the remote's own. Others go only if they come out empty, or if I skip them.
 */
export async function findTaken(
  session: Session,
  { branch, from, to }: BranchMove,
): Promise<{ ids: string[]; range: CommitRange } | null> {
  const { backend } = session;
  const branchLog = await reflogOf(session, BRANCHES + branch);
  const logs = await Promise.all(familyOf(session, branch).map((each) => remoteLog(session, each)));
  const formerTips = logs.flatMap(({ moves }) => valuesBefore(possibleRemovals(moves, branchLog)));
  if (formerTips.length === 0) return null;
  const [range, neverThere] = await Promise.all([
    rangeOf(backend, [from], [to]),
    rangeOf(backend, [from], [to, ...formerTips]),
  ]);
  const published = [...range.keys()].filter((id) => !neverThere.has(id));
  const left = await readChanges(session, branchLog, range, published);
  const own = left.filter(({ authorIsMe }) => authorIsMe);
  if (own.length === 0) return null;
  const came = await readChanges(session, branchLog, await rangeOf(backend, [to], [from]));
  const { mine } = lossOf(own, came, await patchesFor(session, own, came));
  return mine.length === 0 ? null : { ids: mine, range };
}
