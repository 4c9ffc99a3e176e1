// What a push adds to the tag branch, and when a tag file counts as a decision.
import { commonPrefixLength } from '../collections.js';
import { valuesIn, type TagFile } from '../tags/tag-file.js';
import { REMOVED } from '../tags/tag-value.js';
import type { BranchEntry } from './format.js';
import { isRecorded, liveValue, valueOf, type TagPast, type TagTarget } from './rule.js';

/** One tag of a push. Null stands for no ref. */
export interface TagMove {
  from: TagTarget | null;
  to: TagTarget | null;
}

/**
 * Which ends of a push the tag branch still lacks. `current` is what the server's ref holds now.
 * Hooks get killed and overtake each other, so the branch may be behind the push, or ahead of it.
 *
 *     the ref holds      the branch ends at   `from` is lacking      `to` is lacking
 *     what was pushed    anything             if it never had it     yes
 *     a later value      that value           no                     no
 *     a later value      another              if it never had it     if it never had it
 *
 * That there was no ref is news only in the first row, unless the push has been recorded already.
 */
export function lackingEnds(
  past: TagPast,
  { from, to }: TagMove,
  current: TagTarget | null,
): { from: boolean; to: boolean } {
  const isOvertaken = to?.object !== current?.object;
  const isCaughtUp = isRecorded(past, current);
  const isUnknown = (target: TagTarget | null): boolean =>
    target !== null && !hasHeld(past, target);
  if (!isOvertaken) return { from: from === null ? !isCaughtUp : isUnknown(from), to: true };
  return { from: !isCaughtUp && isUnknown(from), to: !isCaughtUp && isUnknown(to) };
}

/** A line that was written by hand stands for any tag object of its commit. */
function hasHeld({ values, targets }: TagPast, { object, peeled }: TagTarget): boolean {
  const held = targets.filter((target) => target.peeled === peeled);
  return held.length > 0
    ? held.some((target) => target.object === object)
    : values.includes(peeled);
}

/**
 * Whether a pushed tag file, with `values` for a name, newly decides on `value`. It must know the
 * value that it replaces, and say more than the files that the server has: a stale clone's new
 * branch carries old lines too.
 */
export function decidesAnew(
  values: readonly string[],
  value: string,
  past: TagPast,
  onServer: readonly (readonly string[])[],
): boolean {
  return (
    values.at(-1) === value &&
    values.slice(0, -1).includes(liveValue(past)) &&
    !onServer.some((known) => commonPrefixLength(known, values) === values.length)
  );
}

/**
 * The first entries of a tag branch, with the history that the team's tag file already has. It is
 * taken only for names on which the file and the remote agree, removed ones among them.
 */
export function withHistoryOf(
  file: TagFile | undefined,
  entries: readonly BranchEntry[],
): BranchEntry[] {
  const named = new Set(entries.map(({ name }) => name));
  const removed = [...(file?.tags ?? [])]
    .filter(([name, { values }]) => !named.has(name) && values.at(-1) === REMOVED)
    .map(([name]) => ({ name, target: null }));
  return [...entries, ...removed].map((entry) => {
    const values = valuesIn(file, entry.name);
    return values.at(-1) === valueOf(entry.target)
      ? { ...entry, before: values.slice(0, -1) }
      : entry;
  });
}

/** Whether a push to the tag branch, from `before` to `after`, decides on `value`. */
export function appendsValue(before: TagPast, after: TagPast, value: string): boolean {
  return after.values.length > before.values.length && liveValue(after) === value;
}
