// Filters on a commit's files.
import { decodeBytes } from '../model/bytes.js';
import { inBatches, unique } from '../model/collections.js';
import type { CommitSet } from '../model/graph/commit-set.js';
import { COST, type Call, type Declaration, type Declarations } from './declaration.js';
import { fileSelector } from './file-patterns.js';
import { byFiles, CHANGES_BATCH, filterBy } from './filters.js';
import { FileHistory } from './follow.js';
import type { ChangedFile } from './host.js';
import { textMatcher } from './patterns.js';

const BLOB_BATCH = 500;
/** Git takes a file for binary if there is a zero byte this early in it. */
const BINARY_PROBE = 8000;

function changing(verb: string, test: (file: ChangedFile) => boolean): Declaration {
  const run = (call: Call): Promise<CommitSet> => {
    const { matches, under } = fileSelector(call);
    return byFiles(call, call.within, (file) => test(file) && matches(file.path), under);
  };
  return { help: `commits that ${verb} a matching file`, run, cost: COST.trees };
}

/** A change counts when a file's matching lines are not the same afterwards. */
async function diffContains(call: Call): Promise<CommitSet> {
  const matches = textMatcher(call, '');
  const matchingLines = await call.kept(() =>
    Promise.resolve(new Map<string | null, string>([[null, '']])),
  );
  const read = async (commits: number[]): Promise<ChangedFile[][]> => {
    const changes = (await call.host.changes(commits)).map((files) =>
      files.filter((file) => !file.isSubmodule),
    );
    const blobs = unique(changes.flat().flatMap(({ before, after }) => [before, after]));
    const unread = blobs.filter((id): id is string => !matchingLines.has(id));
    for (const batch of inBatches(unread, BLOB_BATCH)) {
      (await call.host.blobs(batch)).forEach((bytes, i) => {
        const isBinary = bytes.subarray(0, BINARY_PROBE).includes(0);
        const lines = isBinary ? [] : decodeBytes(bytes).split('\n').filter(matches);
        matchingLines.set(batch[i], lines.join('\n'));
      });
    }
    return changes;
  };
  return filterBy(call.within, CHANGES_BATCH, read, (files) =>
    files.some(({ before, after }) => matchingLines.get(before) !== matchingLines.get(after)),
  );
}

function contains(call: Call): Promise<CommitSet> {
  const selector = fileSelector(call);
  const read = (batch: number[]): Promise<boolean[]> => call.host.haveFile(batch, selector);
  return filterBy(call.within, CHANGES_BATCH, read, Boolean);
}

async function empty(call: Call): Promise<CommitSet> {
  return call.within.minus(await byFiles(call, call.within, () => true));
}

async function follow(call: Call): Promise<CommitSet> {
  const { host, dag } = call;
  const among = await call.kept(async () => {
    const starts = call.has(1)
      ? await call.set(1)
      : call.commitsOf(host.workingParents.slice(0, 1));
    if (!call.has(0) || starts.isEmpty()) {
      const ancestors = dag.ancestors(starts);
      return (commits: CommitSet) => Promise.resolve(ancestors.and(commits));
    }
    const history = await FileHistory.of(host, fileSelector(call), starts);
    if (history) return (commits: CommitSet) => history.among(commits);
    const place = call.has(1) ? 'the startrev' : 'HEAD';
    const advice = 'file() finds the commits of a file that is gone';
    throw call.fail(0, `no file in ${place} matches "${call.text(0)}"; ${advice}`, 'unknown-name');
  });
  return among(call.within);
}

export const FILE_FUNCTIONS: Declarations = {
  'file(pattern)': changing('touch', () => true),
  'adds(pattern)': changing('add', ({ before }) => before === null),
  'modifies(pattern)': changing('change', ({ before, after }) => before !== null && after !== null),
  'removes(pattern)': changing('remove', ({ after }) => after === null),
  'follow(file?, startrev?)': {
    help: 'the history of the matching files of HEAD or startrev, across renames; alone, ::HEAD',
    run: follow,
    cost: COST.trees,
  },
  'contains(pattern)': {
    help: 'commits that have a matching file, touched or not',
    run: contains,
    cost: COST.trees,
  },
  'empty()': {
    help: 'commits that touch no file, which includes most merges',
    run: empty,
    cost: COST.trees,
  },
  'diffcontains(text)': {
    help: 'commits that add or remove a line with the text',
    run: diffContains,
    cost: COST.blobs,
  },
};
