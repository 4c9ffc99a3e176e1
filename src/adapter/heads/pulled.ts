// What a move of my branch has done with commits that a remote once dropped.
import { BRANCHES } from '../../git/refs.js';
import { droppedBy, possibleRemovals, valuesBefore } from '../../model/heads/branch-logs.js';
import { lossOf } from '../../model/heads/dropped.js';
import { ancestorsWithin, type CommitRange } from '../../model/heads/heads.js';
import { rangeOf } from '../ancestry.js';
import type { Session } from '../session.js';
import { patchesFor, readChanges } from './changes.js';
import { familyOf, tipsAbove, type Member } from './family.js';
import { reflogOf, remoteLog } from './logs.js';

export interface BranchMove {
  branch: string;
  from: string;
  to: string;
}

export interface Returned {
  /** The member of the family that dropped them. */
  member: Member;
  /** The newest first. */
  ids: string[];
  /** Someone else dropped them all, and that member still lacks them. */
  isStillDropped: boolean;
}

/** The commits that the move gains, and that a followed member of the family has dropped. */
export async function findReturned(
  session: Session,
  { branch, from, to }: BranchMove,
): Promise<Returned | null> {
  const { backend } = session;
  const family = familyOf(session, branch);
  const branchLog = await reflogOf(session, BRANCHES + branch);
  for (const member of family.filter(({ followed }) => followed)) {
    const removals = possibleRemovals((await remoteLog(session, member)).moves, branchLog);
    if (removals.length === 0) continue;
    const excluded = [from, ...tipsAbove(member, family)];
    // As exclusions, former values cost no walk, however old they are.
    const [gained, neverThere] = await Promise.all([
      rangeOf(backend, [to], excluded),
      rangeOf(backend, [to], [...excluded, ...valuesBefore(removals)]),
    ]);
    if (gained.size === neverThere.size) continue;

    const values = removals.flatMap(({ before, after }) => [before, after]);
    const range = await rangeOf(backend, [member.id, ...values], excluded);
    const dropped = droppedBy(removals, range);
    const ids = [...gained.keys()].filter((id) => dropped.has(id));
    if (ids.length === 0) continue;
    const there = new Set(ancestorsWithin(range, [member.id]));
    const byMe = droppedBy(
      removals.filter(({ by }) => by === 'push'),
      range,
    );
    return { member, ids, isStillDropped: !ids.some((id) => there.has(id) || byMe.has(id)) };
  }
  return null;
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
