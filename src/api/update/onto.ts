// The target of `update --onto`: a remote's branch, and the commits to replay on it.
import { remoteBranchNamed } from '../../adapter/heads/family.js';
import type { Session } from '../../adapter/session.js';
import { replayFacts, type ReplayFacts } from '../../adapter/update/replay-facts.js';
import type { WorkTreeCommands } from '../../git/capabilities/work-tree.js';
import { readCommits } from '../../git/commits.js';
import { REMOTE_BRANCHES } from '../../git/refs.js';
import { AmalgamError, refusal } from '../../model/errors.js';
import { ancestorsWithin, isMergeIn } from '../../model/heads/heads.js';
import { planReplay, type ReplayPlan } from '../../model/update/replay.js';
import { didYouMean, hint, shortId } from '../../model/wording.js';
import { inCommand } from '../heads/advice.js';
import { sampleOf, type CommitSample } from '../heads/commit-sample.js';
import { runQuery } from '../query.js';

export interface OntoTarget {
  kind: 'rebase';
  id: string;
  ref: string;
  branch: string;
  /** The branch's tip before the replay. */
  mine: string;
  plan: ReplayPlan;
  facts: ReplayFacts;
  /** The plan's steps, with what each merge added in place of that merge. */
  picks: string[];
  /** The dropped merges of mine that are left out although they added changes of their own. */
  lossyMerges: string[];
}

export interface ReplayReport {
  /** How many commits are replayed. */
  commits: number;
  /** How many of those are dropped ones that `keep` selects. */
  kept: number;
  /** The dropped and retired commits that are left out. */
  dropped: CommitSample;
  /** Those of them whose change the remote's branch lacks. */
  lost: CommitSample;
  /** The commits that are left out because they belong to another branch of the remote. */
  borrowed: CommitSample;
  /** A conflict has stopped the rebase. */
  stopped: boolean;
}

export async function ontoTarget(
  session: Session,
  tree: WorkTreeCommands,
  { branch, mine }: { branch: string; mine: string },
  { onto: name, keep }: { onto: string; keep?: string | undefined },
): Promise<OntoTarget> {
  const onto = await remoteBranchNamed(session, branch, name);
  if (onto === undefined) {
    const suggestion = didYouMean(name, session.refs.under(REMOTE_BRANCHES).keys());
    throw new AmalgamError('unknown-name', `"${name}" is not a remote's branch${suggestion}`);
  }
  const facts = await replayFacts(session, { branch, mine, onto });
  if (facts === null) {
    throw refusal(
      `${name} is not known to have dropped any commit of branch "${branch}"`,
      hint('to see how the two stand', ['git', 'amalgam', 'heads']),
    );
  }
  const selected = keep === undefined ? new Set() : await toKeep(session, keep, facts);
  const plan = planReplay(facts.ours, mine, (id) => ({
    ...facts.of(id),
    selected: selected.has(id),
  }));

  const lossyMerges: string[] = [];
  for (const id of facts.lostMerges.filter((each) => !selected.has(each))) {
    // A rebase meets a merge's conflicts again. Only what a clean merge added goes unseen.
    if ((await tree.rebase.extraOf(id)).kind === 'commit') lossyMerges.push(id);
  }
  if (lossyMerges.length > 0 && keep === undefined) throw lossyRefusal(lossyMerges, name);

  const picks: string[] = [];
  for (const id of plan.steps) {
    const isMerge = isMergeIn(facts.ours, id);
    const extra = isMerge ? await tree.rebase.extraOf(id) : ({ kind: 'commit', id } as const);
    if (extra.kind === 'tangled') throw await tangledMerge(session, id, name, facts, plan);
    if (extra.kind === 'commit') picks.push(extra.id);
  }
  return {
    kind: 'rebase',
    id: onto.id,
    ref: onto.ref,
    branch,
    mine,
    plan,
    facts,
    picks,
    lossyMerges,
  };
}

export async function describeReplay(
  { backend }: Session,
  { plan, facts, picks, lossyMerges }: OntoTarget,
): Promise<ReplayReport> {
  const isLost = (id: string): boolean => facts.isLost(id) || lossyMerges.includes(id);
  const [dropped, lost, borrowed] = await Promise.all(
    [plan.dropped, plan.dropped.filter(isLost), plan.borrowed].map((ids) => sampleOf(backend, ids)),
  );
  return { commits: picks.length, kept: plan.kept.length, dropped, lost, borrowed, stopped: false };
}

async function toKeep(session: Session, revset: string, facts: ReplayFacts): Promise<Set<string>> {
  const { graph, selection } = await runQuery(session, revset);
  const selected = [...facts.ours.keys()].filter((id) => {
    const [{ dropped, retired }, commit] = [facts.of(id), graph.find(id)];
    return (dropped || retired) && commit !== undefined && selection.set.has(commit);
  });
  if (selected.length === 0) session.warn('--keep selects none of the dropped commits');
  for (const id of selected.filter((each) => facts.of(each).retired)) {
    session.warn(`${shortId(id)} is retired, so --keep leaves it out`);
  }
  return new Set(selected);
}

/** The hooks compare no merges, so no one has been told that these changes are lost. */
function lossyRefusal(merges: readonly string[], onto: string): AmalgamError {
  const ids = merges.map(inCommand);
  const keeping = ['git', 'amalgam', 'update', '--onto', onto, '--keep'];
  return refusal(
    `${onto} has dropped a merge in which you made changes: ${merges.map(shortId).join(', ')}`,
    hint('to see them', ['git', 'show', ...ids]),
    hint('if that was an accident, to keep them', [...keeping, ids.join('+')]),
    hint('if it was meant, to leave them out', [...keeping, 'none()']),
  );
}

async function tangledMerge(
  { backend }: Session,
  merge: string,
  onto: string,
  { ours }: ReplayFacts,
  { steps, dropped }: ReplayPlan,
): Promise<AmalgamError> {
  const [{ subject }] = await readCommits(backend, [merge]);
  // Git's own rebase is offered only where it would leave out what we would, and nothing more.
  const base = dropped.at(0);
  const below = ancestorsWithin(ours, base === undefined ? [] : [base]);
  const isSame = below.length === dropped.length && ours.size - below.length === steps.length;
  const rebase = ['git', 'rebase', '--autostash', '--onto', onto, shortId(base ?? '')];
  return refusal(
    `the merge ${shortId(merge)} (${subject}) has changes of its own, which a replay would lose`,
    hint('to see them', ['git', 'show', shortId(merge)]),
    ...(isSame ? [hint('to go on without them, and resolve its conflict again', rebase)] : []),
  );
}
