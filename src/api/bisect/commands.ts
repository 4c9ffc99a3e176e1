// The steps of a bisection that a person takes.
import { runHasMetBoth, type Bisection } from '../../adapter/bisect/search.js';
import {
  addMarks,
  addResult,
  asOnlyWriter,
  keepOnly,
  requireBisection,
} from '../../adapter/bisect/store.js';
import type { Session } from '../../adapter/session.js';
import type { SessionKind, Terms } from '../../git/bisect/kind.js';
import { leavingFirstParents } from '../../git/bisect/log.js';
import { beginSession, endSession, setFirstParent } from '../../git/bisect/session.js';
import { readBisection, termFor, USUAL_TERMS, verdictFor } from '../../git/bisect/state.js';
import { contradiction } from '../../model/bisect/search.js';
import { opposite, type BisectMarks, type Side, type Verdict } from '../../model/bisect/sets.js';
import type { CommitSet } from '../../model/graph/commit-set.js';
import { commitsOf, idsOf, type Graph } from '../../model/graph/commit-table.js';
import { AmalgamError, refusal, type Hint } from '../../model/errors.js';
import { hint, shortId } from '../../model/wording.js';
import { runQuery, selectOne } from '../query.js';
import { handOver, requireCanCheckOut, type StepOptions } from './checkout.js';
import { statusOf, type BisectStatus } from './status.js';

export const START_OVER = hint('to start over', ['git', 'amalgam', 'bisect', 'reset']);
export const UNDO = hint('to take back the last marks', ['git', 'amalgam', 'bisect', 'undo']);

const PLAIN: SessionKind = { terms: USUAL_TERMS, firstParent: false, noCheckout: false, paths: [] };
const NEW_AND_OLD: Terms = { new: 'new', old: 'old' };

/** Begins a session of some kind, with the marks that are known. Paths are from the current folder. */
export async function startBisection(
  session: Session,
  revsets: Partial<Record<Side, string>>,
  kind: SessionKind,
): Promise<BisectStatus> {
  await requireCanMark(session);
  const bad = revsets.bad === undefined ? [] : await idsIn(session, revsets.bad);
  const good = revsets.good === undefined ? [] : await idsIn(session, revsets.good);
  const graph = await session.graph([...bad, ...good]);
  const marks = { bad: commitsOf(graph, bad), good: graph.dag.setOf(), skip: graph.dag.setOf() };
  refuseContradiction(graph, marks, 'good', commitsOf(graph, good), kind.terms);
  return asOnlyWriter(session, async () => {
    await begin(session, kind);
    return markAndGoOn(session, await requireBisection(session, [...bad, ...good]), { bad, good });
  });
}

/** Marks a revset, by default the commit under test, and goes to the next one. */
export async function markCommits(
  session: Session,
  verdict: Verdict,
  revset?: string,
  options: StepOptions = {},
  termsIfNew: Terms = USUAL_TERMS,
): Promise<BisectStatus> {
  await requireCanMark(session);
  const ids = await idsIn(session, revset ?? (await readBisection(session))?.detachedAt ?? 'HEAD');
  return asOnlyWriter(session, async () => {
    if (!(await readBisection(session)))
      await begin(session, { ...PLAIN, terms: termsIfNew }, options);
    const bisection = await requireBisection(session, ids);
    requireCanCheckOut(session, bisection, options);
    const { graph, marks, stored } = bisection;
    if (hasNoTerms(bisection)) stored.terms = termsIfNew;
    if (verdict !== 'skip') {
      const commits = commitsOf(graph, ids);
      // Once a run has met a bug and its fix, only a commit's own mark can contradict.
      const doubtful = runHasMetBoth(bisection) ? commits.and(marks[opposite(verdict)]) : commits;
      refuseContradiction(graph, marks, verdict, doubtful, stored.terms, UNDO, START_OVER);
    }
    return markAndGoOn(session, bisection, { [verdict]: ids }, options);
  });
}

/** The words that mark commits besides good, bad and skip, with what each means. */
export async function customVerbs(
  session: Session,
): Promise<Map<string, { verdict: Verdict; terms: Terms }>> {
  const stored = await readBisection(session);
  const terms = !stored || hasNoTerms({ stored }) ? NEW_AND_OLD : stored.terms;
  return new Map(
    [terms.new, terms.old].map((word) => [
      word,
      { verdict: verdictFor(terms, word) ?? 'skip', terms },
    ]),
  );
}

export async function extendBisection(
  session: Session,
  options: StepOptions = {},
): Promise<BisectStatus> {
  await requireCanMark(session);
  return asOnlyWriter(session, async () => {
    const bisection = await requireBisection(session);
    requireCanCheckOut(session, bisection, options);
    const status = statusOf(bisection);
    if (status.extension !== null && status.withinMerge)
      return goInsideMerge(session, bisection, options);
    if (status.extension !== null)
      return handOver(session, bisection, status, status.extension, options);
    const hasEnded = status.state !== 'testing' && status.state !== 'waiting';
    throw refusal(
      `there is nothing to extend: ${hasEnded ? 'no untested commit could change the result' : 'the search has not ended'}`,
      hint('to see where it stands', ['git', 'amalgam', 'bisect']),
    );
  });
}

/** From here on the session is no longer confined to first parents, for plain Git either. */
async function goInsideMerge(
  session: Session,
  before: Bisection,
  options: StepOptions,
): Promise<BisectStatus> {
  await setFirstParent(session, false);
  await keepOnly(session, before, leavingFirstParents(before.stored.steps));
  const bisection = await requireBisection(session);
  const status = statusOf(bisection);
  return handOver(session, bisection, status, status.next ?? status.extension, options);
}

/** Returns what Git says of it. */
export async function resetBisection(session: Session, commit?: string): Promise<string> {
  const to = commit === undefined ? undefined : await checkoutName(session, commit);
  return asOnlyWriter(session, async () => {
    const said = await endSession(session, to);
    await session.backend.can.bisecting?.removeJobTrees();
    await session.rereadRefs();
    return said;
  });
}

export function requireCanMark(session: Session): Promise<void> {
  return session.requireNoOperation('bisect', 'bisect');
}

async function begin(session: Session, kind: SessionKind, options?: StepOptions): Promise<void> {
  const { can, storage } = session.backend;
  await beginSession(session, kind);
  await session.rereadRefs();
  // On disk, someone could go on to test the work tree in the belief that it has moved.
  if (!can.bisecting && storage.onDisk && !kind.noCheckout && options?.checkout !== false)
    session.warn('the isomorphic-git backend checks nothing out; this session moves BISECT_HEAD');
}

async function markAndGoOn(
  session: Session,
  before: Bisection,
  ids: Partial<Record<Verdict, string[]>>,
  options?: StepOptions,
): Promise<BisectStatus> {
  session.warnIfShallow();
  const entries = Object.entries(ids) as [Verdict, string[]][];
  const marks = Object.fromEntries(
    entries.map(([verdict, list]) => [verdict, commitsOf(before.graph, list)]),
  );
  const marked = entries.flatMap(([verdict, list]) => list.map((id) => ({ id, verdict })));
  if (marked.length > 0) await addMarks(session, before, { by: 'hand', marks });
  const bisection = await requireBisection(session);
  const status = { ...statusOf(bisection), marked };
  const { seeking, culprits, unchecked } = status;
  if (seeking && culprits.length > 0 && unchecked === 0)
    await addResult(session, bisection, {
      seeking,
      culprits: commitsOf(bisection.graph, culprits),
    });
  return handOver(session, bisection, status, status.next, options);
}

async function idsIn(session: Session, revset: string): Promise<string[]> {
  const { graph, selection } = await runQuery(session, revset);
  if (!selection.set.isEmpty()) return idsOf(graph, selection.set);
  throw new AmalgamError('bad-revset', `"${revset}" selects no commit`);
}

/** As in Git, the first mark of such a session may choose `new` and `old`. */
function hasNoTerms({ stored: { terms, marks } }: Pick<Bisection, 'stored'>): boolean {
  const areUsual = terms.new === USUAL_TERMS.new && terms.old === USUAL_TERMS.old;
  return areUsual && marks.good.length + marks.bad.length === 0;
}

function refuseContradiction(
  graph: Graph,
  marks: BisectMarks,
  side: Side,
  commits: CommitSet,
  terms: Terms,
  ...hints: Hint[]
): void {
  const clash = contradiction(graph.dag, marks, side, commits);
  if (!clash) return;
  const [commit, against] = [clash.commit, clash.against].map((c) => shortId(graph.idOf(c)));
  const relation = clash.against < clash.commit ? 'ancestor' : 'descendant';
  const other = commit === against ? 'it' : `its ${relation} ${against}`;
  const [word, otherWord] = [side, opposite(side)].map((verdict) => termFor(terms, verdict));
  throw refusal(`${commit} can't be ${word}: ${other} is marked ${otherWord}`, ...hints);
}

async function checkoutName(session: Session, name: string): Promise<string> {
  const isBranch = !name.startsWith('-') && session.refs.all.has(`refs/heads/${name}`);
  return isBranch ? name : selectOne(session, name);
}
