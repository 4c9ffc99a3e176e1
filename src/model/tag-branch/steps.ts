// What is added to the record, and when a tag file counts as a decision.
import { commonPrefixLength } from '../collections.js';
import type { BranchEntry } from './format.js';
import {
  followedBy,
  isRecorded,
  liveValue,
  valueOf,
  type TagPast,
  type TagTarget,
} from './rule.js';
import { valuesIn, type TagFile } from '../tags/tag-file.js';
import { REMOVED } from '../tags/tag-value.js';

/** One tag of a push. Null stands for no ref. */
export interface TagMove {
  from: TagTarget | null;
  to: TagTarget | null;
}

/**
 * The targets to append so that the record ends at `current`, what the server's ref holds now.
 * `pushed` is a push that went through. Hooks are killed and overtake each other, so the record
 * may lack the value that it replaced, and may already have a later one.
 */
export function stepsToRecord(
  past: TagPast,
  current: TagTarget | null,
  pushed?: TagMove,
): (TagTarget | null)[] {
  const isMissing = (target: TagTarget | null): boolean =>
    target === null
      ? pushed?.to?.object === current?.object && !isRecorded(past, current)
      : !hasHeld(past, target);
  const passed = (pushed ? [pushed.from, pushed.to] : []).filter(
    (target) => target?.object !== current?.object && isMissing(target),
  );
  let known = past;
  return [...passed, current].filter((target) => {
    const isNews = !isRecorded(known, target);
    known = followedBy(known, target);
    return isNews;
  });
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
 * The first entries of a record, with the history that the team's tag file already has. It is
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
