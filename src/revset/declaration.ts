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

export interface RevsetFunction {
  name: string;
  group: FunctionGroup;
  parameters: Parameter[];
  help: string;
  /** 0 for the graph, 1 for reading commits, 2 for their files, 3 for the files' content. */
  cost: number;
  role: Role;
  run(call: Call): Result | Promise<Result>;
}

export const CONTENT_COST = 3;

const KINDS: Record<string, Parameter['kind']> = {
  set: 'set',
  excluded: 'set',
  branch: 'set',
  startrev: 'set',
  n: 'number',
  depth: 'number',
  offset: 'number',
};

/** A signature reads `limit(set, n?, offset?)` or `ancestor(set...)`. Names give the kinds. */
export function declare(
  group: FunctionGroup,
  signature: string,
  help: string,
  run: RevsetFunction['run'],
  { cost = 0, role = 'whole' }: { cost?: number; role?: Role } = {},
): RevsetFunction {
  const [name, ...words] = signature.split(/[(), ]+/).filter(Boolean);
  const parameters = words.map((word): Parameter => {
    const bare = word.replace(/\W+$/, '');
    return {
      name: bare,
      kind: KINDS[bare] ?? 'text',
      optional: word !== bare,
      repeats: word.endsWith('...'),
    };
  });
  return { name, group, parameters, help, cost, role, run };
}

export function signatureOf({ name, parameters }: RevsetFunction): string {
  const words = parameters.map((p) =>
    p.repeats ? `${p.name}...` : p.optional ? `[${p.name}]` : p.name,
  );
  return `${name}(${words.join(', ')})`;
}
