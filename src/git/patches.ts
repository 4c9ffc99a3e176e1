// Both backends compare patches with this code, so they can't disagree about two commits.
import { diffArrays } from 'diff';
import { decodeBytes, encodeBytes } from '../model/bytes.js';
import { inBatches, unique } from '../model/collections.js';
import type { Backend, FileChange } from './backend.js';
import { readBlobs } from './commits.js';

/** The files of this many commits are in memory at once. */
const BATCH = 100;
/** The time of a diff grows with the square of this. */
const MAX_MOVED_LINES = 2000;

export async function patchIdsOf(
  backend: Backend,
  commits: readonly string[],
): Promise<Map<string, string>> {
  const ids = new Map<string, string>();
  const digest = (text: string): Promise<string> => backend.host.digest('sha1', encodeBytes(text));
  /** By the two blobs. A rebase leaves most files with the same pair. */
  const edits = new Map<string, string>();
  for (const batch of inBatches(unique(commits), BATCH)) {
    const changes = await backend.changedFiles(batch);
    const unread = changes.flat().filter((file) => isEdit(file) && !edits.has(blobPair(file)));
    const blobIds = unique(unread.flatMap(({ before, after }) => [before, after] as string[]));
    const blobs = new Map((await readBlobs(backend, blobIds)).map((blob, i) => [blobIds[i], blob]));
    for (const file of unread) {
      const [before, after] = [file.before, file.after].map((id) => blobs.get(id as string));
      const lines = changedLines(before as Uint8Array, after as Uint8Array);
      edits.set(blobPair(file), lines ? await digest(lines.join('\n')) : blobPair(file));
    }
    for (const [i, files] of changes.entries()) {
      const parts = files.map((file) => {
        const change = file.before === file.after ? 'mode' : edits.get(blobPair(file));
        return `${file.path}\0${change ?? blobPair(file)}`;
      });
      if (parts.length > 0) ids.set(batch[i], await digest(parts.sort().join('\0')));
    }
  }
  return ids;
}

/** Any other change is known by its blobs alone. */
function isEdit({ before, after, isSubmodule }: FileChange): boolean {
  return before !== null && after !== null && before !== after && !isSubmodule;
}

function blobPair({ before, after }: FileChange): string {
  return `${before} ${after}`;
}

/**
 * The lines that an edit removes and adds, each after its sign. They are sorted, because a diff
 * may start a block at any of its repeated lines, depending on the text around it.
 * Undefined for a binary file, or one that was shuffled beyond comparing.
 */
function changedLines(before: Uint8Array, after: Uint8Array): string[] | undefined {
  if (before.includes(0) || after.includes(0)) return undefined;
  const [olds, news] = [before, after].map((bytes) => decodeBytes(bytes).split('\n'));
  const [inOld, inNew] = [new Set(olds), new Set(news)];
  // A line that only one side has needs no diff, and most changed lines are such.
  const moves = diffArrays(
    olds.filter((line) => inNew.has(line)),
    news.filter((line) => inOld.has(line)),
    { maxEditLength: MAX_MOVED_LINES },
  );
  if (!moves) return undefined;
  const removed = [olds.filter((line) => !inNew.has(line))];
  const added = [news.filter((line) => !inOld.has(line))];
  for (const move of moves) {
    if (move.removed) removed.push(move.value);
    if (move.added) added.push(move.value);
  }
  return [
    ...removed.flat().map((line) => `-${line}`),
    ...added.flat().map((line) => `+${line}`),
  ].sort();
}
