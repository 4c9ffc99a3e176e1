import { signatureOf } from '../revset/declaration.js';
import { FUNCTIONS } from '../revset/functions.js';
import { OPERATORS } from '../revset/operators.js';
import { groupBy } from '../model/collections.js';
import { GLOBAL_FLAGS, type Command, type Flag } from './command.js';
import { table } from './output.js';

export const TAGLINE = "Mercurial's tag history, head warnings and bisect sets, for Git";

export const EXIT_STATUSES = [
  ['0', 'done'],
  ['1', 'a check found a problem, or the operation was refused'],
  ['2', 'wrong usage or a bad revset'],
  ['3', "the repository, or a remote that had to be asked, can't be read"],
];

export function flagText({ name, short, value }: Flag): string {
  const spellings = name === 'directory' ? `-${short}` : `${short ? `-${short}, ` : ''}--${name}`;
  return value === undefined ? spellings : `${spellings} ${value}`;
}

export function usageOf({ name, operands, flags }: Command): string {
  return ['git amalgam', name, flags.length > 0 && '[FLAGS]', ...operands]
    .filter(Boolean)
    .join(' ');
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : ['', `${title}:`, ...lines];
}

export function exampleLines({ examples }: Command): string[] {
  return table(examples.map(([line, effect]) => [`git amalgam ${line}`.trim(), `# ${effect}`]));
}

export function helpFor(command: Command, commands: readonly Command[]): string[] {
  const isTop = command.name === '';
  const below = commands.filter(({ name }) =>
    isTop ? name !== '' : name.startsWith(`${command.name} `),
  );
  const details = command.details?.() ?? [];
  const flags = isTop ? [...GLOBAL_FLAGS, ...command.flags] : command.flags;
  return [
    `usage: ${isTop ? 'git amalgam [-C DIR] [COMMAND] [FLAGS]' : usageOf(command)}`,
    '',
    isTop ? TAGLINE : command.summary,
    ...(details.length > 0 ? ['', ...details] : []),
    ...section('commands', table(below.map(({ name, summary }) => [name, summary]))),
    ...section('flags', table(flags.map((flag) => [flagText(flag), flag.help]))),
    ...section('examples', exampleLines(command)),
  ];
}

/** Titles, each with rows of syntax and meaning. */
export function revsetReference(): [string, [string, string][]][] {
  const groups = groupBy(FUNCTIONS.values(), ({ group }) => group);
  return [
    ['operators, tightest first', OPERATORS.map(({ usage, help }) => [usage, help])],
    ...[...groups].map(([group, functions]): [string, [string, string][]] => [
      `functions: ${group}`,
      functions.map((declared) => [signatureOf(declared), declared.help]),
    ]),
  ];
}

export function revsetHelp(): string[] {
  return [
    'A revset selects commits, in commit order unless it sorts or reverses them.',
    "Names are Git's (main, HEAD, @{u}, origin/fix-1.2, ids), live tags, . and tip, and need no quotes.",
    'Text may start with re:, glob: or literal:, and a file pattern also with path:, rootglob: or relglob:.',
    'A date is written like 2024-05-31, "May 2024", yesterday or "2 weeks ago".',
    'The setting amalgam.revset.NAME defines an alias, whose arguments are $1, $2 and so on.',
    ...revsetReference().flatMap(([title, rows]) => section(title, table(rows))),
    ...section('examples', [
      "  git amalgam log 'v1.0::main and not merge()'",
      `  git amalgam log 'last(draft() and file("src/**"), 5)'`,
    ]),
  ];
}
