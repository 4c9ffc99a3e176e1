// Names that Git or a tag file can't hold.
import type { Session } from '../../adapter/session.js';
import { TAG_BRANCH_REF } from '../../adapter/tag-branch/read.js';
import { TAG_BRANCH } from '../../git/refs.js';
import { refusal } from '../../model/errors.js';
import { fitsTagFile } from '../../model/tags/tag-value.js';

/** Warns of a tag whose name no line of a tag file can hold. */
export function isRecordable(session: Session, name: string): boolean {
  if (fitsTagFile(name)) return true;
  session.warn(`tag "${name}" is not recorded: a tag file can't hold its name`);
  return false;
}

export function requireRoomForBranch(refs: Iterable<string>): void {
  const obstacle = [...refs].find(
    (ref) => TAG_BRANCH_REF.startsWith(`${ref}/`) || ref.startsWith(`${TAG_BRANCH_REF}/`),
  );
  if (obstacle) throw refusal(`${obstacle} is in the way of the branch ${TAG_BRANCH}; rename it`);
}
