import { readCommits, type Signature } from '../git/commits.js';
import { bisectLabel, type BisectLabel } from '../model/bisect-sets.js';
import { shownEdges } from '../model/shown-edges.js';
import { inOrder } from '../revset/host.js';
import { refNamesByCommit } from './heads/report.js';
import { runQuery, type QueryResult } from './query.js';
import type { Session } from '../adapter/session.js';

export interface LogEntry {
  id: string;
  parents: string[];
  refs: string[];
  author: { name: string; email: string };
  /** The author date, in ISO 8601 and the author's time zone. */
  date: string;
  subject: string;
  /** Null outside a bisection, and for a commit that has no part in it. */
  bisect: BisectLabel | null;
}

export interface LogEdge {
  id: string;
  /** The edge passes through commits that are not in the set. */
  hidden: boolean;
}

/** The first batch is small so that a pager has a screen to show at once. */
const [FIRST_BATCH, LATER_BATCHES] = [200, 20_000];

/** The result of a revset, read out as far as it is wanted. */
export class CommitList {
  private constructor(
    private readonly session: Session,
    private readonly result: QueryResult,
  ) {}

  static async of(session: Session, revset: string): Promise<CommitList> {
    return new CommitList(session, await runQuery(session, revset));
  }

  count(): number {
    return this.result.selection.set.count();
  }

  *ids(): Generator<string[]> {
    for (const batch of batchesOf(inOrder(this.result.selection))) {
      yield batch.map((commit) => this.result.graph.idOf(commit));
    }
  }

  /** `tipmostFirst` overrides the set's own order, as a drawing must. */
  async *entries(tipmostFirst = false): AsyncGenerator<LogEntry[]> {
    const { session } = this;
    const { graph, selection, host, bisection } = this.result;
    const names = refNamesByCommit(session);
    for (const batch of batchesOf(
      tipmostFirst ? selection.set.toArray().reverse() : inOrder(selection),
    )) {
      const ids = batch.map((commit) => graph.idOf(commit));
      yield (await readCommits(session.backend, ids)).map(({ id, author, subject }, i) => ({
        id,
        parents: graph.dag.parentsOf(batch[i]).map((parent) => graph.idOf(parent)),
        refs: [...(id === session.refs.head.id ? ['HEAD'] : []), ...(names.get(id) ?? [])],
        author: { name: author.name, email: author.email },
        date: isoDate(author),
        subject,
        bisect: bisection && bisectLabel(host.bisect(), batch[i]),
      }));
    }
  }

  /** Gives the edges to draw from a commit of the set. */
  edges(): (id: string) => LogEdge[] {
    const { graph, selection } = this.result;
    const edges = shownEdges(graph.dag, selection.set);
    return (id) =>
      (edges.get(graph.find(id) ?? -1) ?? []).map(({ to, hidden }) => ({
        id: graph.idOf(to),
        hidden,
      }));
  }
}

function* batchesOf(commits: Int32Array): Generator<number[]> {
  if (commits.length > 0) yield [...commits.subarray(0, FIRST_BATCH)];
  for (let at = FIRST_BATCH; at < commits.length; at += LATER_BATCHES) {
    yield [...commits.subarray(at, at + LATER_BATCHES)];
  }
}

function isoDate({ time, zone }: Signature): string {
  const local = new Date((time + zone * 60) * 1000);
  const text = (Number.isNaN(local.getTime()) ? new Date(0) : local).toISOString().slice(0, -5);
  const [hours, minutes] = [Math.trunc(Math.abs(zone) / 60), Math.abs(zone) % 60];
  return `${text}${zone < 0 ? '-' : '+'}${[hours, minutes].map((n) => String(n).padStart(2, '0')).join(':')}`;
}

export async function selectIds(session: Session, revset: string): Promise<string[]> {
  return [...(await CommitList.of(session, revset)).ids()].flat();
}

export async function countCommits(session: Session, revset: string): Promise<number> {
  return (await CommitList.of(session, revset)).count();
}

export async function logEntries(session: Session, revset: string): Promise<LogEntry[]> {
  const batches: LogEntry[][] = [];
  for await (const batch of (await CommitList.of(session, revset)).entries()) batches.push(batch);
  return batches.flat();
}
