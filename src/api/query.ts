// Runs a revset: parse it, resolve its names, load the graph that they need, evaluate.
import { readBisection, type StoredBisection } from '../git/bisect-state.js';
import type { Graph } from '../model/commit-table.js';
import { AmalgamError } from '../model/errors.js';
import { REMOVED } from '../model/tag-value.js';
import { evaluate } from '../revset/evaluate.js';
import { inOrder, type RevsetHost, type Selection } from '../revset/host.js';
import { nodesOf, type Node } from '../revset/syntax.js';
import { markedIds } from '../adapter/bisect/marks.js';
import { revsetHost } from './revset-host.js';
import { Names } from './revset-names.js';
import type { Session } from '../adapter/session.js';

/** One loaded graph, and what revsets need besides. */
interface Loaded {
  host: RevsetHost;
  graph: Graph;
  bisection: StoredBisection | null;
}

export interface QueryResult extends Loaded {
  selection: Selection;
}

/** Runs any number of revsets on one graph, so that all their sets belong to one `Dag`. */
export interface Queries {
  graph: Graph;
  bisection: StoredBisection | null;
  /** Starts a process only to read what commits hold, or for a name such as `@{1}`. */
  select(revset: string): Promise<Selection>;
}

/** What costs a process to read, and so is left out unless a revset may use it. */
interface Needs {
  liveTags: boolean;
  workingParents: boolean;
}

export async function openQueries(session: Session): Promise<Queries> {
  const names = new Names(session);
  const { host, graph, bisection } = await load(session, names, {
    liveTags: true,
    workingParents: true,
  });
  names.confineTo(graph);
  const snapshotHost = { ...host, holder: 'snapshot' as const };
  const select = async (source: string): Promise<Selection> => {
    const root = await names.parse(source);
    await prepare(session, names, root);
    return evaluate(source, root, snapshotHost);
  };
  return { graph, bisection, select };
}

/** Runs one revset. Its graph also holds the commits that it names, even if no ref reaches them. */
export async function runQuery(session: Session, source: string): Promise<QueryResult> {
  const names = new Names(session);
  return run(session, source, await names.parse(source), names);
}

/** The last commit of a revset. A plain name is resolved without reading the history. */
export async function selectOne(session: Session, source: string): Promise<string> {
  const names = new Names(session);
  const root = await names.parse(source);
  if (root.type === 'name') {
    await names.resolve(root.name);
    const id = names.resolved.get(root.name);
    if (id !== undefined && (await session.backend.peel([id]))[0]?.type === 'commit') return id;
  } else if (/^[\w/.@-]+([~^]\d*)+$/.test(source) && session.backend.git) {
    const id = await session.backend.resolve(source);
    if (id !== null) return id;
  }
  const { graph, selection } = await run(session, source, root, names);
  const last = inOrder(selection).at(-1);
  if (last === undefined) throw new AmalgamError('bad-revset', `"${source}" selects no commit`);
  return graph.idOf(last);
}

async function run(
  session: Session,
  source: string,
  root: Node,
  names: Names,
): Promise<QueryResult> {
  await prepare(session, names, root);
  const loaded = await load(session, names, needsOf(root));
  return { ...loaded, selection: await evaluate(source, root, loaded.host) };
}

async function prepare(session: Session, names: Names, root: Node): Promise<void> {
  await names.resolveAll(root);
  if ([...nodesOf(root)].some(({ type }) => type !== 'name' && type !== 'or'))
    session.warnIfShallow();
}

function needsOf(root: Node): Needs {
  const calls = [...nodesOf(root)].filter((node) => node.type === 'call');
  return {
    liveTags: calls.some(({ name }) => name === 'tag'),
    workingParents: calls.some(({ name, args }) => /^p(arents|2)$/.test(name) && args.length === 0),
  };
}

async function load(session: Session, names: Names, needs: Needs): Promise<Loaded> {
  const tags = needs.liveTags ? await names.liveTags() : new Map<string, string>();
  const merging = needs.workingParents ? await session.backend.resolve('MERGE_HEAD') : null;
  const workingParents = [session.refs.head.id, merging].filter((id) => id !== null);
  const bisection = await readBisection(session);
  const { resolved } = names;
  const graph = await session.graph(
    [...resolved.values(), ...tags.values(), ...workingParents].filter((id) => id !== REMOVED),
    markedIds(bisection),
  );
  const host = revsetHost(session, { graph, resolved, tags, workingParents, bisection });
  return { host, graph, bisection };
}
