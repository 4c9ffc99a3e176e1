import { equalBytes } from '../../model/bytes.js';
import { COPIES_FOLDER, DOUBTS_FILE, TARGETS_FOLDER } from '../../model/tag-branch/format.js';
import { isAncestor } from '../ancestry.js';
import type { Session } from '../session.js';
import { tagFilePath } from '../tags/files/tag-files.js';
import { readFiles } from './read.js';
import { recording } from './write.js';

/** `drops` commits; `edits` what was written; `mixes` other history in. */
export type BranchHarm = 'deletes' | 'drops' | 'edits' | 'mixes';

/** What moving the tag branch to `next` does other than append to it; null if nothing. */
export async function harmToBranch(
  session: Session,
  tip: string,
  next: string | null,
): Promise<BranchHarm | null> {
  const { backend } = session;
  if (next === null) return 'deletes';
  if (!(await isAncestor(backend, tip, next))) return 'drops';

  let hasNewRoot = false;
  await backend.walk([next], [tip], (_id, _time, parents) => !(hasNewRoot = parents.length === 0));
  if (hasNewRoot) return 'mixes';

  const altered = await recording(session).alteredFiles(tip, next);
  if (altered.some((path) => path.startsWith(`${COPIES_FOLDER}/`))) return 'edits';
  const wholeLogs = [tagFilePath(session), DOUBTS_FILE];
  const logs = altered.filter(
    (path) => wholeLogs.includes(path) || path.startsWith(`${TARGETS_FOLDER}/`),
  );
  if (logs.length === 0) return null;
  const [before, after] = await Promise.all([tip, next].map((id) => readFiles(session, id, logs)));
  const isAppendedTo = ([path, old]: [string, Uint8Array]): boolean => {
    const content = after.get(path);
    return content !== undefined && equalBytes(old, content.subarray(0, old.length));
  };
  return [...before].every(isAppendedTo) ? null : 'edits';
}
