import { plural } from '../model/wording.js';
import type { Scanner } from './scanner.js';
import { mistake, type Range } from './syntax.js';

export const ALIAS_KEY = 'amalgam.revset.';

/** What the parser has to know of a repository. */
export interface Vocabulary {
  /** Settles whether a word such as `fix-1` is a name or a subtraction. */
  isName(word: string): boolean;
  /** The definition of the alias that a word stands for, alone or with `(` after it. */
  aliasOf(word: string, isCalled: boolean): string | undefined;
  /** Candidates for a suggestion. */
  aliasNames(): string[];
}

/** One use of an alias, whose definition is being parsed. */
export interface AliasUse {
  name: string;
  /** What `$1`, `$2` and so on stand for. Each is parsed wherever it is used. */
  args: Range[];
  /** The alias in whose definition this use stands. */
  caller: AliasUse | undefined;
}

const QUOTED = /"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*'/g;

/** Checks a use of an alias, and returns its definition as text to parse. */
export function definitionFor(use: AliasUse, source: string, at: Range): Range {
  const { name, args } = use;
  const chain = [name];
  for (let outer = use.caller; outer; outer = outer.caller) {
    chain.unshift(outer.name);
    if (outer.name === name)
      throw mistake(at, `the alias "${name}" is defined in a loop: ${chain.join(' > ')}`);
  }
  const numbers = [...source.replace(QUOTED, '').matchAll(/\$([1-9])/g)];
  const wanted = numbers.reduce((most, [, digit]) => Math.max(most, Number(digit)), 0);
  if (args.length !== wanted)
    throw mistake(
      at,
      `the alias "${name}" takes ${plural(wanted, 'argument')}, not ${args.length}`,
    );
  return { origin: { source, key: ALIAS_KEY + name }, start: 0, end: source.length };
}

/** Passes over arguments up to their `)`. Only their use tells whether they are sets or text. */
export function skipArguments(scanner: Scanner): Range[] {
  const args: Range[] = [];
  for (let more = scanner.peek() !== ')'; more && scanner.peek() !== ''; more = scanner.take(',')) {
    const start = scanner.at;
    for (let depth = 0, next = scanner.peek(); next !== ''; next = scanner.peek()) {
      if (depth === 0 && (next === ',' || next === ')')) break;
      if (next === '(') depth++;
      if (next === ')') depth--;
      if (!scanner.quoted()) scanner.at++;
    }
    if (scanner.at === start) throw scanner.fail('an argument is missing');
    args.push(scanner.range(start));
  }
  return args;
}
