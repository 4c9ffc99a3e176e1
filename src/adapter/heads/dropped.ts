// The commits of a branch that were removed from a remote by force.
import { readCommits, type CommitText } from '../../git/commits.js';
import { promisorRemote } from '../../git/layout.js';
import { patchIds } from '../../git/patch-ids.js';
import { hasRebased, pickedTitles } from '../../model/heads/branch-logs.js';
import { groupBy, unique } from '../../model/collections.js';
import type { CommitRange } from '../../model/heads/heads.js';
import type { ReflogEntry } from '../../model/reflog.js';
import { rangeOf } from '../ancestry.js';
import type { Session } from '../session.js';
import { isCutOff, isMe } from './logs.js';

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

/**
 * `git rebase origin/main` replays what a force-push has dropped. A copy has the author, date,
 * subject and change of its original. One that was cherry-picked is wanted, and so is one that
 * the remote itself has kept under another id.
 */
async function findCopies(
  session: Session,
  { mine, branchLog, tip, forcedTips, keptBy = [] }: DropQuestion,
  candidates: CommitRange,
): Promise<Set<string>> {
  const { backend, config } = session;
  // Comparing changes in a partial clone would fetch them.
  const git = promisorRemote(config) === undefined ? backend.git : null;
  const canHaveCopies = forcedTips.length > 0 && candidates.size > 0 && hasRebased(branchLog);
  if (!git || !canHaveCopies) return new Set();

  const withoutMerges = async (
    range: CommitRange | Promise<CommitRange>,
  ): Promise<CommitText[]> => {
    const ids = [...(await range)].flatMap(([id, { parents }]) => (parents.length < 2 ? [id] : []));
    return readCommits(backend, ids);
  };
  const stampOf = ({ author, subject }: CommitText): string =>
    `${author.email} ${author.time} ${subject}`;
  const [own, removed] = await Promise.all([
    withoutMerges(candidates),
    withoutMerges(rangeOf(backend, forcedTips, [tip, ...keptBy])),
  ]);
  const originals = groupBy(removed, stampOf);
  const picked = pickedTitles(branchLog);
  const suspects = own.filter(
    (commit) =>
      originals.has(stampOf(commit)) &&
      isMe(session, commit.committer, branchLog) &&
      !picked.has(commit.message.split('\n', 1)[0].trim().replace(/\s+/g, ' ')),
  );
  if (suspects.length === 0) return new Set();

  const originalsOf = (commit: CommitText): CommitText[] => originals.get(stampOf(commit)) ?? [];
  const compared = suspects.flatMap((commit) => [commit, ...originalsOf(commit)]);
  const [theirs, patches] = await Promise.all([
    withoutMerges(rangeOf(backend, [tip], [mine])),
    patchIds(git, unique(compared.map(({ id }) => id))),
  ]);
  const kept = new Set(theirs.map(stampOf));
  const isCopy = (commit: CommitText): boolean =>
    !kept.has(stampOf(commit)) &&
    originalsOf(commit).some(({ id }) => patches.get(id) === patches.get(commit.id));
  return new Set(suspects.filter(isCopy).map(({ id }) => id));
}
