// A revset may come from other people, so its length and depth are bounded, aliases included.
import { AmalgamError } from '../model/errors.js';
import { childrenOf, mistake, type Node, type Range } from './syntax.js';

const MAX_LENGTH = 100_000;
const MAX_NESTING = 200;

export class Limits {
  private depth = 0;
  private expanded = 0;
  private readonly heights = new WeakMap<Node, number>();

  constructor(source: string) {
    if (source.length <= MAX_LENGTH) return;
    const message = `the revset has ${source.length} characters, over the limit of ${MAX_LENGTH}`;
    throw new AmalgamError('bad-revset', message);
  }

  /** Counts the text of an alias, or of an argument, each time that it is parsed. */
  expand({ start, end }: Range): void {
    this.expanded += end - start;
    if (this.expanded <= MAX_LENGTH) return;
    const message = `the aliases expand to more than the limit of ${MAX_LENGTH} characters`;
    throw new AmalgamError('bad-revset', message);
  }

  /** Bounds the parser's recursion. */
  nest(at: Range, parse: () => Node): Node {
    if (++this.depth > MAX_NESTING) throw tooDeep(at);
    const node = parse();
    this.depth--;
    return node;
  }

  /** Bounds the evaluator's: `x^^^` is a tall tree, though parsing it needs no recursion. */
  made(node: Node, newChildren = childrenOf(node)): Node {
    const heightOf = (other: Node): number => this.heights.get(other) ?? 0;
    const height = newChildren.reduce(
      (most, child) => Math.max(most, heightOf(child) + 1),
      heightOf(node),
    );
    if (height > MAX_NESTING) throw tooDeep(node);
    this.heights.set(node, height);
    return node;
  }
}

function tooDeep(at: Range): AmalgamError {
  return mistake(at, `the revset nests deeper than the limit of ${MAX_NESTING}`);
}
