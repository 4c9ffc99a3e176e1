import type { CommitSet } from '../model/commit-set.js';
import type { Dag } from '../model/dag.js';
import type { AmalgamError, ErrorCode } from '../model/errors.js';
import type { RevsetHost, Selection } from './host.js';

export type FunctionGroup = 'graph' | 'order' | 'names' | 'content';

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
  count: number;
  has(position: number): boolean;
  set(position: number): Promise<CommitSet>;
  selection(position: number, within?: CommitSet): Promise<Selection>;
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
  run(call: Call): Result | Promise<Result>;
}

const KINDS: Record<string, Parameter['kind']> = {
  set: 'set',
  excluded: 'set',
  branch: 'set',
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
  cost = 0,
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
  return { name, group, parameters, help, cost, run };
}

export function signatureOf({ name, parameters }: RevsetFunction): string {
  const words = parameters.map((p) =>
    p.repeats ? `${p.name}...` : p.optional ? `[${p.name}]` : p.name,
  );
  return `${name}(${words.join(', ')})`;
}
