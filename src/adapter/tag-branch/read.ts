import { readBlobs } from '../../git/commits.js';
import { blobsAt } from '../../git/executable/objects.js';
import { requireGit } from '../../git/layout.js';
import { BRANCHES, TAG_BRANCH } from '../../git/refs.js';
import { TagRecord } from '../../model/record/format.js';
import type { Session } from '../session.js';
import { tagFilePath } from '../tags/files/tag-files.js';

export const TAG_BRANCH_REF = BRANCHES + TAG_BRANCH;

/** The record at a commit of the tag branch; empty for null. With `names`, only of those. */
export async function readRecord(
  session: Session,
  tip: string | null,
  names?: readonly string[],
): Promise<TagRecord> {
  const tagFile = tagFilePath(session);
  const paths = TagRecord.pathsFor(tagFile, names);
  return new TagRecord(
    tip === null ? new Map() : await readFiles(session, tip, paths),
    tagFile,
    names,
  );
}

/** Those of the paths that are files in the commit. Damage is an error, never an absent file. */
export async function readFiles(
  { backend }: Session,
  commit: string,
  paths: readonly string[],
): Promise<Map<string, Buffer>> {
  const blobs = await blobsAt(requireGit(backend, 'read the tag branch'), commit, paths);
  const contents = await readBlobs(backend, [...blobs.values()]);
  return new Map([...blobs.keys()].map((path, i) => [path, contents[i]]));
}
