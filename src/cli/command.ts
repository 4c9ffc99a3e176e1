import type { Session, SessionOptions } from '../adapter/session.js';
import type { Line } from './output.js';

export interface Flag {
  name: string;
  short?: string;
  /** What its value is called, if it takes one. */
  value?: string;
  /** `-5` stands for this flag with the value 5. */
  takesBareNumber?: boolean;
  help: string;
}

export interface Invocation {
  operands: string[];
  /** How many operands came before `--`, if it was given. */
  dashesAt?: number | undefined;
  has(flag: string): boolean;
  value(flag: string): string | undefined;
  sessionOptions: SessionOptions;
  open(): Promise<Session>;
  /** Prints `data` under `--json`, else the lines. */
  report(data: unknown, lines: () => readonly Line[]): void;
}

/** The parser, the help, the man page and the completions are all made from these. */
export interface Command {
  /** One word, or two for a subcommand. Empty for `git amalgam` alone. */
  name: string;
  /** As in the usage line: `[NAME]` is optional and `NAME...` repeats. */
  operands: string[];
  flags: Flag[];
  summary: string;
  details?: () => string[];
  /** Each a command line without `git amalgam`, and what it does. */
  examples: [string, string][];
  /** All words from the first operand on are operands, whatever they look like. */
  takesRest?: boolean;
  /** Returns the exit status, or nothing for 0. */
  run(invocation: Invocation): number | void | Promise<number | void>;
}

export const JSON_FLAG: Flag = { name: 'json', help: 'print JSON' };

export const GLOBAL_FLAGS: Flag[] = [
  { name: 'directory', short: 'C', value: 'DIR', help: 'run in DIR; goes before the command' },
  { name: 'backend', value: 'NAME', help: 'read the repository with git or isomorphic-git' },
  { name: 'version', help: 'print the version' },
  { name: 'help', short: 'h', help: 'print help' },
];
