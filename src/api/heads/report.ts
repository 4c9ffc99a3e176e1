import { rangeOf } from '../../adapter/ancestry.js';
import { refNamesByCommit } from '../../adapter/graph/ref-names.js';
import { familyRefs, ignoredRemotes } from '../../adapter/heads/family.js';
import { findHeads, type FamilyHead, type ForcePush } from '../../adapter/heads/survey.js';
import type { Session } from '../../adapter/session.js';
import { readCommits } from '../../git/commits.js';
import { BRANCHES, isTagBranch, REMOTE_BRANCHES, TAGS } from '../../git/refs.js';
import { upstreamOf } from '../../git/remotes.js';
import { unique } from '../../model/collections.js';
import { AmalgamError, type Hint } from '../../model/errors.js';
import { originalsOf } from '../../model/heads/dropped.js';
import { descendantsWithin, type HeadRelation } from '../../model/heads/heads.js';
import { didYouMean } from '../../model/wording.js';
import { retiredHolders, type RetiredHolder } from '../retired/holders.js';
import { adviceOn, type BranchHeads } from './advice.js';
import { sampleOf, whyNotCompared, type CommitSample } from './commit-sample.js';

export interface HeadInfo {
  id: string;
  refs: string[];
  /** Among a branch's heads, `behind` and `unrelated` occur only after a force-push. */
  relation: HeadRelation;
  subject: string;
  /** How many of its commits the branch lacks. */
  newCommits: number;
  /** How many of those were removed on purpose: by me, or by force from a followed remote. */
  removedCommits: number;
  /** What a hook would call it; null if a hook would not mention it. */
  warning: 'other-head' | 'divergent-bookmark' | 'newer-commits' | null;
  /** It is the branch itself, or on a remote that the branch follows. */
  followed: boolean;
  /** A forced update has taken commits from it that the branch still has. */
  forcePushed: boolean;
  /** Those commits; how many are lost, since it has no commit with their patch; and how many of those I wrote. */
  dropped: (CommitSample & { lost: number; mine: number }) | null;
  /** Null unless some are lost. */
  loss: LossInfo | null;
  /** What to do about a warning. The first is safe to run unread. */
  hints: Hint[];
}

export interface LossInfo {
  /** The lost commits, mine first. */
  commits: CommitSample;
  /** The other branches and tags of this clone that hold one. */
  alsoHeldBy: string[];
  /** Why it is not known whether the remote has their changes in other commits. */
  incomplete: string | null;
}

export interface HeadsReport {
  /** Null when `HEAD` is detached. */
  branch: string | null;
  heads: HeadInfo[];
  /** The refs in question that hold a retired commit. Left out if there are none. */
  retired?: RetiredHolder[];
}

/** Of a head that is in no family. */
const UNREMARKABLE = {
  removedCommits: 0,
  warning: null,
  followed: false,
  forcePushed: false,
  dropped: null,
  loss: null,
} as const;

function warningFor(session: Session, branch: string, head: FamilyHead): HeadInfo['warning'] {
  if (head.relation === 'ahead') return 'newer-commits';
  if (head.relation !== 'diverged' && !head.forcePushed) return null;
  const upstream = upstreamOf(session.config, branch);
  if (upstream === undefined || upstream.branch === branch) return 'other-head';
  const isOnlyBase = head.members.every(({ ref }) => ref === upstream.ref);
  return isOnlyBase && !head.forcePushed ? null : 'divergent-bookmark';
}

export function isDivergence({ warning }: HeadInfo): boolean {
  return warning === 'other-head' || warning === 'divergent-bookmark';
}

export async function describeHead(
  session: Session,
  all: BranchHeads,
  head: FamilyHead,
  subject: string,
): Promise<HeadInfo> {
  const { id, members, relation, theirs, removed, followed, forcePush, forcePushed } = head;
  const warning = warningFor(session, all.branch, head);
  const refs = new Set([...(forcePush ? [forcePush.member] : []), ...members]);
  const [sample, loss, hints] = await Promise.all([
    forcePush && sampleOf(session.backend, forcePush.ids),
    forcePush?.lost.length ? describeLoss(session, all.branch, forcePush) : null,
    warning === null ? [] : adviceOn(session, all, head),
  ]);
  return {
    id,
    refs: [...refs].map(({ ref }) => session.refs.shorten(ref)),
    relation,
    subject,
    newCommits: theirs.size,
    removedCommits: removed.length,
    warning,
    followed,
    forcePushed,
    dropped: sample &&
      forcePush && { ...sample, lost: forcePush.lost.length, mine: forcePush.mine.length },
    loss,
    hints,
  };
}

async function describeLoss(
  session: Session,
  branch: string,
  forcePush: ForcePush,
): Promise<LossInfo> {
  const { backend, refs } = session;
  const { member, lost, mine, copies } = forcePush;
  const others = [BRANCHES, TAGS]
    .flatMap((prefix) => [...refs.under(prefix).keys()].map((name) => prefix + name))
    .filter((ref) => ref !== BRANCHES + branch && !isTagBranch(ref));
  const tipOf = (ref: string): string => refs.commitOf(ref) ?? '';
  const [commits, range] = await Promise.all([
    sampleOf(backend, unique([...mine, ...lost])),
    rangeOf(backend, unique(others.map(tipOf)), [member.id]),
  ]);
  const holders = descendantsWithin(range, [...lost, ...originalsOf(lost, copies)]);
  const alsoHeldBy = others
    .filter((ref) => holders.has(tipOf(ref)))
    .map((ref) => refs.shorten(ref));
  return { commits, alsoHeldBy, incomplete: whyNotCompared(session, forcePush) };
}

/** The heads of a branch, were it at the commit `mine`. */
export async function headsFrom(
  session: Session,
  branch: string,
  mine: string,
): Promise<HeadsReport> {
  const heads = await findHeads(session, branch, mine);
  const commits = await readCommits(
    session.backend,
    heads.map(({ id }) => id),
  );
  const all = { branch, isCheckedOut: session.refs.head.branch === branch, heads };
  const described = heads.map((head, i) => describeHead(session, all, head, commits[i].subject));
  return { branch, heads: await Promise.all(described) };
}

async function withRetired(
  session: Session,
  report: HeadsReport,
  among?: string[],
): Promise<HeadsReport> {
  const retired = await retiredHolders(session, among);
  return retired.length === 0 ? report : { ...report, retired };
}

/** The heads of a branch, by default the current one. */
export async function branchHeads(session: Session, name?: string): Promise<HeadsReport> {
  const report = await familyHeads(session, name);
  const family = report.branch === null ? ['HEAD'] : await heardFamily(session, report.branch);
  return withRetired(session, report, family);
}

async function heardFamily(session: Session, branch: string): Promise<string[]> {
  return familyRefs(session, branch, await ignoredRemotes(session));
}

/** The same, without a look for retired commits. */
export async function familyHeads(session: Session, name?: string): Promise<HeadsReport> {
  const { refs } = session;
  const branch = name?.replace(/^refs\/heads\//, '') ?? refs.head.branch;
  if (branch === null) {
    const { id } = refs.head;
    if (id === null) return { branch, heads: [] };
    const [{ subject }] = await readCommits(session.backend, [id]);
    const head = { id, refs: ['HEAD'], subject, newCommits: 0, hints: [] };
    return { branch, heads: [{ ...head, relation: 'current', ...UNREMARKABLE }] };
  }
  const isCurrent = branch === refs.head.branch;
  if (isCurrent && refs.head.id === null) return { branch, heads: [] };
  // A CI checkout often has only the remote's branch.
  const family = await heardFamily(session, branch);
  const start = [BRANCHES + branch, `${REMOTE_BRANCHES}origin/${branch}`, ...family].find((ref) =>
    family.includes(ref),
  );
  const mine = start === undefined ? undefined : refs.commitOf(start);
  if (mine === undefined) {
    const suggestion = didYouMean(branch, refs.under(BRANCHES).keys());
    throw new AmalgamError('unknown-name', `unknown branch "${branch}"${suggestion}`);
  }
  if (new Set(family.map((ref) => refs.commitOf(ref))).size > 1) session.warnIfShallow();
  return headsFrom(session, branch, mine);
}

/** Every head of the repository, tipmost first, seen from `HEAD`. */
export async function allHeads(session: Session): Promise<HeadsReport> {
  const { branch, id: headId } = session.refs.head;
  session.warnIfShallow();
  const graph = await session.graph();
  const { dag } = graph;
  const mine = headId === null ? undefined : graph.find(headId);
  const here = dag.setOf(mine === undefined ? [] : [mine]);
  const [had, ahead] = [dag.ancestors(here), dag.descendants(here)];
  const related = dag.descendants(had);
  const family = branch === null ? [] : (await familyHeads(session)).heads;
  const names = refNamesByCommit(session.refs);

  // Without the commits that I have, what is left to count for each head is usually small.
  const foreign = dag.all().minus(had).toArray();
  const foreignDag = dag.restrictTo(foreign);
  const newCommitsOf = new Map<number, number>();
  for (const head of foreignDag.heads(foreignDag.all()).toArray()) {
    newCommitsOf.set(foreign[head], foreignDag.ancestors(foreignDag.setOf([head])).count());
  }

  const heads = [...dag.heads(dag.all()).toArray()].reverse();
  const commits = await readCommits(
    session.backend,
    heads.map((head) => graph.idOf(head)),
  );
  const relationOf = (head: number): HeadInfo['relation'] => {
    if (head === mine) return 'current';
    return ahead.has(head) ? 'ahead' : related.has(head) ? 'diverged' : 'unrelated';
  };
  return withRetired(session, {
    branch,
    heads: commits.map(({ id, subject }, i) => {
      const inFamily = family.find((head) => head.id === id);
      return {
        id,
        relation: relationOf(heads[i]),
        ...UNREMARKABLE,
        hints: [],
        ...inFamily,
        refs: [...(id === headId && branch === null ? ['HEAD'] : []), ...(names.get(id) ?? [])],
        subject,
        newCommits: newCommitsOf.get(heads[i]) ?? 0,
      };
    }),
  });
}
