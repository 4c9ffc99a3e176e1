import { readBlobs } from '../../git/commits.js';
import { BRANCHES, TAG_BRANCH } from '../../git/refs.js';
import { DOUBTS_FILE, TagBranch } from '../../model/tag-branch/format.js';
import type { Session } from '../session.js';
import { tagFilePath } from '../tags/files/tag-files.js';

export const TAG_BRANCH_REF = BRANCHES + TAG_BRANCH;
/** A server's second name for the tip, so that `git gc` spares a branch that was deleted. */
export const KEPT_REF = 'refs/amalgam/tag-branch';

/** The tag branch at one of its commits; empty for null. With `names`, only of those. */
export async function readTagBranch(
  session: Session,
  tip: string | null,
  names?: readonly string[],
): Promise<TagBranch> {
  const tagFile = tagFilePath(session);
  const paths = TagBranch.pathsFor(tagFile, names);
  return new TagBranch(
    tip === null ? new Map() : await readFiles(session, tip, paths),
    tagFile,
    names,
  );
}

/** The same, but empty for a branch that has never had a doubt, which then costs one look. */
export async function readIfDoubting(session: Session, tip: string | null): Promise<TagBranch> {
  const hasDoubts = tip !== null && (await session.backend.blobsAt(tip, [DOUBTS_FILE])).size > 0;
  return readTagBranch(session, hasDoubts ? tip : null);
}

/** Those of the paths that are files in the commit. Damage is an error, never an absent file. */
export async function readFiles(
  { backend }: Session,
  commit: string,
  paths: readonly string[],
): Promise<Map<string, Uint8Array>> {
  const blobs = await backend.blobsAt(commit, paths);
  const contents = await readBlobs(backend, [...blobs.values()]);
  return new Map([...blobs.keys()].map((path, i) => [path, contents[i]]));
}
