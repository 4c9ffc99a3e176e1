import type { AmalgamError } from '../model/errors.js';
import { didYouMean, plural } from '../model/wording.js';
import { definitionFor, skipArguments, type AliasUse, type Vocabulary } from './aliases.js';
import { signatureOf, type Parameter, type RevsetFunction } from './declaration.js';
import { FUNCTIONS } from './functions.js';
import { Limits } from './limits.js';
import { FOREIGN_FUNCTIONS, type Operator } from './operators.js';
import { Scanner } from './scanner.js';
import type { Argument, Node, Range, Shape, Text } from './syntax.js';

export function parse(source: string, vocabulary: Vocabulary): Node {
  const whole = { origin: { source }, start: 0, end: source.length };
  return new Parser(vocabulary, new Limits(source), whole).whole();
}

/** Reads one text: the revset, the definition of an alias, or an argument of one. */
class Parser {
  private readonly scanner: Scanner;

  constructor(
    private readonly vocabulary: Vocabulary,
    private readonly limits: Limits,
    text: Range,
    private readonly use?: AliasUse,
  ) {
    this.scanner = new Scanner(
      text,
      (word) => this.argumentOf(word) !== undefined || vocabulary.isName(word),
    );
  }

  whole(): Node {
    const { scanner } = this;
    if (scanner.peek() === '') throw scanner.fail('the revset is empty');
    const node = this.expression(0);
    if (scanner.peek() === '') return node;
    throw scanner.peek() === ')' ? scanner.fail('this ")" closes nothing') : this.unexpected();
  }

  private expression(minPower: number): Node {
    const { scanner } = this;
    scanner.peek();
    const start = scanner.at;
    return this.limits.nest(scanner.range(start, start + 1), () => {
      let left = this.operand();
      for (let next = scanner.peekOperator(); next; next = scanner.peekOperator()) {
        if (next.operator.power <= minPower || next.operator.kind === 'not') break;
        scanner.at += next.length;
        left = this.applied(next.operator, left, start);
      }
      return left;
    });
  }

  private operand(): Node {
    const { scanner } = this;
    const prefix = scanner.peekOperator();
    const start = scanner.at;
    if (prefix && isPrefix(prefix.operator)) {
      scanner.at += prefix.length;
      return this.applied(prefix.operator, undefined, start);
    }
    if (scanner.take('(')) {
      const inner = this.expression(0);
      this.close(start);
      return inner;
    }
    const quoted = prefix ? undefined : scanner.quoted();
    const word = quoted ?? (prefix ? undefined : scanner.word());
    if (!word) {
      const found = scanner.source.slice(start, start + (prefix?.length ?? 1));
      const place = found === '' ? 'at the end' : `before "${found}"`;
      throw scanner.fail(`a name or a function is missing ${place}`);
    }
    if (!quoted && scanner.take('(')) return this.call(word);
    const replaced = quoted
      ? undefined
      : (this.substituted(word.text)?.whole() ?? this.alias(word));
    return replaced ?? { type: 'name', name: word.text, ...scanner.range(start, word.end) };
  }

  private argumentOf(word: string): Range | undefined {
    return /^\$[1-9]$/.test(word) ? this.use?.args.at(Number(word[1]) - 1) : undefined;
  }

  /** A parser for the argument that a word such as `$1` stands for. */
  private substituted(word: string): Parser | undefined {
    const argument = this.argumentOf(word);
    return argument && this.nested(argument, this.use?.caller);
  }

  /** Expands the word if it is an alias. `opening` is the place of a `(` after it. */
  private alias(word: Text, opening?: number): Node | undefined {
    const { scanner } = this;
    const source = this.vocabulary.aliasOf(word.text, opening !== undefined);
    if (source === undefined) return undefined;
    const args = opening === undefined ? [] : skipArguments(scanner);
    if (opening !== undefined) this.close(opening);
    const use = { name: word.text.toLowerCase(), args, caller: this.use };
    return this.nested(definitionFor(use, source, word), use).whole();
  }

  private nested(text: Range, use: AliasUse | undefined): Parser {
    this.limits.expand(text);
    return new Parser(this.vocabulary, this.limits, text, use);
  }

  /** Reads what follows an operator and makes its node. */
  private applied(operator: Operator, left: Node | undefined, start: number): Node {
    const { scanner } = this;
    const here: Node = { type: 'name', name: 'HEAD', ...scanner.range(scanner.at - 1) };
    const set = left ?? here;
    const required = (): Node => this.expression(operator.power);
    const optional = (): Node | undefined => (this.startsOperand() ? required() : undefined);
    const made = (shape: Shape): Node => this.limits.made({ ...shape, ...scanner.range(start) });
    switch (operator.kind) {
      case 'not':
        return made({ type: 'not', set: required() });
      case 'or':
      case 'and':
        return this.joined(operator.kind, set, required(), start);
      case 'minus':
        return this.joined('and', set, made({ type: 'not', set: required() }), start);
      case 'only':
        return made({ type: 'only', set, other: optional() });
      case 'range':
        return made({ type: 'range', from: left, to: optional() });
      case 'since':
        return made({ type: 'only', set: optional() ?? here, other: set });
      case 'symmetric':
        return made({ type: 'symmetric', set, other: optional() ?? here });
      default: {
        const digits = scanner.match(operator.kind === 'parent' ? /\d+/y : /-?\d+/y)?.[0];
        const node = made({ type: operator.kind, set, n: Number(digits ?? 1) });
        // As in Mercurial, `x^::y` is one operand, so `::x^::y` is its ancestors.
        const next = operator.kind === 'parent' && !digits ? scanner.peekOperator() : undefined;
        if (next?.operator.kind !== 'range') return node;
        scanner.at += next.length;
        return this.applied(next.operator, node, start);
      }
    }
  }

  /** A chain of one operator is one node, however long. */
  private joined(type: 'and' | 'or', left: Node, right: Node, start: number): Node {
    const range = this.scanner.range(start);
    if (left.type !== type) return this.limits.made({ type, terms: [left, right], ...range });
    left.terms.push(right);
    return this.limits.made(Object.assign(left, range), [right]);
  }

  private startsOperand(): boolean {
    const next = this.scanner.peekOperator();
    return next ? isPrefix(next.operator) : !['', ')', ','].includes(this.scanner.peek());
  }

  private call(word: Text): Node {
    const { scanner } = this;
    const opening = scanner.at - 1;
    const declared = FUNCTIONS.get(word.text);
    if (!declared) {
      const expanded = this.alias(word, opening);
      if (expanded) return expanded;
      const known = [...FUNCTIONS.keys(), ...this.vocabulary.aliasNames()];
      const instead = FOREIGN_FUNCTIONS.get(word.text);
      const advice = instead ? `; write ${instead}` : didYouMean(word.text, known);
      throw scanner.fail(`unknown function "${word.text}"${advice}`, word);
    }
    const args: (Argument | undefined)[] = [];
    for (let more = scanner.peek() !== ')'; more; more = scanner.take(',')) {
      if (scanner.peek() === '') break;
      const [position, parameter] = this.nextParameter(declared, args.length);
      args[position] = parameter.kind === 'set' ? this.expression(0) : this.text(parameter);
    }
    this.close(opening);
    const range = scanner.range(word.start);
    const lacking = declared.parameters.find(({ optional }, i) => !optional && !args[i]);
    if (lacking) throw scanner.fail(`${signatureOf(declared)} needs its ${lacking.name}`, range);
    return this.limits.made({ type: 'call', name: declared.name, args: [...args], ...range });
  }

  private nextParameter(declared: RevsetFunction, position: number): [number, Parameter] {
    const { scanner } = this;
    const { parameters } = declared;
    const start = scanner.at;
    const keyword = scanner.match(/([a-z]+)\s*=/y)?.[1];
    const named = parameters.findIndex(({ name }) => name === keyword);
    if (named >= 0) return [named, parameters[named]];
    scanner.at = start;
    const last = parameters.at(-1);
    const parameter = parameters.at(position) ?? (last?.repeats ? last : undefined);
    if (parameter) return [position, parameter];
    const most =
      parameters.length === 0 ? 'no arguments' : `at most ${plural(parameters.length, 'argument')}`;
    throw scanner.fail(`${signatureOf(declared)} takes ${most}`);
  }

  private text(parameter: Parameter): Argument {
    const { scanner } = this;
    const start = scanner.at;
    const quoted = scanner.quoted()?.text;
    const text = quoted ?? scanner.match(/[^,()'"]*/y)?.[0].trim() ?? '';
    const argument = quoted === undefined ? this.substituted(text) : undefined;
    if (argument) return argument.wholeText(parameter);
    const range = scanner.range(start, Math.max(scanner.at, start + 1));
    if (scanner.at === start) throw scanner.fail(`the ${parameter.name} is missing`, range);
    if (scanner.peek() === '(') throw scanner.fail(`put the ${parameter.name} in quotes`, range);
    if (parameter.kind === 'number' && !/^\d+$/.test(text)) {
      throw scanner.fail(`${parameter.name} must be a whole number, 0 or more`, range);
    }
    return { type: 'text', text, ...range };
  }

  private wholeText(parameter: Parameter): Argument {
    const text = this.text(parameter);
    if (this.scanner.peek() === '') return text;
    throw this.scanner.fail(`put the ${parameter.name} in quotes`);
  }

  private close(opening: number): void {
    const { scanner } = this;
    if (scanner.take(')')) return;
    if (scanner.peek() !== '') throw this.unexpected();
    throw scanner.fail('this "(" is never closed', scanner.range(opening, opening + 1));
  }

  private unexpected(): AmalgamError {
    const { scanner } = this;
    const character = scanner.peek();
    if (!',=.'.includes(character))
      return scanner.fail('an operator such as "and" or "or" is missing here');
    return scanner.fail(`unexpected "${character}"; a name that has one needs quotes`);
  }
}

function isPrefix({ kind }: Operator): boolean {
  return kind === 'not' || kind === 'range' || kind === 'since' || kind === 'symmetric';
}
