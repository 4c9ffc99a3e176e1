import { GLOBAL_FLAGS, type Command, type Flag } from './command.js';
import {
  exampleLines,
  EXIT_STATUSES,
  flagText,
  revsetReference,
  TAGLINE,
  usageOf,
} from './help.js';

function roff(text: string): string {
  const escaped = text.replaceAll('\\', '\\e').replaceAll('-', '\\-').replaceAll("'", '\\(aq');
  return `\\&${escaped.replaceAll('^', '\\(ha').replaceAll('~', '\\(ti')}`;
}

function definitions(rows: readonly (readonly string[])[]): string[] {
  return rows.flatMap(([term, meaning]) => ['.TP', `\\fB${roff(term)}\\fR`, roff(meaning)]);
}

function verbatim(lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : ['.PP', '.nf', ...lines.map(roff), '.fi'];
}

function flagDefinitions(flags: readonly Flag[]): string[] {
  return definitions(flags.map((flag) => [flagText(flag), flag.help]));
}

export function manPage(commands: readonly Command[]): string {
  return [
    '.TH GIT-AMALGAM 1 "" git-amalgam "Git Manual"',
    '.SH NAME',
    `git\\-amalgam \\- ${TAGLINE}`,
    '.SH SYNOPSIS',
    roff('git amalgam [-C DIR] [COMMAND] [FLAGS]'),
    '.SH OPTIONS',
    ...flagDefinitions(GLOBAL_FLAGS),
    '.SH COMMANDS',
    ...commands.flatMap((command) => [
      `.SS "${roff(usageOf(command))}"`,
      roff(command.summary),
      ...verbatim(command.details?.() ?? []),
      ...flagDefinitions(command.flags),
      ...verbatim(exampleLines(command)),
    ]),
    '.SH REVSETS',
    ...revsetReference().flatMap(([title, rows]) => [`.SS "${title}"`, ...definitions(rows)]),
    '.SH "EXIT STATUS"',
    ...definitions(EXIT_STATUSES),
    '',
  ].join('\n');
}
