import type { CommitTable, Graph } from '../../model/graph/commit-table.js';
import { SegmentBuilder } from '../../model/graph/segment-builder.js';
import type { Backend, Opened } from '../../git/backend.js';
import { commitsAmong, missingObject } from '../../git/commits.js';
import { ifPossible } from '../../git/storage.js';
import { readIndex, writeIndex } from './index-file.js';
import { historyKey } from './history-key.js';
import { JsonCache } from '../json-cache.js';

const PROGRESS_STEP = 10_000;

export interface GraphRequest {
  /** Commits to include besides those that the refs reach. */
  extraTips: readonly string[];
  /** The same, but only if they still exist. */
  possibleTips: readonly string[];
  /** Gets the number of commits read so far, and null at the end. */
  onProgress: ((commits: number | null) => void) | undefined;
}

/** Git is asked only for what the index lacks, which is usually nothing. */
export async function loadGraph(opened: Opened, request: GraphRequest): Promise<Graph> {
  const { backend, refs } = opened;
  const key = await historyKey(opened);
  const index = await readIndex(backend, key);
  const { table } = index;

  const graphOf = async (tips: string[]): Promise<Graph> => {
    const rows = table.ids.rowsOf([...tips, ...request.possibleTips]);
    const unknown = tips.filter((id) => rows.get(id) === -1);
    if (unknown.length === 0) return table.graphOf(tips, rows);

    // A tag of a blob is never in the table, and is not worth a walk on every query.
    const notCommits = await JsonCache.open(backend, 'not-commits');
    const newTips = unknown.filter((id) => notCommits.get(id) === undefined);
    if (newTips.length === 0) return table.graphOf(tips, rows);

    const before = table.size;
    const knownTips = refs.branchTips().filter((id) => rows.get(id) !== -1);
    await extend(backend, table, newTips, knownTips, request.onProgress);
    if (table.size > before) await ifPossible(writeIndex(backend, key, index));
    table.ids.rowsOf([...newTips, ...request.possibleTips], before).forEach((row, id) => {
      if (row >= 0) rows.set(id, row);
    });
    const left = newTips.filter((id) => rows.get(id) === -1);
    (await backend.peel(left)).forEach((found, i) => {
      if (!found || found.type === 'commit') throw missingObject(left[i]);
      notCommits.set(left[i], found.type);
    });
    await notCommits.save();
    return table.graphOf(tips, rows);
  };

  const tips = [...refs.tips(), ...request.extraTips];
  const graph = await graphOf(tips);
  const outside = request.possibleTips.filter((id) => graph.find(id) === undefined);
  const more = await commitsAmong(backend, outside);
  return more.length === 0 ? graph : graphOf([...tips, ...more]);
}

async function extend(
  backend: Backend,
  table: CommitTable,
  newTips: string[],
  knownTips: string[],
  onProgress: GraphRequest['onProgress'],
): Promise<void> {
  // A head of the table may have been pruned; the tips that remain then bound the walk.
  const heads = [...table.dag.heads(table.dag.all()).toArray()].map((row) => table.ids.idAt(row));
  const builder = new SegmentBuilder(table);
  let count = 0;
  try {
    await backend.walk(newTips, [...heads, ...knownTips], (id, time, parents) => {
      builder.add(id, time, parents);
      if (++count % PROGRESS_STEP === 0) onProgress?.(count);
    });
    table.append(builder.finish());
  } finally {
    onProgress?.(null);
  }
}
