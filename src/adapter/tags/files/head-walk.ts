import type { Backend } from '../../../git/backend.js';
import { CLOCK_SKEW_SECONDS } from '../../../model/graph/clock-skew.js';

/** A walk goes this far, and a day past a tip's date, before it takes the tip for a head. */
const MIN_WALK = 5000;

/**
 * For each group of tips, one that is no commit's parent; undefined if there is none.
 * The walk goes from the newest commit to the oldest. A child is newer than its parent, so once
 * the walk is well past a tip's date without having met a child, it can stop.
 */
export async function findHeadsByWalk(
  backend: Backend,
  tips: readonly string[],
  groups: readonly (readonly string[])[],
): Promise<(string | undefined)[]> {
  const childless = new Set(groups.flat());
  const dateOf = new Map<string, number>();
  const headIn = (group: readonly string[], after: number): string | undefined =>
    group.find((commit) => childless.has(commit) && (dateOf.get(commit) ?? -1) > after);
  let walked = 0;
  let stoppedAt = -1;
  await backend.walk(tips, [], (id, time, parents) => {
    if (childless.has(id)) dateOf.set(id, time);
    for (const parent of parents) childless.delete(parent);
    if (++walked % MIN_WALK !== 0) return childless.size > 0;
    const isSettled = (group: readonly string[]): boolean =>
      headIn(group, time + CLOCK_SKEW_SECONDS) !== undefined ||
      !group.some((commit) => childless.has(commit));
    if (groups.every(isSettled)) stoppedAt = time;
    return stoppedAt < 0;
  });
  return groups.map((group) => headIn(group, stoppedAt));
}
