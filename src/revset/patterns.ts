import { escapeRegExp, globSource } from '../model/glob.js';
import type { Call } from './declaration.js';

export type Matcher = (text: string) => boolean;

/** Python's `(?i)` at the start works too. */
export function compile(call: Call, source: string, flags = '', anchor = ''): Matcher {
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

export function splitPattern(
  text: string,
  kinds = 're|glob|literal',
): [string | undefined, string] {
  const kind = new RegExp(`^(${kinds}):`).exec(text)?.[1];
  return [kind, text.slice(kind === undefined ? 0 : kind.length + 1)];
}

/** For names: plain text must be the whole name. */
export function nameMatcher(call: Call): Matcher {
  const [kind, body] = splitPattern(call.text(0));
  if (kind === 're') return compile(call, body);
  if (kind === 'glob') return compile(call, `^${globSource(body, 'text')}$`);
  return (name) => name === body;
}

/** For prose: plain text may stand anywhere in it. */
export function textMatcher(call: Call, flags: 'i' | ''): Matcher {
  const [kind, body] = splitPattern(call.text(0));
  if (kind === 'glob') return compile(call, `^${globSource(body, 'text')}\\n?$`, flags);
  if (kind === 're') return compile(call, body, flags);
  const fold = (text: string): string => (flags === 'i' ? text.toLowerCase() : text);
  const wanted = fold(body);
  return (text) => fold(text).includes(wanted);
}

/** A plain pattern is a glob from the current folder that also matches all below a folder. */
export function pathMatcher(call: Call): Matcher {
  const [kind, body] = splitPattern(call.text(0), 're|glob|rootglob|literal|path');
  if (kind === 're') return compile(call, body, '', '^');
  const fromRoot = kind === 'path' || kind === 'rootglob';
  const folders = fromRoot ? [] : call.host.prefix.split('/').filter(Boolean);
  const parts = body.split('/').filter((part) => part !== '' && part !== '.');
  while (parts[0] === '..') {
    if (folders.pop() === undefined) throw call.fail(0, 'this path is outside the repository');
    parts.shift();
  }
  const isLiteral = kind === 'literal' || kind === 'path';
  const own = isLiteral ? escapeRegExp(parts.join('/')) : globSource(parts.join('/'), 'paths');
  const source = [...folders.map(escapeRegExp), own].filter(Boolean).join('/');
  if (source === '') return () => true;
  return compile(call, `^${source}${kind?.endsWith('glob') ? '$' : '(?:/|$)'}`);
}
