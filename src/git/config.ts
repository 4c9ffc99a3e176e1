import { entryOf } from '../model/collections.js';
import { AmalgamError, usageError } from '../model/errors.js';

export interface ConfigEntry {
  /** With the section and the last part in lower case, as Git lists it. */
  key: string;
  /** Null for a key that stands alone, which means true. */
  value: string | null;
  /** Set under a condition that the backend can't evaluate. */
  conditional?: boolean;
}

export function listedKey(key: string): string {
  return key.replace(/^[^.]*|[^.]*$/g, (part) => part.toLowerCase());
}

/** Git's configuration from all scopes, the one that wins last. */
export class Config {
  private readonly entries = new Map<string, ConfigEntry[]>();

  constructor(entries: Iterable<ConfigEntry>) {
    for (const entry of entries) entryOf(this.entries, entry.key, () => []).push(entry);
  }

  all(key: string): string[] {
    return (this.entries.get(listedKey(key)) ?? []).map(({ value, conditional }) => {
      if (!conditional) return value ?? 'true';
      const message = `isomorphic-git can't read a conditional config include, which sets ${key}`;
      throw new AmalgamError('unsupported', message);
    });
  }

  get(key: string): string | undefined {
    return this.all(key).at(-1);
  }

  boolean(key: string, fallback: boolean): boolean {
    const value = this.get(key);
    if (value === undefined) return fallback;
    if (/^(false|no|off|0|)$/i.test(value)) return false;
    if (/^(true|yes|on|-?\d+)$/i.test(value)) return true;
    throw usageError(`${key} must be true or false, not "${value}"`);
  }

  /** The rest of each key that starts with `prefix`. */
  keysUnder(prefix: string): string[] {
    return [...this.entries.keys()]
      .filter((key) => key.startsWith(prefix))
      .map((key) => key.slice(prefix.length));
  }

  /** The `x` of each `section.x.key`. */
  subsections(section: string): string[] {
    const names = this.keysUnder(`${section}.`).map((rest) => rest.replace(/\.?[^.]*$/, ''));
    return [...new Set(names)].filter((name) => name !== '');
  }
}
