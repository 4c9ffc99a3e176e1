import type { Session } from '../../adapter/session.js';
import { fitsTagFile } from '../../model/tag-value.js';

/** Leaves out, with a warning, the names that no line of a tag file can hold. */
export function recordableNames(session: Session, names: readonly string[]): string[] {
  return names.filter((name) => {
    if (fitsTagFile(name)) return true;
    session.warn(`tag "${name}" is not recorded: a tag file can't hold its name`);
    return false;
  });
}
