import { resolve } from 'node:path';
import { usageError, type AmalgamError } from '../model/errors.js';
import { didYouMean, hint } from '../model/wording.js';
import { GLOBAL_FLAGS, JSON_FLAG, type Command, type Flag } from './command.js';

export interface Arguments {
  command: Command;
  operands: string[];
  /** A flag without a value maps to the empty string. */
  flags: Map<string, string>;
  /** How many operands came before `--`, if it was given. */
  dashesAt?: number;
}

/** Flags may stand anywhere after the command that has them, and none is ever ignored. */
export function parseArguments(given: readonly string[], commands: readonly Command[]): Arguments {
  const words = [...given];
  const parsed: Arguments = { command: commands[0], operands: [], flags: new Map() };
  const used = new Map<string, string>();
  const wrong = (message: string): AmalgamError => {
    if (message.endsWith('?')) return usageError(message);
    const topic = parsed.command.name.split(' ').filter(Boolean);
    return usageError(message, hint('for help', ['git', 'amalgam', 'help', ...topic]));
  };
  // The command's own flags come first, so that `update -C` is not `-C DIR`.
  const knownFlags = (): Flag[] =>
    parsed.command.name === ''
      ? [JSON_FLAG, ...GLOBAL_FLAGS]
      : [...parsed.command.flags, ...GLOBAL_FLAGS.slice(1)];

  const readFlag = (word: string): void => {
    const isLong = word.startsWith('--');
    const end = !isLong ? 2 : word.includes('=') ? word.indexOf('=') : word.length;
    const spelling = word.slice(0, end);
    const flag = knownFlags().find(
      ({ name, short }) => spelling === (isLong ? `--${name}` : `-${short}`),
    );
    if (!flag) {
      const spellings = knownFlags().map(({ name }) => `--${name}`);
      throw wrong(
        `unknown flag "${spelling}"${didYouMean(isLong ? spelling : `-${word}`, spellings)}`,
      );
    }
    const attached = end < word.length ? word.slice(isLong ? end + 1 : end) : undefined;
    let value: string | undefined = '';
    if (flag.value !== undefined) value = attached ?? words.shift();
    else if (attached !== undefined && isLong) throw wrong(`${spelling} takes no value`);
    else if (attached !== undefined) words.unshift(`-${attached}`);
    if (value === undefined) throw wrong(`${spelling} needs a value: ${spelling} ${flag.value}`);
    if (flag.name === 'directory') value = resolve(parsed.flags.get(flag.name) ?? '.', value);
    else used.set(flag.name, spelling);
    parsed.flags.set(flag.name, value);
  };

  const spelledOut = (word: string): string => {
    const counting = /^-\d+$/.test(word) && knownFlags().find((flag) => flag.takesBareNumber);
    return counting ? `--${counting.name}=${word.slice(1)}` : word;
  };

  const readOperand = (word: string): void => {
    const { command, operands } = parsed;
    const prefix = command.name === '' ? '' : `${command.name} `;
    const below = commands.filter(({ name }) => name !== '' && name.startsWith(prefix));
    const subcommand = below.find(({ name }) => name === prefix + word);
    if (subcommand && operands.length === 0) parsed.command = subcommand;
    else if (below.length > 0 && command.operands.length === 0) {
      const names = below.map(({ name }) => name);
      throw wrong(`unknown command "${prefix}${word}"${didYouMean(prefix + word, names)}`);
    } else parsed.operands = [...operands, word, ...(command.takesRest ? words.splice(0) : [])];
  };

  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    if (word === '--') {
      parsed.dashesAt = parsed.operands.length;
      parsed.operands = [...parsed.operands, ...words.splice(0)];
    } else if (word.startsWith('-') && word !== '-') readFlag(spelledOut(word));
    else readOperand(word);
  }
  if (parsed.flags.has('help') || parsed.flags.has('version')) return parsed;

  const { command, operands } = parsed;
  for (const [name, spelling] of used) {
    if (!knownFlags().some((flag) => flag.name === name))
      throw wrong(`${command.name} doesn't take ${spelling}`);
  }
  const lacking = command.operands.filter((name) => !name.startsWith('[')).at(operands.length);
  if (lacking !== undefined) throw wrong(`${command.name} needs ${lacking.replace('...', '')}`);
  const extra = command.operands.at(-1)?.includes('...')
    ? undefined
    : operands.at(command.operands.length);
  if (extra !== undefined) throw wrong(`unexpected argument "${extra}"`);
  return parsed;
}
