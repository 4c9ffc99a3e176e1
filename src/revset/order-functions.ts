import { compare, inBatches } from '../model/collections.js';
import { didYouMean } from '../model/wording.js';
import { COMMIT_BATCH, userOf } from './content-functions.js';
import { declare, type Call, type RevsetFunction } from './declaration.js';
import { inOrder, type CommitFacts, type Selection } from './host.js';

type SortValue = string | number;

const KEYS_OF_FACTS = new Map<string, (facts: CommitFacts) => SortValue>([
  ['date', ({ author }) => author.time],
  ['user', ({ author }) => userOf(author)],
  ['author', ({ author }) => userOf(author)],
  ['committer', ({ committer }) => userOf(committer)],
  ['desc', ({ message }) => message.trimEnd()],
]);
const SORT_KEYS = ['rev', 'node', ...KEYS_OF_FACTS.keys()];

function ordered({ dag }: Call, order: Int32Array): Selection {
  return { set: dag.setOf(order), order };
}

async function sortValues(call: Call, key: string, commits: number[]): Promise<SortValue[]> {
  if (key === 'rev') return commits;
  if (key === 'node') return commits.map((commit) => call.host.graph.idOf(commit));
  const valueOf = KEYS_OF_FACTS.get(key);
  if (!valueOf) {
    const advice = didYouMean(key, SORT_KEYS) || `; the keys are ${SORT_KEYS.join(', ')}`;
    throw call.fail(1, `unknown sort key "${key}"${advice}`);
  }
  const batches: SortValue[][] = [];
  for (const batch of inBatches(commits, COMMIT_BATCH)) {
    batches.push((await call.host.commits(batch)).map(valueOf));
  }
  return batches.flat();
}

async function sort(call: Call): Promise<Selection> {
  const commits = [...inOrder(await call.selection(0, call.within))];
  const columns: { sign: number; values: SortValue[] }[] = [];
  for (const key of new Set((call.has(1) ? call.text(1) : 'rev').split(/\s+/).filter(Boolean))) {
    const values = await sortValues(call, key.replace(/^-/, ''), commits);
    columns.push({ sign: key.startsWith('-') ? -1 : 1, values });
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

async function limit(call: Call): Promise<Selection> {
  const offset = call.number(2, 0);
  return ordered(call, inOrder(await call.selection(0)).slice(offset, offset + call.number(1, 1)));
}

function extreme(name: 'min' | 'max', help: string): RevsetFunction {
  return declare('order', `${name}(set)`, help, async (call) => {
    const commit = (await call.set(0))[name === 'min' ? 'first' : 'last']();
    return call.dag.setOf(commit === undefined ? [] : [commit]);
  });
}

export const ORDER_FUNCTIONS = [
  extreme('min', 'the earliest commit of the set'),
  extreme('max', 'the tipmost commit of the set'),
  declare('order', 'first(set, n?, offset?)', 'the same as limit', limit),
  declare('order', 'last(set, n?)', 'the last n of the set, by default one', async (call) => {
    const order = inOrder(await call.selection(0));
    return ordered(call, order.slice(Math.max(0, order.length - call.number(1, 1))));
  }),
  declare(
    'order',
    'limit(set, n?, offset?)',
    'the first n of the set after offset, by default one',
    limit,
  ),
  declare('order', 'reverse(set)', 'the set in the opposite order', async (call) =>
    ordered(call, inOrder(await call.selection(0, call.within)).toReversed()),
  ),
  declare('order', 'sort(set, keys?)', `sorted by ${SORT_KEYS.join(', ')}; -key descends`, sort),
];
