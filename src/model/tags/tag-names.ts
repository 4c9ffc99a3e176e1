// The kinds of tag name that a team can declare, each by globs.
import { unique } from '../collections.js';
import { globMatcher } from '../glob.js';

export const DECLARED_KINDS = ['retired', 'fixed', 'floating'] as const;

export type DeclaredKind = (typeof DECLARED_KINDS)[number];
export type NameKind = DeclaredKind | 'ordinary';

/** A glob may come from someone else, and is tried on every tag. */
const LONGEST_GLOB = 1000;
/** Marks of a regular expression or of a CI service's filter, and what no tag's name can hold. */
const NOT_A_GLOB =
  /^[!/]|^(refs\/heads|tags)\/|[~:^(|]|\$$|\]\+|\\d|(^v|[-_/])\.[*+]|\]\{\d|\.\.|\/$/;

interface Rule {
  kind: DeclaredKind;
  glob: string;
  /** Undefined if the glob can't be read. It then matches only its own spelling. */
  matches: ((name: string) => boolean) | undefined;
  literals: number;
}

export class TagNames {
  private readonly rules: Rule[];

  constructor(values: Partial<Record<DeclaredKind, readonly string[]>> = {}) {
    this.rules = DECLARED_KINDS.flatMap((kind) =>
      unique((values[kind] ?? []).flatMap(globsIn)).map((glob) => ({
        kind,
        glob,
        matches: tagMatcher(glob),
        literals: kind === 'retired' ? Infinity : literalsIn(glob.slice(0, LONGEST_GLOB)),
      })),
    );
    this.rules.sort((a, b) => b.literals - a.literals || 0);
  }

  /**
   * Retired goes first. Otherwise the glob that spells out more wins, and then fixed: so `v1` can
   * float among a fixed `v*`, and `v*.*.*` can be fixed among a floating `v*`.
   */
  kindOf(name: string): NameKind {
    const rule = this.rules.find(({ glob, matches }) => matches?.(name) ?? glob === name);
    return rule?.kind ?? 'ordinary';
  }

  /** One for each glob that protects nothing. A plain one may be meant for tags yet to come. */
  warnings(existingTags: () => readonly string[]): string[] {
    return this.rules.flatMap(({ kind, glob, matches }) => {
      const shown = glob.length > 80 ? `${glob.slice(0, 80)}…` : glob;
      if (!matches) return `amalgam.${kind}Tag: can't read the glob "${shown}", so it names no tag`;
      if (glob !== '' && (!NOT_A_GLOB.test(glob) || existingTags().some(matches))) return [];
      return `amalgam.${kind}Tag: "${shown}" names no tag; write a glob, such as v*.*.*`;
    });
  }
}

/**
 * The globs that a setting's value was meant as.
 *
 * | written                               | read as         |
 * | ------------------------------------- | --------------- |
 * | `'v*'`, `refs/tags/v*`                | `v*`            |
 * | `v* r*`, `v*, r*`, `['v*', 'r*']`     | `v*` and `r*`   |
 * | `{v*, r*}`                            | `{v*,r*}`       |
 * | `a,b`, which could be one tag's name  | `a`, `b`, `a,b` |
 */
export function globsIn(value: string): string[] {
  const list = value.trim().replace(/^\[\s*(?=['"]|\S+, )(.*)\]$/s, '$1');
  const words = [''];
  let depth = 0;
  for (const character of list) {
    if ('{['.includes(character)) depth++;
    if ('}]'.includes(character) && depth > 0) depth--;
    if (depth === 0 && /[\s,]/.test(character)) words.push('');
    else if (!/\s/.test(character)) words[words.length - 1] += character;
  }
  const meant = words.map((word) =>
    word.replace(/['"`\u2018\u2019\u201c\u201d]/g, '').replace(/^refs\/tags\//, ''),
  );
  const couldBeOneName = /^[^\s*?[]*$/.test(value);
  return unique([...meant.filter(Boolean), ...(couldBeOneName ? [value] : [])]);
}

/** Undefined if the glob can't be read. */
function tagMatcher(glob: string): ((name: string) => boolean) | undefined {
  // No tag has a bracket in its name, so one that is left open is a slip.
  const isReadable = glob.length <= LONGEST_GLOB && !/\[[^\]]*$/.test(glob);
  return isReadable ? globMatcher(glob, 'text') : undefined;
}

/** The names that `amalgam.insist` covers. A name matches itself, even one with braces. */
export function insistence(globs: readonly string[]): (name: string) => boolean {
  const matchers = globs.flatMap((glob) => tagMatcher(glob.replace(/^refs\/tags\//, '')) ?? []);
  return (name) => globs.includes(name) || matchers.some((matches) => matches(name));
}

function literalsIn(glob: string): number {
  return glob.replace(/\[[^\]]*\]|\{[^}]*\}/g, '.').replace(/[*?]/g, '').length;
}

/** Whether a name reads like one that is meant to move, such as `nightly` or `v1`. */
export function looksFloating(name: string): boolean {
  const words = 'nightly|latest|stable|staging|prod|production|edge|canary|dev|next|deployed';
  return new RegExp(`^v\\d+$|(^|[-/_])(${words})$`, 'i').test(name);
}

/** Such as `v1.2.3` or `pkg@1.2.3`: package caches never forget what it first named. */
export function endsInWholeVersion(name: string): boolean {
  return /(?:^|[^\d.])\d+\.\d+\.\d+$/.test(name);
}
