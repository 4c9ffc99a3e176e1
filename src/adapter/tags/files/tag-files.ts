// The tag file's path, and its versions in a list of commits.
import type { BlobInfo } from '../../../git/backend.js';
import { readBlobs } from '../../../git/commits.js';
import { entryOf, unique } from '../../../model/collections.js';
import { usageError, type AmalgamError } from '../../../model/errors.js';
import { MAX_TAG_FILE_BYTES, tagFileTooLarge } from '../../../model/tags/tag-file.js';
import { shortId } from '../../../model/wording.js';
import type { Session } from '../../session.js';

/** One version of the tag file, and the tips that have it. */
export interface Version extends BlobInfo {
  commits: string[];
}

export function tagFilePath({ config }: Session, override?: string): string {
  const given = override ?? config.get('amalgam.tagFile') ?? '.gittags';
  const path = given.replace(/^(\.\/)+/, '');
  const leaves = (part: string): boolean => /^(\.{0,2}|\.git)$/i.test(part);
  if (path.split('/').some(leaves) || /[\\\0\r\n]/.test(path)) {
    throw usageError(`the tag file must be a path inside the repository, not "${given}"`);
  }
  return path;
}

/** In the order of each version's first commit. */
export async function versionsAt(
  { backend }: Session,
  commits: readonly string[],
  path: string,
): Promise<Version[]> {
  const distinct = unique(commits);
  const versions = new Map<string, Version>();
  (await backend.findFile(distinct, path)).forEach((blob, i) => {
    if (blob)
      entryOf(versions, blob.id, () => ({ ...blob, commits: [] })).commits.push(distinct[i]);
  });
  return [...versions.values()];
}

export function sizeError({ size, commits }: Version, path: string): AmalgamError | undefined {
  return size > MAX_TAG_FILE_BYTES
    ? tagFileTooLarge(`${path} at ${shortId(commits[0])}`, size)
    : undefined;
}

export async function readVersions(
  { backend }: Session,
  versions: readonly Version[],
  path: string,
): Promise<Uint8Array[]> {
  const tooLarge = versions.map((version) => sizeError(version, path)).find(Boolean);
  if (tooLarge) throw tooLarge;
  const ids = versions.map(({ id }) => id);
  return readBlobs(backend, ids);
}
