import type { Rejection } from '../../api/team/rejection.js';
import { shortId } from '../../model/wording.js';

/** One line on why the record doesn't take a change. */
export function rejectionLine({ name, reason, id, object, live }: Rejection): string {
  const tag = `tag "${name}"`;
  if (reason === 'retired') return `${tag} is retired: the name may not be used again`;
  const value = shortId(id ?? '');
  if (reason === 'removed') return `${tag} was removed: ${value} is a value that it had before`;
  if (live.id === null) return `${tag} is fixed, and was removed: the name may not be used again`;
  const where = shortId(live.id);
  const other = id === object ? 'a lightweight tag' : `the tag object ${shortId(object ?? '')}`;
  if (reason === 'obsolete') {
    return id === live.id
      ? `${tag} is obsolete as ${other}: it has been made anew at ${where}`
      : `${tag} is obsolete at ${value}: it has moved to ${where}`;
  }
  const change =
    id === null ? 'be deleted' : id === live.id ? `become ${other}` : `move to ${value}`;
  return `${tag} is fixed at ${where}: it may not ${change}`;
}
