// The commits of a branch that were removed from a remote by force.
import { unique } from '../../model/collections.js';
import { hasRebased, pickedTitles } from '../../model/heads/branch-logs.js';
import { confirmedCopies, idsOf, suspectedCopies, type Change } from '../../model/heads/dropped.js';
import type { CommitRange } from '../../model/heads/heads.js';
import type { ReflogEntry } from '../../model/reflog.js';
import { rangeOf } from '../ancestry.js';
import type { Session } from '../session.js';
import { readChanges } from './changes.js';
import { isCutOff } from './logs.js';

export interface DropQuestion {
  mine: string;
  /** The reflog of the branch that is at `mine`. */
  branchLog: readonly ReflogEntry[];
  /** The remote's branch as it is now. */
  tip: string;
  /** Its former values that it may not descend from. */
  formerTips: readonly string[];
  /** Those of them that someone else replaced. */
  forcedTips: readonly string[];
  /** Commits whose ancestors don't count as dropped. */
  keptBy?: readonly string[];
}

export interface Dropped {
  /** The dropped commits and their copies, the newest first. */
  ids: string[];
  /** Those of them that a rebase here has made from a dropped one. */
  copies: string[];
  /** `::mine - ::tip` */
  ours: CommitRange;
}

/** `(::mine and ::formerTips) - ::tip`, with the copies; null if there are none. */
export async function findDropped(
  session: Session,
  question: DropQuestion,
): Promise<Dropped | null> {
  const { backend } = session;
  const { mine, tip, formerTips, keptBy = [] } = question;
  if (formerTips.length === 0) return null;
  // As exclusions, former values cost no walk, however old they are.
  const [ours, neverThere, isUnknown] = await Promise.all([
    rangeOf(backend, [mine], [tip]),
    rangeOf(backend, [mine], unique([tip, ...formerTips])),
    isCutOff(session, tip, formerTips),
  ]);
  if (isUnknown) return null;
  const copies = await findCopies(session, question, neverThere);
  let ids = [...ours.keys()].filter((id) => !neverThere.has(id) || copies.has(id));
  if (ids.length > 0 && keptBy.length > 0) {
    const unkept = await rangeOf(backend, [mine], [tip, ...keptBy]);
    ids = ids.filter((id) => unkept.has(id));
  }
  return ids.length === 0 ? null : { ids, copies: ids.filter((id) => copies.has(id)), ours };
}

async function findCopies(
  session: Session,
  { mine, branchLog, tip, forcedTips, keptBy = [] }: DropQuestion,
  candidates: CommitRange,
): Promise<Map<string, string[]>> {
  const { backend } = session;
  if (forcedTips.length === 0 || candidates.size === 0 || !hasRebased(branchLog)) return new Map();
  const changesIn = async (tips: readonly string[], excluded: string[]): Promise<Change[]> =>
    readChanges(session, await rangeOf(backend, tips, excluded), branchLog);
  const [own, dropped] = await Promise.all([
    readChanges(session, candidates, branchLog),
    changesIn(forcedTips, [tip, ...keptBy]),
  ]);
  const suspects = suspectedCopies(own, dropped, pickedTitles(branchLog));
  if (suspects.length === 0) return new Map();
  const compared = suspects.flatMap(({ commit, originals }) => [commit, ...originals]);
  const [theirs, patches] = await Promise.all([
    changesIn([tip], [mine]),
    backend.patchIds(unique(idsOf(compared))),
  ]);
  return patches ? confirmedCopies(suspects, theirs, patches) : new Map();
}
