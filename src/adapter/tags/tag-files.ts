import type { BlobInfo } from '../../git/backend.js';
import { readBlobs } from '../../git/commits.js';
import { entryOf, unique } from '../../model/collections.js';
import { idsOf } from '../../model/commit-table.js';
import { usageError, type AmalgamError } from '../../model/errors.js';
import {
  MAX_TAG_FILE_BYTES,
  parseTagFile,
  tagFileTooLarge,
  type TagFile,
} from '../../model/tag-file.js';
import { shortId } from '../../model/wording.js';
import type { Session } from '../session.js';

const SHOWN_PROBLEMS = 10;

export interface HeadFile {
  commit: string;
  file: TagFile;
}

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
): Promise<Buffer[]> {
  const tooLarge = versions.map((version) => sizeError(version, path)).find(Boolean);
  if (tooLarge) throw tooLarge;
  const ids = versions.map(({ id }) => id);
  return readBlobs(backend, ids);
}

/** Whether any branch has a tag file. Without one, tags' own commits are not searched. */
async function usesTagFile(
  session: Session,
  path: string,
  extraTips: readonly string[] = [],
): Promise<boolean> {
  const tips = [...session.refs.branchTips(), ...extraTips];
  return (await versionsAt(session, tips, path)).length > 0;
}

/** The tag file at each head of the repository, tipmost first, with warnings for bad lines. */
export async function tagFilesAtHeads(
  session: Session,
  path: string,
  extraTips: readonly string[] = [],
): Promise<HeadFile[]> {
  if (!(await usesTagFile(session, path, extraTips))) return [];
  const graph = await session.graph(extraTips);
  const heads = idsOf(graph, graph.dag.heads(graph.dag.all())).reverse();
  const versions = await versionsAt(session, heads, path);
  if (versions.length > 1) session.warnIfShallow();
  const files = (await readVersions(session, versions, path)).map((content, i) => ({
    commit: versions[i].commits[0],
    file: parseTagFile(content),
  }));
  warnOfProblems(session, files, path);
  return files;
}

/** Heads share most of their lines, so each problem is told once. */
export function warnOfProblems(session: Session, files: readonly HeadFile[], path: string): void {
  const told = new Set<string>();
  for (const { commit, file } of files) {
    for (const { line, message } of file.problems) {
      const problem = `line ${line}: ${message}`;
      if (told.has(problem)) continue;
      if (told.size === SHOWN_PROBLEMS) return session.warn(`${path} has more lines like these`);
      told.add(problem);
      session.warn(`${path} at ${shortId(commit)}, ${problem}`);
    }
  }
}
