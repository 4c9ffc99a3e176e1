// What `update --onto REF` does with each commit that the branch has and REF lacks.
import type { CommitRange } from '../heads/heads.js';

export interface CommitFacts {
  retired: boolean;
  /** REF has dropped it, or the commit that it is a copy of. */
  dropped: boolean;
  /** `--keep` selects it. */
  selected: boolean;
  /** REF has the same change under another id. */
  applied: boolean;
  /** It belongs to another branch of REF's remote. */
  borrowed: boolean;
}

export type Fate = 'replay' | 'keep' | 'skip' | 'drop' | 'return';

/**
 * The first row that applies decides.
 *
 * | the commit is            | fate     | which means                        |
 * | ------------------------ | -------- | ---------------------------------- |
 * | retired                  | `drop`   | left out, whatever `--keep` says   |
 * | dropped, and not to keep | `drop`   | left out                           |
 * | applied                  | `skip`   | there already                      |
 * | dropped, and to keep     | `keep`   | replayed, as a decision            |
 * | borrowed                 | `return` | left to the branch that it is from |
 * | any other                | `replay` |                                    |
 */
export function fateOf({ retired, dropped, selected, applied, borrowed }: CommitFacts): Fate {
  if (retired || (dropped && !selected)) return 'drop';
  if (applied) return 'skip';
  if (dropped) return 'keep';
  return borrowed ? 'return' : 'replay';
}

export interface ReplayPlan {
  /** To replay, parents first. Of a merge, only what it added of its own is wanted. */
  steps: string[];
  /** The others have the newest first. */
  kept: string[];
  dropped: string[];
  borrowed: string[];
}

/** `ours` is `::tip - ::REF`, the newest first. */
export function planReplay(
  ours: CommitRange,
  tip: string,
  factsOf: (id: string) => CommitFacts,
): ReplayPlan {
  const fates = new Map([...ours.keys()].map((id) => [id, fateOf(factsOf(id))]));
  const fated = (ids: Iterable<string>, ...wanted: Fate[]): string[] =>
    [...ids].filter((id) => wanted.some((fate) => fate === fates.get(id)));
  return {
    steps: fated(parentsFirst(ours, tip), 'replay', 'keep'),
    kept: fated(ours.keys(), 'keep'),
    dropped: fated(ours.keys(), 'drop'),
    borrowed: fated(ours.keys(), 'return'),
  };
}

/** The line of a first parent comes before what was merged into it. Dates play no part. */
function parentsFirst(range: CommitRange, tip: string): string[] {
  const order: string[] = [];
  const entered = new Set<string>();
  const pending = [{ id: tip, isReady: false }];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const { id, isReady } = next;
    const parents = range.get(id)?.parents;
    if (isReady) order.push(id);
    if (parents === undefined || entered.has(id)) continue;
    entered.add(id);
    pending.push({ id, isReady: true });
    pending.push(...parents.toReversed().map((parent) => ({ id: parent, isReady: false })));
  }
  return order;
}

export function firstParentLine(range: CommitRange, tip: string): Set<string> {
  const line = new Set<string>();
  for (let id = tip; range.has(id); id = range.get(id)?.parents[0] ?? '') line.add(id);
  return line;
}
