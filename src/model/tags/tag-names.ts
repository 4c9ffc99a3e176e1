// The kinds of tag name that a team can declare, each by globs.
import { escapeRegExp, globSource } from '../glob.js';

export const DECLARED_KINDS = ['retired', 'fixed', 'floating'] as const;

export type DeclaredKind = (typeof DECLARED_KINDS)[number];
export type NameKind = DeclaredKind | 'ordinary';

/** Matching backtracks at each of these, and a glob may come from someone else. */
const MAX_WILDCARDS = 8;

interface Rule {
  kind: DeclaredKind;
  pattern: RegExp;
  literals: number;
}

export class TagNames {
  /** One for each glob that can't be read. Such a glob matches only its own spelling. */
  readonly warnings: string[] = [];
  private readonly rules: Rule[] = [];

  constructor(globs: Partial<Record<DeclaredKind, readonly string[]>> = {}) {
    for (const kind of DECLARED_KINDS) {
      for (const glob of globs[kind] ?? []) {
        const pattern = compileGlob(glob);
        if (!pattern) this.warnings.push(`amalgam.${kind}Tag: can't read the glob "${glob}"`);
        this.rules.push({
          kind,
          pattern: pattern ?? new RegExp(`^${escapeRegExp(glob)}$`),
          literals: kind === 'retired' ? Infinity : literalsIn(glob),
        });
      }
    }
    this.rules.sort((a, b) => b.literals - a.literals || 0);
  }

  /**
   * Retired goes first. Otherwise the glob that spells out more wins, and then fixed: so `v1` can
   * float among a fixed `v*`, and `v*.*.*` can be fixed among a floating `v*`.
   */
  kindOf(name: string): NameKind {
    return this.rules.find(({ pattern }) => pattern.test(name))?.kind ?? 'ordinary';
  }
}

/** A pattern for whole names; undefined if the glob can't be read. */
export function compileGlob(glob: string): RegExp | undefined {
  if ((glob.match(/\*+|\{/g)?.length ?? 0) > MAX_WILDCARDS) return undefined;
  // No tag has a bracket in its name, so one that is left open is a slip.
  if (/\[[^\]]*$/.test(glob)) return undefined;
  try {
    return new RegExp(`^${globSource(glob, 'text')}$`);
  } catch {
    return undefined;
  }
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
