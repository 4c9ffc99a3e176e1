// What the plan of `update --onto` needs to know of each commit that the branch has and REF lacks.
import { readCommits, type CommitText, type Signature } from '../../git/commits.js';
import { BRANCHES, isTagBranch, REMOTE_BRANCHES } from '../../git/refs.js';
import { listRemotes } from '../../git/remotes.js';
import { groupBy, unique } from '../../model/collections.js';
import { idsOf } from '../../model/heads/dropped.js';
import { isMergeIn, type CommitRange } from '../../model/heads/heads.js';
import { firstParentLine, type CommitFacts } from '../../model/update/replay.js';
import { rangeOf } from '../ancestry.js';
import { isMe } from '../heads/changes.js';
import { defaultBranchOf, familyOf, type Member } from '../heads/family.js';
import { reflogOf } from '../heads/logs.js';
import { forcePushOf, type ForcePush } from '../heads/survey.js';
import { RetiredCommits } from '../retired/retired-commits.js';
import type { Session } from '../session.js';

export interface ReplayQuestion {
  branch: string;
  mine: string;
  onto: Member;
}

export interface ReplayFacts {
  /** `::mine - ::onto`, the newest first. */
  ours: CommitRange;
  forcePush: ForcePush | null;
  of: (id: string) => Omit<CommitFacts, 'selected'>;
  /** Of a dropped or retired commit: `onto` lacks its change. */
  isLost: (id: string) => boolean;
  /** The dropped merges that I made, that are not retired, and that no filter has carried over. */
  lostMerges: string[];
}

/** Null if the branch holds no commit that is retired, or that `onto` is known to have dropped. */
export async function replayFacts(
  session: Session,
  question: ReplayQuestion,
): Promise<ReplayFacts | null> {
  const { backend, config } = session;
  const { branch, mine, onto } = question;
  const remote = listRemotes(config).find(({ name }) => name === onto.remote);
  const forcePush = await forcePushOf(session, branch, mine, onto);
  const ours = forcePush?.ours ?? (await rangeOf(backend, [mine], [onto.id]));
  const withOriginals = (id: string): string[] => [id, ...(forcePush?.copies.get(id) ?? [])];
  const declared = await RetiredCommits.read(session, remote);
  const found = (await declared?.among([...ours.keys()].flatMap(withOriginals))) ?? [];
  const retired = [...ours.keys()].filter((id) =>
    withOriginals(id).some((it) => found.includes(it)),
  );
  if (forcePush === null && retired.length === 0) return null;

  const commits = await readCommits(backend, [...ours.keys()]);
  const isMine = isMe(session, await reflogOf(session, BRANCHES + branch));
  const dropped = new Set(forcePush?.ids);
  const twins = await twinsOf(session, commits, question);
  // With no reflog of the purge, the commits themselves must show which are the old history.
  if (retired.some((id) => !dropped.has(id))) {
    for (const id of await oldHistory(session, commits, twins, question, isMine)) dropped.add(id);
  }
  const plainTwins = new Map([...twins].filter(([id]) => !isMergeIn(ours, id)));
  const applied = await appliedAmong(session, plainTwins);
  const borrowed = await borrowedAmong(
    session,
    question,
    commits.filter(({ id }) => !dropped.has(id)),
    { isMine, ownLine: firstParentLine(ours, mine), trunk: defaultBranchOf(session, remote) },
  );
  const of: ReplayFacts['of'] = (id) => ({
    retired: retired.includes(id),
    dropped: dropped.has(id),
    applied: applied.has(id),
    borrowed: borrowed.has(id),
  });
  const [logged, lost] = [new Set(forcePush?.ids), new Set(forcePush?.lost)];
  const isLost = (id: string): boolean =>
    retired.includes(id) || (logged.has(id) ? lost.has(id) : !applied.has(id));
  const own = commits.filter((commit) => isMine(commit.author) && !wasFiltered(commit, twins));
  const lostMerges = idsOf(own).filter(
    (id) => isMergeIn(ours, id) && dropped.has(id) && !retired.includes(id),
  );
  return { ours, forcePush, of, isLost, lostMerges };
}

/** For each of my commits that has any, those of `onto` with its author, author date and subject. */
async function twinsOf(
  { backend }: Session,
  commits: readonly CommitText[],
  { mine, onto }: ReplayQuestion,
): Promise<Map<string, CommitText[]>> {
  const stampOf = ({ author, subject }: CommitText): string =>
    `${author.email} ${author.time} ${subject}`;
  const theirs = await readCommits(backend, [
    ...(await rangeOf(backend, [onto.id], [mine])).keys(),
  ]);
  const byStamp = groupBy(theirs, stampOf);
  return new Map(
    commits.flatMap((commit) => {
      const twins = byStamp.get(stampOf(commit));
      return twins ? [[commit.id, twins]] : [];
    }),
  );
}

/** A filter keeps both dates of a commit that it rewrites, which no amend or rebase does. */
function wasFiltered(
  { id, committer }: CommitText,
  twins: ReadonlyMap<string, CommitText[]>,
): boolean {
  return twins.get(id)?.some((twin) => twin.committer.time === committer.time) ?? false;
}

/**
 * The commits that a filter has rewritten, and those that I must have pulled: someone else wrote
 * and committed them, and my family's remotes no longer have them.
 */
async function oldHistory(
  session: Session,
  commits: readonly CommitText[],
  twins: ReadonlyMap<string, CommitText[]>,
  { branch, mine, onto }: ReplayQuestion,
  isMine: (who: Signature) => boolean,
): Promise<string[]> {
  const shared = familyOf(session, branch).flatMap(({ remote, id }) => (remote ? [id] : []));
  const unshared = await rangeOf(session.backend, [mine], [onto.id, ...shared]);
  const wasPulled = ({ id, author, committer }: CommitText): boolean =>
    unshared.has(id) && !isMine(author) && !isMine(committer);
  return idsOf(commits.filter((commit) => wasFiltered(commit, twins) || wasPulled(commit)));
}

async function appliedAmong(
  { backend }: Session,
  twins: ReadonlyMap<string, CommitText[]>,
): Promise<Set<string>> {
  const pairs = [...twins].flatMap(([id, others]) => others.map((other) => [id, other.id]));
  const patches = await backend.patchIds(unique(pairs.flat()));
  const same = pairs.filter(([id, twin]) => patches && patches.get(id) === patches.get(twin));
  return new Set(same.map(([id]) => id));
}

/**
 * The commits that belong to a branch of the remote outside my family: someone else's that any
 * such branch has, and my own that I have merged from the default branch.
 */
async function borrowedAmong(
  session: Session,
  { branch, mine, onto }: ReplayQuestion,
  commits: readonly CommitText[],
  facts: { isMine: (who: Signature) => boolean; ownLine: Set<string>; trunk: string | undefined },
): Promise<Set<string>> {
  const { backend, refs } = session;
  const family = familyOf(session, branch).map(({ ref }) => ref);
  const prefix = `${REMOTE_BRANCHES}${onto.remote}/`;
  const outside = [...refs.under(prefix).keys()]
    .map((name) => prefix + name)
    .filter((ref) => !family.includes(ref) && ref !== `${prefix}HEAD` && !isTagBranch(ref))
    .flatMap((ref) => refs.commitOf(ref) ?? []);
  const trunk = outside.filter((id) => id === refs.commitOf(facts.trunk ?? ''));
  const [notOutside, notOnTrunk] = await Promise.all(
    [outside, trunk].map((tips) => rangeOf(backend, [mine], [onto.id, ...tips])),
  );
  const isBorrowed = ({ id, author }: CommitText): boolean =>
    facts.isMine(author) ? !notOnTrunk.has(id) && !facts.ownLine.has(id) : !notOutside.has(id);
  return new Set(commits.filter(isBorrowed).map(({ id }) => id));
}
