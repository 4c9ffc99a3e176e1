// Reading and changing the session. Whoever changes it holds its lock, and reads it within that.
import { logText, markLines, resultLines, type Titled } from '../../git/bisect/log.js';
import {
  parseBisectLog,
  readBisection,
  sessionName,
  termFor,
  verdictFor,
} from '../../git/bisect/state.js';
import { writeSession } from '../../git/bisect/writer.js';
import { readCommits } from '../../git/commits.js';
import { withLock } from '../../git/lock.js';
import { directionsOf } from '../../model/bisect/search.js';
import type { BisectMarks, Side, Verdict } from '../../model/bisect/sets.js';
import type { CommitSet } from '../../model/graph/commit-set.js';
import { commitsOf, idsOf } from '../../model/graph/commit-table.js';
import { refusal } from '../../model/errors.js';
import { hint } from '../../model/wording.js';
import type { Session } from '../session.js';
import { markedIds } from './marks.js';
import { bisectionOn, type Bisection } from './search.js';

const VERDICTS = ['bad', 'good', 'skip'] as const;

/** `extraIds` are commits that are about to be marked. */
export async function loadBisection(
  session: Session,
  extraIds: string[] = [],
): Promise<Bisection | null> {
  const stored = await readBisection(session);
  if (!stored) return null;
  const graph = await session.graph(extraIds, markedIds(stored));
  const bisection = await bisectionOn(session, graph, stored);
  if (bisection.hasLeftPaths) {
    const paths = stored.paths.map((path) => `"${path}"`).join(' or ');
    session.warn(`no commit that is left touches ${paths}, so the others are searched`);
  }
  return bisection;
}

export async function requireBisection(session: Session, extraIds?: string[]): Promise<Bisection> {
  const bisection = await loadBisection(session, extraIds);
  if (bisection) return bisection;
  throw refusal(
    'no bisection is in progress',
    hint('to start one here', ['git', 'amalgam', 'bisect', 'bad']),
  );
}

/** Runs `work` as the only writer, on the refs as the last writer has left them. */
export function asOnlyWriter<T>(session: Session, work: () => Promise<T>): Promise<T> {
  return withLock(session.backend, sessionName(session.backend), async () => {
    await session.rereadRefs();
    return work();
  });
}

export interface Addition {
  by: 'hand' | 'run';
  marks: Partial<Record<Verdict, CommitSet>>;
  /** Lines for the log, to stand before the marks. */
  notes?: string[];
  /** Where good and bad come in both orders, the side that is sought. */
  seeking?: Side;
}

export async function addMarks(
  session: Session,
  bisection: Bisection,
  { by, marks: added, notes = [], seeking }: Addition,
): Promise<void> {
  const { graph, stored } = bisection;
  const marks: BisectMarks = { ...bisection.marks };
  const entries: (Titled & { term: string })[] = [];
  for (const verdict of VERDICTS) {
    const commits = added[verdict];
    if (!commits || commits.isEmpty()) continue;
    marks[verdict] = marks[verdict].or(commits);
    const term = termFor(stored.terms, verdict);
    // The earliest goes last, because on replay the last `new` mark is the one that counts.
    for (const { id, subject } of await readCommits(
      session.backend,
      idsOf(graph, commits).reverse(),
    ))
      entries.push({ term, id, subject });
  }
  await save(session, bisection, marks, { added: [...notes, ...markLines(by, entries)], seeking });
}

/** Logs the answer as Git does, and points Git's ref for the sought side at it. */
export async function addResult(
  session: Session,
  bisection: Bisection,
  { seeking, culprits, notes = [] }: { seeking: Side; culprits: CommitSet; notes?: string[] },
): Promise<void> {
  const { graph, stored, marks } = bisection;
  const commits = await readCommits(session.backend, idsOf(graph, culprits).reverse());
  const added = [...notes, ...resultLines(termFor(stored.terms, seeking), commits)];
  await save(session, bisection, marks, { added, seeking, leading: culprits });
}

/** Cuts the log down to these lines, and takes back the marks that only the other lines made. */
export async function keepOnly(
  session: Session,
  bisection: Bisection,
  kept: string[],
): Promise<void> {
  const { graph, stored } = bisection;
  const before = stored.steps.flatMap((step) => step.marks);
  const after = parseBisectLog(logText(kept));
  const marks: BisectMarks = { ...bisection.marks };
  for (const verdict of VERDICTS) {
    const [was, is] = [before, after].map((logged) =>
      commitsOf(
        graph,
        logged.filter(({ term }) => verdictFor(stored.terms, term) === verdict).map(({ id }) => id),
      ),
    );
    marks[verdict] = marks[verdict].minus(was.minus(is));
  }
  // With no mark to show a direction, the session is a plain search for the bug again.
  const isOpen = directionsOf(graph.dag, marks).length === 0;
  await save(session, bisection, marks, { kept, added: [], seeking: isOpen ? 'bad' : undefined });
}

async function save(
  session: Session,
  { graph, stored }: Bisection,
  marks: BisectMarks,
  change: { kept?: string[]; added: string[]; seeking?: Side; leading?: CommitSet },
): Promise<void> {
  const { kept, added, seeking = null, leading = graph.dag.setOf() } = change;
  const inOrder = (commits: CommitSet): string[] => [
    ...idsOf(graph, commits.and(leading)),
    ...idsOf(graph, commits.minus(leading)),
  ];
  const directions = directionsOf(graph.dag, marks);
  await writeSession(session, stored, {
    marks: { good: inOrder(marks.good), bad: inOrder(marks.bad), skip: inOrder(marks.skip) },
    seeking: directions.length === 1 ? directions[0] : seeking,
    kept,
    added,
  });
  await session.rereadRefs();
}

/** Takes back all that runs have marked and noted. */
export function dropRuns(session: Session, bisection: Bisection): Promise<void> {
  const byHand = bisection.stored.steps.filter(({ by }) => by !== 'run');
  return keepOnly(
    session,
    bisection,
    byHand.flatMap(({ lines }) => lines),
  );
}
