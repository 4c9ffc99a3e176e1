import { once } from '../collections.js';
import type { CommitSet } from '../graph/commit-set.js';
import type { Dag } from '../graph/dag.js';

export type Side = 'good' | 'bad';
export type Verdict = Side | 'skip';

export interface BisectMarks {
  good: CommitSet;
  bad: CommitSet;
  skip: CommitSet;
  /** The commit last chosen for testing. */
  current?: number | undefined;
}

export const BISECT_SET_NAMES = [
  'good',
  'bad',
  'skip',
  'current',
  'range',
  'goods',
  'bads',
  'pruned',
  'untested',
  'ignored',
  'suspects',
] as const;

export type BisectSetName = (typeof BISECT_SET_NAMES)[number];

/** Each set is worked out when it is first asked for. */
export type BisectSets = Record<BisectSetName, () => CommitSet>;

export function opposite(side: Side): Side {
  return side === 'good' ? 'bad' : 'good';
}

export function bisectSets(dag: Dag, marks: BisectMarks): BisectSets {
  const { good, bad, skip, current } = marks;
  const beforeGood = once(() => dag.ancestors(good));
  const beforeBad = once(() => dag.ancestors(bad));
  const afterGood = once(() => dag.descendants(good));
  const afterBad = once(() => dag.descendants(bad));
  const goodToBad = once(() => afterGood().and(beforeBad()));
  const range = once(() => goodToBad().or(afterBad().and(beforeGood())));
  const goods = once(() => (goodToBad().isEmpty() ? afterGood() : beforeGood()));
  const bads = once(() => (goodToBad().isEmpty() ? beforeBad() : afterBad()));
  const pruned = once(() => goods().or(bads()).or(skip));
  return {
    good: () => good,
    bad: () => bad,
    skip: () => skip,
    current: () => dag.setOf(current === undefined ? [] : [current]),
    range,
    goods,
    bads,
    pruned,
    untested: once(() => range().minus(pruned())),
    ignored: once(() =>
      beforeBad().or(beforeGood()).minus(beforeBad().and(beforeGood())).minus(range()),
    ),
    suspects: once(() =>
      goodToBad().isEmpty() && !range().isEmpty()
        ? dag.commonAncestors(good).minus(beforeBad())
        : dag.commonAncestors(bad).minus(beforeGood()),
    ),
  };
}

export type BisectLabel =
  Side | 'skipped' | 'untested' | 'ignored' | 'good (implicit)' | 'bad (implicit)';

const LABELS: [BisectSetName, BisectLabel][] = [
  ['good', 'good'],
  ['bad', 'bad'],
  ['skip', 'skipped'],
  ['untested', 'untested'],
  ['ignored', 'ignored'],
  ['goods', 'good (implicit)'],
  ['bads', 'bad (implicit)'],
];

export function bisectLabel(sets: BisectSets, commit: number): BisectLabel | null {
  return LABELS.find(([name]) => sets[name]().has(commit))?.[1] ?? null;
}
