// Finds the file that another was renamed or copied from, much as `git diff -C` does: of the files
// that the commit changed or removed, the one that is most alike, if they share half their bytes.
import { inBatches, once } from '../model/collections.js';
import type { Backend, FileChange } from './backend.js';
import { readBlobs, readCommits } from './commits.js';
import { diffTrees } from './trees.js';

const BLOB_BATCH = 200;
const LEAST_LIKENESS = 0.5;
/** Files are compared by their lines, and long lines by pieces of this many bytes. */
const LONGEST_PIECE = 64;
const [LF, CR] = [10, 13];

/** Gives a way to ask, of a file that `commit` has and `parent` lacks, for its path in `parent`. */
export async function renamesIn(
  backend: Backend,
  commit: string,
  parent: string,
): Promise<(path: string) => Promise<string | undefined>> {
  const [after, before] = (await readCommits(backend, [commit, parent])).map(({ tree }) => tree);
  const [changes] = await diffTrees(backend, [{ before: [before], after }]);
  const files = changes.filter(({ isSubmodule }) => !isSubmodule);
  const blobOf = new Map(files.map(({ path, after }) => [path, after]));
  const sources = files.filter(({ before }) => before !== null);
  const piecesOfSources = once(() =>
    readPieces(
      backend,
      sources.map(({ before }) => before ?? ''),
    ),
  );

  return async (path) => {
    const blob = blobOf.get(path);
    if (!blob || sources.length === 0) return undefined;
    const same = sources.filter(({ before }) => before === blob);
    if (same.length > 0) return likeliest(same, path);
    const [own] = await readPieces(backend, [blob]);
    const scores = (await piecesOfSources()).map((other) => likeness(own, other));
    const best = scores.reduce((a, b) => Math.max(a, b), LEAST_LIKENESS);
    return likeliest(
      sources.filter((_, i) => scores[i] === best),
      path,
    );
  };
}

/** Of sources that are equally alike, one with the same name wins, and then one that was removed. */
function likeliest(sources: FileChange[], path: string): string | undefined {
  const nameOf = (whole: string): string => whole.slice(whole.lastIndexOf('/') + 1);
  const rank = (source: FileChange): number =>
    2 * Number(nameOf(source.path) === nameOf(path)) + Number(source.after === null);
  return sources.toSorted((a, b) => rank(b) - rank(a)).at(0)?.path;
}

/** Each piece is one number, made of a hash and a length. They are sorted. */
interface Pieces {
  size: number;
  pieces: Uint32Array;
}

async function readPieces(backend: Backend, blobs: string[]): Promise<Pieces[]> {
  const all: Pieces[] = [];
  for (const batch of inBatches(blobs, BLOB_BATCH))
    all.push(...(await readBlobs(backend, batch)).map(piecesOf));
  return all;
}

function piecesOf(bytes: Uint8Array): Pieces {
  const pieces: number[] = [];
  for (let at = 0, hash = 0, length = 0; at < bytes.length; at++) {
    if (bytes[at] === CR && bytes[at + 1] === LF) continue;
    hash = Math.imul(hash ^ bytes[at], 0x9e3779b1) ^ (hash >>> 15);
    if (++length < LONGEST_PIECE && bytes[at] !== LF && at < bytes.length - 1) continue;
    pieces.push((hash & -LONGEST_PIECE) | (length - 1));
    hash = length = 0;
  }
  return { size: bytes.length, pieces: Uint32Array.from(pieces).sort() };
}

/** The bytes that two files share, as a part of the larger. */
function likeness(a: Pieces, b: Pieces): number {
  let shared = 0;
  for (let i = 0, j = 0; i < a.pieces.length && j < b.pieces.length;) {
    const order = a.pieces[i] - b.pieces[j];
    if (order === 0) shared += (a.pieces[i] % LONGEST_PIECE) + 1;
    if (order <= 0) i++;
    if (order >= 0) j++;
  }
  return shared / Math.max(a.size, b.size);
}
