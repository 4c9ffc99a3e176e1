import type { AmalgamError } from '../model/errors.js';
import { FOREIGN_SYNTAX, OPERATORS, type Operator } from './operators.js';
import { mistake, type Origin, type Range, type Text } from './syntax.js';

// Git's `@{…}` and `^{…}` belong to the name. A dot does unless another follows it.
const NAME_PART = String.raw`(?:[@^]\{[^{}]*\}|[^\s()!&|%^~:,'"=#.]|\.(?!\.))`;
const WORD = new RegExp(`${NAME_PART}+`, 'y');
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r' };
/** How many `-` and `+` a name may hold and still be found inside a longer word. */
const MAX_JOINTS = 12;

export class Scanner {
  at: number;
  /** The text up to the end of the part that is being read. */
  readonly source: string;
  readonly origin: Origin;
  /** Where the names end inside a word that turned out to be an expression. */
  private nameEnds = new Map<number, number>();

  constructor(
    { origin, start, end }: Range,
    private readonly isName: (word: string) => boolean,
  ) {
    this.origin = origin;
    this.source = origin.source.slice(0, end);
    this.at = start;
  }

  range(start: number, end = this.at): Range {
    return { start, end, origin: this.origin };
  }

  fail(message: string, range = this.range(this.at, this.at + 1)): AmalgamError {
    return mistake(range, message);
  }

  /** The next character that is not a space; empty at the end. */
  peek(): string {
    while (/\s/.test(this.source.charAt(this.at))) this.at++;
    return this.source.charAt(this.at);
  }

  take(symbol: string): boolean {
    if (this.peek() !== symbol) return false;
    this.at++;
    return true;
  }

  /** Takes what a sticky pattern matches here. */
  match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.source);
    if (found) this.at += found[0].length;
    return found;
  }

  peekOperator(): { operator: Operator; length: number } | undefined {
    this.peek();
    const ahead = this.source.slice(this.at, this.at + 4);
    const foreign = FOREIGN_SYNTAX.find(([pattern]) => pattern.test(ahead));
    if (foreign) throw this.fail(foreign[1]);
    for (const operator of OPERATORS) {
      const spelling = operator.spellings.find((text) =>
        /^\w/.test(text)
          ? ahead.startsWith(text) && this.wordHere() === text
          : ahead.startsWith(text),
      );
      if (spelling) return { operator, length: spelling.length };
    }
    return undefined;
  }

  /** A name, or a function's. `main-v1` is one name unless both parts are and the whole is not. */
  word(): Text | undefined {
    const start = this.at;
    if (!this.nameEnds.has(start)) {
      const whole = this.wordHere();
      if (whole === '') return undefined;
      this.nameEnds = this.split(whole) ?? new Map([[start, start + whole.length]]);
    }
    this.at = this.nameEnds.get(start) ?? start;
    return { text: this.source.slice(start, this.at), ...this.range(start) };
  }

  quoted(): Text | undefined {
    this.peek();
    const start = this.at;
    const opening = this.match(/r?['"]/y)?.[0];
    if (opening === undefined) return undefined;
    const quote = opening.at(-1);
    let text = '';
    for (; this.source[this.at] !== quote; this.at++) {
      if (this.at >= this.source.length)
        throw this.fail('this quote is never closed', this.range(start, start + 1));
      if (this.source[this.at] !== '\\') text += this.source[this.at];
      else {
        const next = this.source.charAt(++this.at);
        const meant = /['"\\]/.test(next) ? next : ESCAPES[next];
        text += (opening[0] === 'r' ? undefined : meant) ?? `\\${next}`;
      }
    }
    return { text, ...this.range(start, ++this.at) };
  }

  private wordHere(): string {
    WORD.lastIndex = this.at;
    return WORD.exec(this.source)?.[0] ?? '';
  }

  /** Where the names end in a word such as `a-b+c`, if it is made of names. The longest win. */
  private split(word: string): Map<number, number> | undefined {
    if (!/[-+]/.test(word) || this.isName(word)) return undefined;
    const joints = [...[...word.matchAll(/[-+]/g)].map(({ index }) => index), word.length];
    const isCalled = this.source[this.at + word.length] === '(';
    const ends = new Map<number, number>();
    for (let start = 0, joint = 0; start < word.length;) {
      const fits = (end: number): boolean =>
        this.isName(word.slice(start, end)) ||
        (isCalled && end === word.length && joint === joints.length - 1);
      const taken = joints.slice(joint, joint + MAX_JOINTS).findLastIndex(fits);
      if (taken < 0) return undefined;
      ends.set(this.at + start, this.at + joints[joint + taken]);
      start = joints[joint + taken] + 1;
      joint += taken + 1;
    }
    return ends;
  }
}
