// Ways out of a server's refusal. They need only Git, since the pusher may not have this tool.
import { TAGS } from '../../git/refs.js';
import type { Hint } from '../../model/errors.js';
import { hint, operands } from '../../model/wording.js';
import type { RefusedTag } from './receive-check.js';
import { INSIST_OPTION } from './received.js';

/** A server can't know what a clone calls it. */
export const ASSUMED_REMOTE = 'origin';

/** The pusher has the objects that they pushed, so the start of an id is enough. */
function shorten(id: string): string {
  return id.slice(0, 12);
}

/** Makes the pusher's tags match the server's. A value that only they may have is kept under a ref. */
export function takeHint(tags: readonly RefusedTag[]): Hint {
  const isKept = ({ held, reason }: RefusedTag): boolean => held !== null && reason !== 'retired';
  const copies = tags.flatMap(({ name, object, isNew, reason }) =>
    object !== null && isNew && reason !== 'retired'
      ? [['git', 'update-ref', `refs/amalgam/replaced/${name}/${object}`, shorten(object)]]
      : [],
  );
  const dropped = tags.filter((tag) => !isKept(tag)).map(({ name }) => name);
  // By its id, so that a remote of that name which is another repository can't give another value.
  const fetched = tags.filter(isKept).map(({ name, held }) => `+${held}:${TAGS}${name}`);
  return hint(
    fetched.length > 0 ? "to take the server's" : 'to drop yours',
    ...copies,
    ...(fetched.length > 0 ? [['git', 'fetch', '--no-tags', ASSUMED_REMOTE, ...fetched]] : []),
    ...(dropped.length > 0 ? [['git', 'tag', '-d', ...operands(...dropped)]] : []),
  );
}

/** Pushes just these changes, and only while the server's tags are as they are now. */
export function insistHint(tags: readonly RefusedTag[]): Hint {
  const globs = tags.length > 2 ? ['*'] : tags.map(({ name }) => name);
  return hint('to insist on yours', [
    'git',
    'push',
    ...globs.flatMap((glob) => ['-o', INSIST_OPTION + glob]),
    ...tags.flatMap(({ name, held }) =>
      held ? [`--force-with-lease=${TAGS}${name}:${held}`] : [],
    ),
    ASSUMED_REMOTE,
    ...tags.map(({ name, object }) => `${shorten(object ?? '')}:${TAGS}${name}`),
  ]);
}
