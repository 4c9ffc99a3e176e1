// Runs a revset: parse it, resolve its names, load the graph that they need, evaluate.
import { readBisection, type StoredBisection } from '../git/bisect-state.js';
import { TAGS } from '../git/refs.js';
import type { Graph } from '../model/commit-table.js';
import { AmalgamError } from '../model/errors.js';
import { isObjectId, REMOVED } from '../model/tag-value.js';
import { evaluate } from '../revset/evaluate.js';
import { inOrder, type RevsetHost, type Selection } from '../revset/host.js';
import { checkLength, parse } from '../revset/parse.js';
import { compoundWords } from '../revset/scanner.js';
import { nodesOf, type Node } from '../revset/syntax.js';
import { markedIds } from '../adapter/bisect/marks.js';
import { revsetHost } from './revset-host.js';
import type { Session } from '../adapter/session.js';

export interface QueryResult {
  host: RevsetHost;
  graph: Graph;
  selection: Selection;
  bisection: StoredBisection | null;
}

const SHORT_ID = /^[0-9a-f]{4,64}$/i;

class Names {
  readonly resolved = new Map<string, string>();
  tags: Map<string, string> | undefined;

  constructor(private readonly session: Session) {}

  async parse(source: string): Promise<Node> {
    checkLength(source);
    const { refs } = this.session;
    if (compoundWords(source).some((word) => refs.expand(word) === undefined))
      await this.liveTags();
    return parse(
      source,
      (word) =>
        refs.expand(word) !== undefined ||
        /^(\.|@|tip|[A-Z_]*HEAD)$|^[^{]*[@^]\{[^{}]*\}$/.test(word) ||
        SHORT_ID.test(word) ||
        this.tags?.has(word) === true,
    );
  }

  /** Git's names come first, then tags that only the tag file or the remote has. */
  async resolve(name: string): Promise<void> {
    if (this.resolved.has(name)) return;
    const { refs, backend } = this.session;
    const isHere = name === 'HEAD' || name === '.' || name === '@';
    const ref = isHere || isObjectId(name) ? undefined : refs.expand(name);
    if (ref === TAGS + name && refs.all.has(`refs/heads/${name}`)) {
      this.session.warn(`"${name}" is both a tag and a branch; taking the tag, as Git does`);
    }
    let id = isHere ? refs.head.id : refs.commitOf(ref ?? '');
    if (id === undefined && name !== 'tip') {
      id = (await backend.resolve(name)) ?? (await this.liveTags()).get(name);
    }
    if (id) this.resolved.set(name, id);
  }

  /** Full ids in one question, since a script may pass thousands. */
  async resolveIds(names: string[]): Promise<void> {
    const ids = names.filter(
      (name) => name.length === this.session.backend.layout.idLength && isObjectId(name),
    );
    (await this.session.backend.peel(ids)).forEach((found, i) => {
      if (found?.type === 'commit') this.resolved.set(ids[i], found.id);
    });
  }

  async resolvePrefix(prefix: string): Promise<void> {
    // The form that `git describe` prints can only be an id, even if a branch is named alike.
    const id = SHORT_ID.test(prefix) ? await this.session.backend.resolve(`id-0-g${prefix}`) : null;
    if (id) this.resolved.set(`id(${prefix})`, id);
  }

  async liveTags(): Promise<Map<string, string>> {
    if (this.tags) return this.tags;
    const { listTags } = await import('./tags/list.js');
    const tags = (await listTags(this.session)).filter(({ id }) => id !== null);
    this.tags = new Map(
      tags.map(({ name, id, missing }) => [name, missing ? REMOVED : (id ?? REMOVED)]),
    );
    return this.tags;
  }
}

export async function runQuery(session: Session, source: string): Promise<QueryResult> {
  const names = new Names(session);
  return run(session, source, await names.parse(source), names);
}

async function run(
  session: Session,
  source: string,
  root: Node,
  names: Names,
): Promise<QueryResult> {
  const nodes = [...nodesOf(root)];
  const mentioned = nodes.flatMap((node) => (node.type === 'name' ? [node.name] : []));
  const calls = nodes.filter((node) => node.type === 'call');
  await names.resolveIds(mentioned);
  for (const name of mentioned) await names.resolve(name);
  for (const { name, args } of calls) {
    if (name === 'id' && args[0]?.type === 'text') await names.resolvePrefix(args[0].text);
  }
  const tags = calls.some(({ name }) => name === 'tag')
    ? await names.liveTags()
    : new Map<string, string>();
  const usesWorkTree = calls.some(
    ({ name, args }) => /^p(arents|2)$/.test(name) && args.length === 0,
  );
  const merging = usesWorkTree ? await session.backend.resolve('MERGE_HEAD') : null;
  const workingParents = [session.refs.head.id, merging].filter((id) => id !== null);
  const bisection = await readBisection(session);

  if (nodes.some(({ type }) => type !== 'name' && type !== 'or')) session.warnIfShallow();
  const named = [...names.resolved.values(), ...tags.values(), ...workingParents];
  const graph = await session.graph(
    named.filter((id) => id !== REMOVED),
    markedIds(bisection),
  );
  const host = revsetHost(session, {
    graph,
    resolved: names.resolved,
    tags,
    workingParents,
    bisection,
  });
  return { host, graph, bisection, selection: await evaluate(source, root, host) };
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
