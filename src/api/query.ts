// Runs a revset: parse it, resolve its names, load the graph that they need, evaluate.
import { readBisection, type StoredBisection } from '../git/bisect/state.js';
import { isTagBranch, TAG_BRANCH } from '../git/refs.js';
import type { CommitSet } from '../model/graph/commit-set.js';
import type { Graph } from '../model/graph/commit-table.js';
import { AmalgamError } from '../model/errors.js';
import { REMOVED } from '../model/tags/tag-value.js';
import { Evaluator } from '../revset/evaluate.js';
import type { RevsetHost, Selection } from '../revset/host.js';
import type { Scan } from '../revset/scan.js';
import { nodesOf, textOf, type Node } from '../revset/syntax.js';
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

/** A revset that is ready to be evaluated, as a whole or from one end. */
export interface Query extends Loaded {
  select(): Promise<Selection>;
  scan(needsOrder: boolean): Promise<Scan>;
  /** Puts some of the result in the revset's order. */
  order(members: CommitSet): Promise<Selection>;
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
  settings: boolean;
  workingParents: boolean;
  /** The tag branch is no part of the history, unless a function is given its very name. */
  tagBranch: boolean;
}

export async function openQueries(session: Session): Promise<Queries> {
  const names = new Names(session);
  const { host, graph, bisection } = await load(session, names, {
    liveTags: true,
    settings: true,
    workingParents: true,
    tagBranch: false,
  });
  names.confineTo(graph);
  const snapshotHost = { ...host, holder: 'snapshot' as const };
  const select = async (source: string): Promise<Selection> => {
    const root = await names.parse(source);
    await prepare(session, names, root);
    return new Evaluator(snapshotHost).select(root);
  };
  return { graph, bisection, select };
}

/** The graph of one revset also holds the commits that it names, even if no ref reaches them. */
export async function openQuery(session: Session, source: string): Promise<Query> {
  const names = new Names(session);
  return queryOf(session, await names.parse(source), names);
}

export async function runQuery(session: Session, source: string): Promise<QueryResult> {
  const query = await openQuery(session, source);
  return { ...query, selection: await query.select() };
}

/** The last commit of a revset. A plain name is resolved without reading the history. */
export async function selectOne(session: Session, source: string): Promise<string> {
  const names = new Names(session);
  const root = await names.parse(source);
  if (root.type === 'name') {
    await names.resolve(root.name);
    const id = names.resolved.get(root.name);
    if (id !== undefined && (await session.backend.peel([id]))[0]?.type === 'commit') return id;
  } else if (/^[\w/.@-]+([~^]\d*)+$/.test(source)) {
    const id = await session.backend.resolve(source);
    if (id !== null) return id;
  }
  const query = await queryOf(session, root, names);
  const last = (await (await query.scan(true)).take('last', 1)).at(0);
  if (last === undefined) throw new AmalgamError('bad-revset', `"${source}" selects no commit`);
  return query.graph.idOf(last);
}

async function queryOf(session: Session, root: Node, names: Names): Promise<Query> {
  await prepare(session, names, root);
  const loaded = await load(session, names, needsOf(root));
  const evaluator = new Evaluator(loaded.host);
  return {
    ...loaded,
    select: () => evaluator.select(root),
    scan: (needsOrder) => evaluator.scan(root, needsOrder),
    order: (members) => evaluator.order(root, members),
  };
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
    settings: calls.some(({ name }) => name === 'branch'),
    workingParents: calls.some(({ name, args }) => /^p(arents|2)$/.test(name) && args.length === 0),
    tagBranch: calls.some(
      ({ name, args: [arg] }) =>
        /^(bookmark|remotebranch|branch)$/.test(name) && textOf(arg).endsWith(TAG_BRANCH),
    ),
  };
}

async function load(session: Session, names: Names, needs: Needs): Promise<Loaded> {
  const tags = needs.liveTags ? await names.liveTags() : new Map<string, string>();
  const merging = needs.workingParents ? await session.backend.resolve('MERGE_HEAD') : null;
  const workingParents = [session.refs.head.id, merging].filter((id) => id !== null);
  const bisection = await readBisection(session);
  const settings = needs.settings ? await names.readSettings() : session.config;
  const tagBranchTips = needs.tagBranch
    ? [...session.refs.all].filter(([ref]) => isTagBranch(ref)).map(([, { peeled }]) => peeled)
    : [];
  const named = [...names.resolved.values(), ...tags.values(), ...workingParents, ...tagBranchTips];
  const graph = await session.graph(
    named.filter((id) => id !== REMOVED),
    markedIds(bisection),
  );
  const host = revsetHost(session, {
    graph,
    names,
    tags,
    workingParents,
    bisection,
    ignoredRemotes: settings.all('amalgam.ignoreRemote'),
    withTagBranch: needs.tagBranch,
  });
  return { host, graph, bisection };
}
