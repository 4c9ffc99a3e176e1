import { BRANCHES, TAG_BRANCH, type RefTarget } from '../../git/refs.js';
import type { BranchEntry } from '../../model/tag-branch/format.js';
import { withHistoryOf } from '../../model/tag-branch/steps.js';
import { parseTagFile, type TagFile } from '../../model/tags/tag-file.js';
import type { Session } from '../session.js';
import { readVersions, sizeError, tagFilePath, versionsAt } from '../tags/files/tag-files.js';

/** The tips of the branches among `refs`, but for the tag branch. */
export function codeTips(refs: ReadonlyMap<string, RefTarget>): string[] {
  return [...refs]
    .filter(([ref]) => ref.startsWith(BRANCHES) && ref !== BRANCHES + TAG_BRANCH)
    .map(([, { object }]) => object);
}

/** Each version of the tag file that the commits have. One that is too large decides nothing. */
export async function tagFilesAt(session: Session, commits: readonly string[]): Promise<TagFile[]> {
  const path = tagFilePath(session);
  const versions = (await versionsAt(session, commits, path)).filter((v) => !sizeError(v, path));
  const contents = await readVersions(session, versions, path);
  return contents.map((content) => parseTagFile(content));
}

/** What to start the tag branch with, given the tip of the default branch. */
export async function firstEntries(
  session: Session,
  defaultTip: string | null,
  entries: readonly BranchEntry[],
): Promise<BranchEntry[]> {
  const [file] = await tagFilesAt(session, defaultTip === null ? [] : [defaultTip]);
  return withHistoryOf(file, entries);
}
