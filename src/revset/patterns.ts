import type { AmalgamError } from '../model/errors.js';
import { globMatcher } from '../model/glob.js';
import { didYouMean } from '../model/wording.js';
import type { Call } from './declaration.js';

export type Matcher = (text: string) => boolean;

const KINDS = ['re', 'glob', 'literal'];
/** Kinds of pattern that other tools have, or only files. Any other word before a colon is text. */
const FOREIGN_IN_PROSE =
  /^(?:(?:exact|substring|regexp?)(?:-i)?|(?:glob|re)-i|iglob|rel(?:re|glob|path)|root(?:glob|filesin)):(?! )/;
/** What other dialects have, and JavaScript would take for plain letters. */
const FOREIGN_IN_REGEX = /^\\[AZz]$|^\[:/;

/** A word of the argument at `position`, which must be one of a few. */
export function oneOf<Word extends string>(
  call: Call,
  position: number,
  noun: string,
  word: string,
  known: readonly Word[],
): Word {
  if (known.includes(word as Word)) return word as Word;
  const advice = didYouMean(word, known) || `; write one of ${known.join(', ')}`;
  throw call.fail(position, `unknown ${noun} "${word}"${advice}`);
}

export function lackingKind(call: Call, kind: string, kinds: readonly string[]): AmalgamError {
  const known = kinds.map((name) => `${name}:`).join(' ');
  const advice = 'put literal: before text that only looks like one';
  return call.fail(0, `the kind of pattern "${kind}" is not one of ${known}; ${advice}`);
}

/** A regular expression that the user wrote. Python's `(?i)` at the start works too. */
export function compileRegex(call: Call, source: string, flags = '', anchor = ''): Matcher {
  const foreign = source
    .match(/\\.|\[:[a-z]+:\](?=.*\])/g)
    ?.find((part) => FOREIGN_IN_REGEX.test(part));
  if (foreign) throw call.fail(0, `JavaScript's regular expressions have no ${foreign}`);
  const inline = /^\(\?([ims]+)\)/.exec(source);
  const body = source.slice(inline?.[0].length ?? 0);
  try {
    const allFlags = [...new Set(flags + (inline?.[1] ?? ''))].join('');
    const pattern = new RegExp(anchor === '' ? body : `${anchor}(?:${body})`, allFlags);
    return (text) => pattern.test(text);
  } catch (error) {
    const reason = String(error).slice(String(error).lastIndexOf(': ') + 2);
    throw call.fail(0, `this pattern is not valid: ${reason.toLowerCase()}`);
  }
}

export function compileGlob(call: Call, glob: string, subject: 'paths' | 'text'): Matcher {
  const named = /\[[^[\]]*(\[:[a-z]+:\])/.exec(glob)?.[1];
  if (named) throw call.fail(0, `globs here have no ${named}; write a range such as [a-z]`);
  const matches = globMatcher(glob, subject);
  if (matches) return matches;
  throw call.fail(0, 'this pattern is not valid: a "{" is never closed, or a range is backwards');
}

export function splitPattern(text: string, kinds = KINDS): [string | undefined, string] {
  const kind = kinds.find((name) => text.startsWith(`${name}:`));
  return [kind, text.slice(kind === undefined ? 0 : kind.length + 1)];
}

/** For names: plain text must be the whole name. */
export function nameMatcher(call: Call): Matcher {
  const [kind, body] = splitPattern(call.text(0));
  const foreign = kind === undefined && /^[a-z-]+:/.exec(body)?.[0];
  if (foreign) throw lackingKind(call, foreign, KINDS);
  if (kind === 're') return compileRegex(call, body);
  if (kind === 'glob') return compileGlob(call, body, 'text');
  return (name) => name === body;
}

/** For prose: plain text may stand anywhere in it. */
export function textMatcher(call: Call, flags: 'i' | ''): Matcher {
  const [kind, body] = splitPattern(call.text(0));
  const foreign = kind === undefined && FOREIGN_IN_PROSE.exec(body)?.[0];
  if (foreign) throw lackingKind(call, foreign, KINDS);
  if (kind === 're') return compileRegex(call, body, flags);
  const fold = (text: string): string => (flags === 'i' ? text.toLowerCase() : text);
  const wanted = fold(body);
  if (kind !== 'glob') return (text) => fold(text).includes(wanted);
  const matches = compileGlob(call, wanted, 'text');
  return (text) => matches(fold(text));
}
