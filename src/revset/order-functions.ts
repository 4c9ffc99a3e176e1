import { compare, inBatches, unique } from '../model/collections.js';
import type { CommitSet } from '../model/graph/commit-set.js';
import { authorOf, committerOf, messageOf } from './content-functions.js';
import { COST, type Call, type Declaration, type Declarations } from './declaration.js';
import { COMMIT_BATCH } from './filters.js';
import { inOrder, type CommitFacts, type Selection } from './host.js';
import { oneOf } from './patterns.js';
import type { End } from './scan.js';

type SortValue = string | number;

const KEYS_OF_FACTS = new Map<string, (facts: CommitFacts) => SortValue>([
  ['date', ({ author }) => author.time],
  ['user', authorOf],
  ['author', authorOf],
  ['committer', committerOf],
  ['desc', messageOf],
]);
const SORT_KEYS = ['rev', 'node', ...KEYS_OF_FACTS.keys()];

function ordered({ dag }: Call, order: Int32Array): Selection {
  return { set: dag.setOf(order), order };
}

async function sortValues(call: Call, key: string, commits: number[]): Promise<SortValue[]> {
  const valueOf = KEYS_OF_FACTS.get(key);
  if (!valueOf) return key === 'rev' ? commits : commits.map((c) => call.host.graph.idOf(c));
  const batches: SortValue[][] = [];
  for (const batch of inBatches(commits, COMMIT_BATCH)) {
    batches.push((await call.host.commits(batch)).map(valueOf));
  }
  return batches.flat();
}

function sortKeys(call: Call): { key: string; sign: number }[] {
  const words = (call.has(1) ? call.text(1) : 'rev').split(/\s+/).filter(Boolean);
  return unique(words).map((word) => ({
    key: oneOf(call, 1, 'sort key', word.replace(/^-/, ''), SORT_KEYS),
    sign: word.startsWith('-') ? -1 : 1,
  }));
}

async function sort(call: Call): Promise<Selection> {
  const keys = sortKeys(call);
  if (!call.needsOrder) return call.wrapped(0);
  if (keys.at(0)?.key === 'rev') {
    const { set } = await call.wrapped(0);
    return keys[0].sign > 0 ? { set } : { set, order: set.toArray().reverse() };
  }
  // Sorting reads each candidate's commit, so filters that read no more than that may as well run now.
  const commits = [...inOrder(await call.wrapped(0, call.cost <= COST.commits))];
  const columns: { sign: number; values: SortValue[] }[] = [];
  for (const { key, sign } of keys) {
    columns.push({ sign, values: await sortValues(call, key, commits) });
  }
  const positions = Int32Array.from(commits.keys()).sort((a, b) => {
    const column = columns.find(({ values }) => values[a] !== values[b]);
    return column ? column.sign * compare(column.values[a], column.values[b]) : a - b;
  });
  return ordered(
    call,
    positions.map((position) => commits[position]),
  );
}

async function reverse(call: Call): Promise<Selection> {
  const selection = await call.wrapped(0);
  if (!call.needsOrder) return selection;
  return { set: selection.set, order: inOrder(selection).toReversed() };
}

async function limit(call: Call): Promise<Selection> {
  const [count, offset] = [call.number(1, 1), call.number(2, 0)];
  const scan = await call.scan(0, true);
  return ordered(call, (await scan.take('first', offset + count)).slice(offset));
}

async function last(call: Call): Promise<Selection> {
  return ordered(call, await (await call.scan(0, true)).take('last', call.number(1, 1)));
}

function extreme(end: End, help: string): Declaration {
  return {
    help,
    run: async (call) => call.dag.setOf(await (await call.scan(0, false)).take(end, 1)),
  };
}

/** No commit's date is later than its corrected date, so the search can stop once those are too early. */
async function latest(call: Call): Promise<CommitSet> {
  const { host, dag } = call;
  const count = call.number(1, 1);
  let best: { commit: number; time: number }[] = [];
  for await (const { members, examined } of (await call.scan(0, false)).batchesFrom('last')) {
    const facts = await host.commits(members);
    best = [
      ...best,
      ...facts.map(({ committer }, i) => ({ commit: members[i], time: committer.time })),
    ]
      .sort((a, b) => b.time - a.time || b.commit - a.commit)
      .slice(0, count);
    const toBeat = best.at(-1)?.time ?? Infinity;
    const latestLeft = host.graph.correctedDateOf(examined[examined.length - 1]);
    if (best.length === count && toBeat >= latestLeft) break;
  }
  return dag.setOf(best.map(({ commit }) => commit));
}

export const ORDER_FUNCTIONS: Declarations = {
  'min(set)': extreme('first', 'the earliest commit of the set'),
  'max(set)': extreme('last', 'the tipmost commit of the set'),
  'first(set, n?, offset?)': { help: 'the same as limit', run: limit },
  'last(set, n?)': { help: 'the last n of the set, by default one', run: last },
  'limit(set, n?, offset?)': {
    help: 'the first n of the set after offset, by default one',
    run: limit,
  },
  'latest(set, n?)': {
    help: 'the n of the set with the latest committer dates, by default one',
    run: latest,
    cost: COST.commits,
  },
  'reverse(set)': { help: 'the set in the opposite order', run: reverse, role: 'wrapper' },
  'sort(set, keys?)': {
    help: `sorted by ${SORT_KEYS.join(', ')}; -key descends`,
    run: sort,
    role: 'wrapper',
  },
};
