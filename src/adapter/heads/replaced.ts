import { readCommits } from '../../git/commits.js';
import { BRANCHES } from '../../git/refs.js';
import { CLOCK_SKEW_SECONDS } from '../../model/graph/clock-skew.js';
import { commitsMadeIn, departuresIn, lastDepartures } from '../../model/heads/branch-logs.js';
import type { CommitRange } from '../../model/heads/heads.js';
import { rangeOf } from '../ancestry.js';
import type { Session } from '../session.js';
import { isMe } from './changes.js';
import { reflogOf } from './logs.js';

/**
 * Those of `theirs` that I took off my branch on purpose: any by a rebase or an amend, and
 * my own by a reset, if `resetsCount`.
 */
export async function replacedByMe(
  session: Session,
  { branch, mine }: { branch: string; mine: string },
  theirs: CommitRange,
  resetsCount: boolean,
): Promise<string[]> {
  const { backend, refs } = session;
  const log = await reflogOf(session, BRANCHES + branch);
  let oldest = Infinity;
  theirs.forEach(({ time }) => (oldest = Math.min(oldest, time)));
  // A commit can't leave a branch before it is made.
  const departures = departuresIn(log).filter(
    ({ before, time, isRewrite }) =>
      (isRewrite || resetsCount) && (time >= oldest - CLOCK_SKEW_SECONDS || theirs.has(before)),
  );
  // `git rebase --apply` runs its hook before it moves the branch.
  const stored = refs.commitOf(BRANCHES + branch) ?? mine;
  if (stored !== mine) departures.unshift({ before: stored, time: Infinity, isRewrite: true });

  const tips = departures.map(({ before }) => before);
  const last = lastDepartures(departures, await rangeOf(backend, tips, [mine]));
  const left = [...theirs.keys()].filter((id) => last.has(id));
  const madeHere = commitsMadeIn(log);
  const doubtful = left.filter((id) => !last.get(id)?.isRewrite && !madeHere.has(id));
  const commits = await readCommits(backend, doubtful);
  const foreign = commits.filter(({ author }) => !isMe(session, log)(author));
  const passedThrough = new Set(foreign.map(({ id }) => id));
  return left.filter((id) => !passedThrough.has(id));
}
