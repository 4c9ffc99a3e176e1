import { readCommits } from '../../git/commits.js';
import { BRANCHES, REMOTE_BRANCHES, TAGS } from '../../git/refs.js';
import { upstreamOf } from '../../git/remotes.js';
import { groupBy } from '../../model/collections.js';
import { AmalgamError } from '../../model/errors.js';
import type { HeadRelation } from '../../model/heads.js';
import { didYouMean } from '../../model/wording.js';
import { countOnly } from '../../adapter/ancestry.js';
import type { Session } from '../../adapter/session.js';
import { familyRefs, findHeads, type FamilyHead } from '../../adapter/heads/family.js';

export interface HeadInfo {
  id: string;
  refs: string[];
  /** `unrelated` occurs only among all the heads of the repository. */
  relation: HeadRelation | 'unrelated';
  subject: string;
  /** How many of its commits the branch lacks. */
  newCommits: number;
  /** What a hook would call it; null if a hook would not mention it. */
  warning: 'other-head' | 'divergent-bookmark' | 'newer-commits' | null;
}

export interface HeadsReport {
  /** Null when `HEAD` is detached. */
  branch: string | null;
  heads: HeadInfo[];
}

export function warningFor(
  session: Session,
  branch: string,
  head: FamilyHead,
): HeadInfo['warning'] {
  if (head.relation === 'ahead') return 'newer-commits';
  if (head.relation !== 'diverged') return null;
  const upstream = upstreamOf(session.config, branch);
  if (upstream === undefined || upstream.branch === branch) return 'other-head';
  return head.refs.some((ref) => ref !== upstream.ref) ? 'divergent-bookmark' : null;
}

export function isDivergence({ warning }: HeadInfo): boolean {
  return warning === 'other-head' || warning === 'divergent-bookmark';
}

export async function describeHeads(
  session: Session,
  branch: string | null,
  mine: string,
  heads: readonly FamilyHead[],
): Promise<HeadsReport> {
  const { backend, refs } = session;
  const [commits, counts] = await Promise.all([
    readCommits(
      backend,
      heads.map(({ id }) => id),
    ),
    Promise.all(heads.map(async ({ id }) => (id === mine ? 0 : countOnly(backend, id, [mine])))),
  ]);
  return {
    branch,
    heads: heads.map((head, i) => ({
      id: head.id,
      refs: head.refs.map((ref) => refs.shorten(ref)),
      relation: head.relation,
      subject: commits[i].subject,
      newCommits: counts[i],
      warning: branch === null ? null : warningFor(session, branch, head),
    })),
  };
}

/** The heads of a branch, by default the current one. */
export async function branchHeads(session: Session, name?: string): Promise<HeadsReport> {
  const { refs } = session;
  const branch = name?.replace(/^refs\/heads\//, '') ?? refs.head.branch;
  if (branch === null) {
    const { id } = refs.head;
    if (id === null) return { branch, heads: [] };
    return describeHeads(session, null, id, [{ id, refs: ['HEAD'], relation: 'current' }]);
  }
  const isCurrent = branch === refs.head.branch;
  if (isCurrent && refs.head.id === null) return { branch, heads: [] };
  // A CI checkout often has only the remote's branch.
  const family = familyRefs(session, branch);
  const start = [BRANCHES + branch, `${REMOTE_BRANCHES}origin/${branch}`, ...family].find((ref) =>
    family.includes(ref),
  );
  const mine = start === undefined ? undefined : refs.commitOf(start);
  if (mine === undefined) {
    const suggestion = didYouMean(branch, refs.under(BRANCHES).keys());
    throw new AmalgamError('unknown-name', `unknown branch "${branch}"${suggestion}`);
  }
  if (new Set(family.map((ref) => refs.commitOf(ref))).size > 1) session.warnIfShallow();
  return describeHeads(session, branch, mine, await findHeads(session, branch, mine));
}

/** The short names of the branches and tags at each commit. */
export function refNamesByCommit({ refs }: Session): Map<string, string[]> {
  const shown = [BRANCHES, REMOTE_BRANCHES, TAGS].flatMap((prefix) =>
    [...refs.under(prefix).keys()]
      .filter((name) => prefix !== REMOTE_BRANCHES || !name.endsWith('/HEAD'))
      .map((name) => prefix + name),
  );
  const groups = groupBy(shown, (ref) => refs.commitOf(ref) ?? '');
  return new Map([...groups].map(([id, full]) => [id, full.map((ref) => refs.shorten(ref))]));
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
  const family = branch === null ? [] : (await branchHeads(session)).heads;
  const names = refNamesByCommit(session);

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
  return {
    branch,
    heads: commits.map(({ id, subject }, i) => {
      const inFamily = family.find((head) => head.id === id);
      return {
        id,
        refs: [...(id === headId && branch === null ? ['HEAD'] : []), ...(names.get(id) ?? [])],
        relation: inFamily?.relation ?? relationOf(heads[i]),
        subject,
        newCommits: newCommitsOf.get(heads[i]) ?? 0,
        warning: inFamily?.warning ?? null,
      };
    }),
  };
}
