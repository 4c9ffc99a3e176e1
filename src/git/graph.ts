import type { Graph } from '../model/commit-table.js';
import { SegmentBuilder } from '../model/segment-builder.js';
import type { Opened } from './backend.js';
import { readIndex, writeIndex } from './graph-index.js';
import { historyKey } from './history-key.js';

const PROGRESS_STEP = 10_000;

/**
 * The repository's commits and those of `extraTips`. Git is asked only for what the index lacks.
 * `onProgress` gets the number of commits read so far, and null at the end.
 */
export async function loadGraph(
  opened: Opened,
  extraTips: readonly string[] = [],
  onProgress?: (commits: number | null) => void,
): Promise<Graph> {
  const { backend, refs } = opened;
  const key = historyKey(opened);
  const index = readIndex(backend, key);
  const { table } = index;
  const tips = [...refs.tips(), ...extraTips];
  const unknown = tips.filter((id) => table.ids.find(id) < 0);
  // A tag of a blob is never in the table, and is not worth a walk on every query.
  const peeled = await backend.peel(unknown);
  const newTips = unknown.filter((_, i) => (peeled[i]?.type ?? 'commit') === 'commit');

  if (newTips.length > 0) {
    const known = [...table.dag.heads(table.dag.all()).toArray()].map((row) => table.ids.idAt(row));
    // A head of the table may have been pruned; the tips that remain then bound the walk.
    const boundary = [...known, ...refs.branchTips().filter((id) => table.ids.find(id) >= 0)];
    const builder = new SegmentBuilder(table);
    let count = 0;
    try {
      await backend.walk(newTips, boundary, (id, time, parents) => {
        builder.add(id, time, parents);
        if (++count % PROGRESS_STEP === 0) onProgress?.(count);
      });
      table.append(builder.finish());
      writeIndex(backend, key, index);
    } finally {
      onProgress?.(null);
    }
  }
  return table.graphOf(tips);
}
