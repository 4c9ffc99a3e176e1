// Runs a revset: parse it, resolve its names, load the graph that they need, evaluate.
import type { CommitSet } from '../model/graph/commit-set.js';
import type { Graph } from '../model/graph/commit-table.js';
import { AmalgamError } from '../model/errors.js';
import { Evaluator } from '../revset/evaluate.js';
import type { Selection } from '../revset/host.js';
import type { Scan } from '../revset/scan.js';
import type { Node } from '../revset/syntax.js';
import { loadHost, needsOf, type LoadedHost } from './revset-host.js';
import { Names } from './revset-names.js';
import type { Session } from '../adapter/session.js';

/** A revset that is ready to be evaluated, as a whole or from one end. */
export interface Query extends LoadedHost {
  select(): Promise<Selection>;
  scan(needsOrder: boolean): Promise<Scan>;
  /** Puts some of the result in the revset's order. */
  order(members: CommitSet): Promise<Selection>;
}

export async function openQuery(session: Session, source: string): Promise<Query> {
  const names = new Names(session);
  return queryOf(session, await names.parse(source), names);
}

export async function runQuery(
  session: Session,
  source: string,
): Promise<{ graph: Graph; selection: Selection }> {
  const query = await openQuery(session, source);
  return { graph: query.graph, selection: await query.select() };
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
  await names.resolveAll(root);
  const host = await loadHost(session, names, needsOf(root));
  const evaluator = new Evaluator(host);
  return {
    ...host,
    select: () => evaluator.select(root),
    scan: (needsOrder) => evaluator.scan(root, needsOrder),
    order: (members) => evaluator.order(root, members),
  };
}
