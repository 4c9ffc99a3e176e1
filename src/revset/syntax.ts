import { AmalgamError, type ErrorCode } from '../model/errors.js';

export interface Range {
  start: number;
  end: number;
  /** The text that the offsets count in. */
  origin: Origin;
}

/** The revset as it was given, or the definition of an alias. */
export interface Origin {
  source: string;
  /** The config key of the alias. */
  key?: string | undefined;
}

export interface Text extends Range {
  text: string;
}

/** What a call's argument was parsed as depends on the parameter that it fills. */
export type Argument = Node | (Text & { type: 'text' });

export type Node = Range & Shape;

export type Shape =
  | { type: 'name'; name: string }
  | { type: 'call'; name: string; args: (Argument | undefined)[] }
  | { type: 'and'; terms: Node[] }
  | { type: 'or'; terms: Node[] }
  | { type: 'not'; set: Node }
  | { type: 'range'; from: Node | undefined; to: Node | undefined }
  | { type: 'only' | 'symmetric'; set: Node; other: Node | undefined }
  | { type: 'parent' | 'ancestor'; set: Node; n: number };

export function childrenOf(node: Node): Node[] {
  switch (node.type) {
    case 'name':
      return [];
    case 'call':
      return node.args.filter((arg): arg is Node => arg !== undefined && arg.type !== 'text');
    case 'and':
    case 'or':
      return node.terms;
    case 'range':
      return [node.from, node.to].filter((end) => end !== undefined);
    case 'only':
    case 'symmetric':
      return node.other ? [node.set, node.other] : [node.set];
    default:
      return [node.set];
  }
}

/** The text of an argument, which for a set is its name if it is a bare one, and else empty. */
export function textOf(arg: Argument | undefined): string {
  return arg?.type === 'text' ? arg.text : arg?.type === 'name' ? arg.name : '';
}

export function* nodesOf(root: Node): Generator<Node> {
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    yield node;
    for (const child of childrenOf(node)) pending.push(child);
  }
}

export function mistake(
  { start, end, origin }: Range,
  message: string,
  code: ErrorCode = 'bad-revset',
): AmalgamError {
  const place = origin.key === undefined ? '' : `in ${origin.key}: `;
  return new AmalgamError(code, place + message, { span: { text: origin.source, start, end } });
}
