// Judges a remote's tags by the true order of events alone, with none of the product's code.
// A tag's value is `{ object, peeled }`, or null while there is no such tag.

export const NAME_GLOBS = { floating: ['nightly*'], fixed: ['release*'], retired: ['purged*'] };

export function isSame(a, b) {
  return a?.object === b?.object;
}

export class TagTruth {
  held = new Map();

  current(name) {
    return this.held.get(name)?.at(-1) ?? null;
  }

  note(name, value) {
    if (!isSame(this.current(name), value))
      this.held.set(name, [...(this.held.get(name) ?? []), value]);
  }

  /** `same`, `new`, or what is wrong with it: `return`, `fixed` or `retired`. */
  kindOfChange(name, value) {
    const now = this.current(name);
    const earlier = (this.held.get(name) ?? []).filter(Boolean);
    if (isSame(now, value)) return 'same';
    if (name.startsWith('purged')) return value ? 'retired' : 'new';
    if (name.startsWith('release') && earlier.length > 0) return 'fixed';
    if (!value || name.startsWith('nightly')) return 'new';
    if (earlier.some((old) => old.object === value.object)) return 'return';
    const isRetagged =
      earlier.at(-1)?.peeled === value.peeled && (now || value.object !== value.peeled);
    return !isRetagged && earlier.some((old) => old.peeled === value.peeled) ? 'return' : 'new';
  }

  isMistake(name, value) {
    return !['same', 'new'].includes(this.kindOfChange(name, value));
  }
}

/** Counts what a simulation came across, so that it can show that it tried each thing. */
export class Tally {
  counts = {};

  add(what, times = 1) {
    this.counts[what] = (this.counts[what] ?? 0) + times;
  }

  untried(expected) {
    return expected.filter((what) => !this.counts[what]);
  }
}
