// What a server adds to the record, and when a tag file counts as a decision.
import { commonPrefixLength } from './collections.js';
import { followedBy, isRecorded, liveValue, type TagPast, type TagTarget } from './record-rule.js';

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
      : !past.targets.some(({ object }) => object === target.object);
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
