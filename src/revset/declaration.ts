import type { CommitSet } from '../model/graph/commit-set.js';
import type { Dag } from '../model/graph/dag.js';
import type { AmalgamError, ErrorCode } from '../model/errors.js';
import type { RevsetHost, Selection } from './host.js';
import type { Scan } from './scan.js';

export type FunctionGroup = 'graph' | 'order' | 'names' | 'content';

/**
 * A filter judges each commit of `within` on its own, so it can be run on a few at a time.
 * A wrapper passes `within` on to its argument. Any other function gives its whole result at once.
 */
export type Role = 'filter' | 'wrapper' | 'whole';

export interface Parameter {
  name: string;
  kind: 'set' | 'text' | 'number';
  optional: boolean;
  repeats: boolean;
}

/** One call, as its function sees it. Arguments are evaluated when asked for. */
export interface Call {
  host: RevsetHost;
  dag: Dag;
  /** Only these commits of the result matter, so a filter need look at no others. */
  within: CommitSet;
  /** Whether the order of the result matters. */
  needsOrder: boolean;
  /** The highest cost of the function and of those in its arguments. */
  cost: number;
  count: number;
  has(position: number): boolean;
  set(position: number): Promise<CommitSet>;
  /** For reading only as much of an argument as is needed. */
  scan(position: number, needsOrder: boolean): Promise<Scan>;
  /** For a wrapper: the argument's commits in `within`. Unless `settle`d, they may be candidates. */
  wrapped(position: number, settle?: boolean): Promise<Selection>;
  /** What `make` gave the first time. A filter is called once for each batch of a scan. */
  kept<T>(make: () => Promise<T>): Promise<T>;
  /** Also of a set that is a bare name; empty for any other set. */
  text(position: number): string;
  number(position: number, fallback: number): number;
  commitsOf(ids: Iterable<string>): CommitSet;
  fail(position: number, message: string, code?: ErrorCode): AmalgamError;
}

type Result = CommitSet | Selection;

export interface Declaration {
  help: string;
  run(call: Call): Result | Promise<Result>;
  /** One of `COST`, if it reads more than the graph. */
  cost?: number;
  role?: Role;
}

/** By signature, such as `limit(set, n?, offset?)` or `ancestor(set...)`. */
export type Declarations = Record<string, Declaration>;

export interface RevsetFunction extends Required<Declaration> {
  name: string;
  group: FunctionGroup;
  parameters: Parameter[];
}

/** What a function reads. The terms of an `and` or an `or` run from the cheapest up. */
export const COST = { graph: 0, commits: 1, trees: 2, blobs: 3 };

/** A parameter's name gives its kind. Any other is text. */
const KINDS: Record<string, Parameter['kind']> = {
  set: 'set',
  excluded: 'set',
  branch: 'set',
  startrev: 'set',
  n: 'number',
  depth: 'number',
  offset: 'number',
};

export function declareAll(group: FunctionGroup, declarations: Declarations): RevsetFunction[] {
  const role = group === 'content' ? 'filter' : 'whole';
  return Object.entries(declarations).map(([signature, declaration]) => {
    const [name, ...words] = signature.split(/[(), ]+/).filter(Boolean);
    return {
      name,
      group,
      parameters: words.map(parameterOf),
      cost: COST.graph,
      role,
      ...declaration,
    };
  });
}

function parameterOf(word: string): Parameter {
  const name = word.replace(/\W+$/, '');
  return {
    name,
    kind: KINDS[name] ?? 'text',
    optional: word !== name,
    repeats: word.endsWith('...'),
  };
}

export function signatureOf({ name, parameters }: RevsetFunction): string {
  const words = parameters.map((p) =>
    p.repeats ? `${p.name}...` : p.optional ? `[${p.name}]` : p.name,
  );
  return `${name}(${words.join(', ')})`;
}
