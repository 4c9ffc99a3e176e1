// What a person wants to read beside a status.
import { measuredCommits, type Measured } from '../../adapter/bisect/measurements.js';
import { bisectionOn, type Bisection } from '../../adapter/bisect/search.js';
import { loadBisection } from '../../adapter/bisect/store.js';
import type { Session } from '../../adapter/session.js';
import { readBisection, termFor, USUAL_TERMS, verdictFor } from '../../git/bisect/state.js';
import { readCommits } from '../../git/commits.js';
import { bisectSets, type Verdict } from '../../model/bisect/sets.js';
import { stretchToSkip } from '../../model/bisect/stretch.js';
import { logEntries, type LogEntry } from '../log.js';
import type { BisectStatus } from './status.js';

/** No list of commits is shown beyond this length. */
export const LISTED_COMMITS = 20;

export interface Description extends BisectStatus {
  subjects: Map<string, string>;
  /** The session's word for each verdict. */
  words: Record<Verdict, string>;
  /** The commit that is checked out, or that stands in for it. */
  here: string | null;
  /** How many candidates the first marks left. */
  initial: number;
  culprit?: LogEntry & { files: string[] };
  /** The ends of a range that is worth skipping as a whole. */
  stretch?: string[];
  measured: Measured[];
}

export async function describe(session: Session, status: BisectStatus): Promise<Description> {
  const { backend } = session;
  const bisection = await loadBisection(session);
  const here = bisection?.stored.detachedAt ?? session.refs.head.id;
  const { culprits, next, extension, marked = [], undone = [], disputed } = status;
  const named = [
    ...culprits.slice(0, LISTED_COMMITS),
    ...[...marked, ...undone].slice(0, LISTED_COMMITS).map(({ id }) => id),
    ...[next, extension, disputed?.id, bisection && here].flatMap((id) => id ?? []),
  ];
  // A commit that only the log still names may have been pruned.
  const present = named.filter((id) => bisection?.graph.find(id) !== undefined);
  const description: Description = {
    ...status,
    subjects: new Map(
      (await readCommits(backend, present)).map(({ id, subject }) => [id, subject]),
    ),
    words: await sessionWords(session),
    here,
    initial: status.remaining,
    measured: bisection ? measuredCommits(bisection) : [],
  };
  if (bisection && status.state === 'testing') {
    description.initial = Math.max(status.remaining, await initialSize(session, bisection));
    description.stretch = stretchAfter(bisection, status);
  }
  if (status.state === 'found') {
    const [entry] = await logEntries(session, culprits[0]);
    const [changes] = await backend.changedFiles(culprits);
    description.culprit = { ...entry, files: changes.map(({ path }) => path) };
  }
  return description;
}

export async function sessionWords(session: Session): Promise<Record<Verdict, string>> {
  const terms = (await readBisection(session))?.terms ?? USUAL_TERMS;
  return { good: termFor(terms, 'good'), bad: termFor(terms, 'bad'), skip: 'skipped' };
}

async function initialSize(session: Session, { stored, graph }: Bisection): Promise<number> {
  const first: Record<Verdict, string[]> = { good: [], bad: [], skip: [] };
  for (const step of stored.steps) {
    for (const { term, id } of step.marks) first[verdictFor(stored.terms, term) ?? 'skip'].push(id);
    if (first.good.length > 0 && first.bad.length > 0) break;
  }
  const { marks, scope } = await bisectionOn(session, graph, { ...stored, marks: first });
  const range = bisectSets(graph.dag, marks).range();
  // The older end is in the range, but is no candidate.
  return (scope ? range.and(scope.or(marks.good).or(marks.bad)) : range).count() - 1;
}

function stretchAfter({ graph, marks }: Bisection, { marked }: BisectStatus): string[] | undefined {
  const latest =
    marked?.length === 1 && marked[0].verdict === 'skip' ? graph.find(marked[0].id) : undefined;
  if (latest === undefined) return undefined;
  const untested = bisectSets(graph.dag, marks).untested();
  return stretchToSkip(graph.dag, latest, marks.skip, untested)?.map((commit) =>
    graph.idOf(commit),
  );
}
