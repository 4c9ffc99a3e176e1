import { readCommits, type Signature } from '../git/commits.js';
import { bisectLabel, type BisectLabel } from '../model/bisect/sets.js';
import { once } from '../model/collections.js';
import type { ShownEdge } from '../model/graph/shown-edges.js';
import { refNamesByCommit } from '../adapter/graph/ref-names.js';
import { withEdges } from '../revset/drawing.js';
import { inOrder } from '../revset/host.js';
import { Scan, type End } from '../revset/scan.js';
import { openQuery, runQuery, type Query } from './query.js';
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
  /** Only on the commit that a finished bisection names. */
  culprit?: true;
}

/** A commit of a drawing. Commits with higher numbers are drawn first. */
export interface LogNode {
  commit: number;
  entry: LogEntry;
  edges: (ShownEdge & { id: string })[];
}

export interface LogOptions {
  /** Keep only this many, the newest. They stay in the revset's order. */
  maxCount?: number | undefined;
  /** Give the opposite order, which is newest first unless the revset sorts. */
  reverse?: boolean | undefined;
}

/** The result of a revset, worked out only as far as it is read. */
export class CommitList {
  private readonly refNames = once(() => refNamesByCommit(this.session.refs));
  private readonly culprit = once(async () => {
    const { graph, bisection } = this.query;
    if (!bisection) return undefined;
    // A query that only counts has no use for the search, which takes a while to load.
    const { culpritOf } = await import('../adapter/bisect/search.js');
    return culpritOf(this.session, graph, bisection);
  });

  private constructor(
    private readonly session: Session,
    private readonly query: Query,
    private readonly options: LogOptions,
  ) {}

  static async of(session: Session, revset: string, options: LogOptions = {}): Promise<CommitList> {
    return new CommitList(session, await openQuery(session, revset), options);
  }

  async count(): Promise<number> {
    return (await (await this.scan(false)).members()).count();
  }

  async *ids(): AsyncGenerator<string[]> {
    for await (const commits of this.batches()) yield this.idsOf(commits);
  }

  async *entries(): AsyncGenerator<LogEntry[]> {
    for await (const commits of this.batches()) yield this.entriesOf(commits);
  }

  /** Tipmost first, whatever the revset's order. */
  async *nodes(): AsyncGenerator<LogNode[]> {
    const { graph } = this.query;
    for await (const drawn of withEdges(graph.dag, await this.scan(false))) {
      const entries = await this.entriesOf(drawn.map(({ commit }) => commit));
      yield drawn.map(({ commit, edges }, i) => ({
        commit,
        entry: entries[i],
        edges: edges.map((edge) => ({ ...edge, id: graph.idOf(edge.to) })),
      }));
    }
  }

  private async scan(needsOrder: boolean): Promise<Scan> {
    const { query, options } = this;
    const maxCount = options.maxCount ?? undefined;
    if (maxCount === undefined) return query.scan(needsOrder);
    const { dag } = query.graph;
    const newest = dag.setOf(await (await query.scan(false)).take('last', maxCount));
    return new Scan(dag, newest, needsOrder ? (await query.order(newest)).order : undefined);
  }

  /** None is empty. */
  private async *batches(): AsyncGenerator<number[]> {
    const start: End = this.options.reverse ? 'last' : 'first';
    for await (const { members } of (await this.scan(true)).batchesFrom(start)) {
      if (members.length > 0) yield members;
    }
  }

  private idsOf(commits: number[]): string[] {
    return commits.map((commit) => this.query.graph.idOf(commit));
  }

  private async entriesOf(commits: number[]): Promise<LogEntry[]> {
    const { backend, refs } = this.session;
    const { graph, bisection } = this.query;
    const culprit = await this.culprit();
    const texts = await readCommits(backend, this.idsOf(commits));
    return texts.map(({ id, author, subject }, i) => ({
      id,
      parents: this.idsOf(graph.dag.parentsOf(commits[i])),
      refs: [...(id === refs.head.id ? ['HEAD'] : []), ...(this.refNames().get(id) ?? [])],
      author: { name: author.name, email: author.email },
      date: isoDate(author),
      subject,
      bisect: bisection && bisectLabel(this.query.bisect(), commits[i]),
      ...(commits[i] === culprit && { culprit: true as const }),
    }));
  }
}

export async function selectIds(session: Session, revset: string): Promise<string[]> {
  const { graph, selection } = await runQuery(session, revset);
  return Array.from(inOrder(selection), (commit) => graph.idOf(commit));
}

export async function countCommits(session: Session, revset: string): Promise<number> {
  return (await CommitList.of(session, revset)).count();
}

export async function logEntries(
  session: Session,
  revset: string,
  options?: LogOptions,
): Promise<LogEntry[]> {
  const batches: LogEntry[][] = [];
  const commits = await CommitList.of(session, revset, options);
  // Uncopied, each subject would keep the whole text of its commit in memory.
  for await (const batch of commits.entries()) batches.push(structuredClone(batch));
  return batches.flat();
}

function isoDate({ time, zone }: Signature): string {
  const local = new Date((time + zone * 60) * 1000);
  const text = (Number.isNaN(local.getTime()) ? new Date(0) : local).toISOString().slice(0, -5);
  const [hours, minutes] = [Math.trunc(Math.abs(zone) / 60), Math.abs(zone) % 60];
  return `${text}${zone < 0 ? '-' : '+'}${[hours, minutes].map((n) => String(n).padStart(2, '0')).join(':')}`;
}
