// What the functions that judge each commit on its own are made of.
import { inBatches } from '../model/collections.js';
import { CommitSet } from '../model/graph/commit-set.js';
import type { Call } from './declaration.js';
import type { ChangedFile, CommitFacts } from './host.js';

export const COMMIT_BATCH = 20_000;
export const CHANGES_BATCH = 2000;

export async function filterBy<T>(
  set: CommitSet,
  batchSize: number,
  read: (commits: number[]) => Promise<T[]>,
  test: (item: T) => boolean,
): Promise<CommitSet> {
  const matching = new CommitSet(set.capacity);
  for (const batch of inBatches([...set.toArray()], batchSize)) {
    (await read(batch)).forEach((item, i) => test(item) && matching.add(batch[i]));
  }
  return matching;
}

export function byFacts(
  { host, within }: Call,
  test: (facts: CommitFacts) => boolean,
): Promise<CommitSet> {
  return filterBy(within, COMMIT_BATCH, (batch) => host.commits(batch), test);
}

export function byFiles(
  { host }: Call,
  set: CommitSet,
  test: (file: ChangedFile) => boolean,
  under = '',
): Promise<CommitSet> {
  return filterBy(
    set,
    CHANGES_BATCH,
    (batch) => host.changes(batch, under === '' ? [] : [under]),
    (files) => files.some(test),
  );
}
