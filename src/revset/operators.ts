export type OperatorKind =
  'or' | 'and' | 'minus' | 'only' | 'not' | 'range' | 'since' | 'symmetric' | 'parent' | 'ancestor';

export interface Operator {
  kind: OperatorKind;
  spellings: string[];
  /** Higher binds tighter. */
  power: number;
  usage: string;
  help: string;
}

/** The grammar, from the tightest to the loosest. A longer spelling comes before its own start. */
export const OPERATORS: readonly Operator[] = [
  {
    kind: 'parent',
    spellings: ['^'],
    power: 5,
    usage: 'x^  x^n',
    help: 'the first, or nth, parents of x',
  },
  {
    kind: 'ancestor',
    spellings: ['~'],
    power: 5,
    usage: 'x~n',
    help: 'n first parents back from x; n children on if negative',
  },
  {
    kind: 'range',
    spellings: ['::'],
    power: 4,
    usage: 'x::y  ::y  x::',
    help: 'descendants of x that are ancestors of y, both included',
  },
  {
    kind: 'symmetric',
    spellings: ['...'],
    power: 4,
    usage: 'x...y',
    help: 'as in Git: ancestors of x or of y, but not of both',
  },
  {
    kind: 'since',
    spellings: ['..'],
    power: 4,
    usage: 'x..y',
    help: 'as in Git: y % x, where a missing end is HEAD',
  },
  { kind: 'not', spellings: ['not', '!'], power: 3, usage: 'not x  !x', help: 'all commits but x' },
  {
    kind: 'and',
    spellings: ['and', '&'],
    power: 2,
    usage: 'x and y  x & y',
    help: 'in both, in the order of x',
  },
  {
    kind: 'minus',
    spellings: ['-'],
    power: 2,
    usage: 'x - y',
    help: 'in x but not in y, in the order of x',
  },
  {
    kind: 'only',
    spellings: ['%'],
    power: 2,
    usage: 'x % y',
    help: 'ancestors of x that are not ancestors of y',
  },
  {
    kind: 'or',
    spellings: ['or', '|', '+'],
    power: 1,
    usage: 'x or y  x | y  x + y',
    help: 'in either, in commit order',
  },
];

/** Mercurial syntax that needs things Git doesn't have, and what to write instead. */
export const FOREIGN_SYNTAX: readonly [RegExp, string][] = [
  [/^:(?!:)/, 'x:y needs revision numbers, which Git lacks; write x::y for the commits between'],
  [/^##/, "strings can't be joined with ##; write one string"],
  [/^#/, 'x#generations[n] is not supported; write ancestors(x, n) or descendants(x, n)'],
  [/^&&/, 'write "and" or a single "&"'],
  [/^\|\|/, 'write "or" or a single "|"'],
];

export const FOREIGN_FUNCTIONS: ReadonlyMap<string, string> = new Map([
  ['filelog', 'file(pattern)'],
  ['outgoing', 'draft()'],
  ['remote', 'remotebranch(name)'],
  ['rev', 'id(prefix)'],
  ['secret', 'draft()'],
]);

export const NO_NULL_REVISION =
  'Git has no null revision; write none() for no commit, or roots(all()) for those with no parent';
