import { entryOf } from '../collections.js';
import type { CommitRange } from '../heads/heads.js';

/** For each commit of a range that is retired or descends from one that is: the retired ones. */
export function retiredAncestors(
  range: CommitRange,
  retired: readonly string[],
): Map<string, string[]> {
  const children = new Map<string, string[]>();
  for (const [id, { parents }] of retired.length > 0 ? range : []) {
    for (const parent of parents) entryOf(children, parent, () => []).push(id);
  }
  const held = new Map<string, string[]>();
  for (const commit of retired.filter((id) => range.has(id))) {
    const descendants = new Set([commit]);
    for (const id of descendants) {
      entryOf(held, id, () => []).push(commit);
      for (const child of children.get(id) ?? []) descendants.add(child);
    }
  }
  return held;
}

/** The retired commits that each of three tips holds. */
export interface RetiredPush {
  pushed: readonly string[];
  /** The remote's ref before the push. Empty if it is new, or at a commit that is not known here. */
  replaced: readonly string[];
  defaultBranch: readonly string[];
}

export interface RetiredFinding {
  kind: 'gains' | 'on-default-branch' | 'keeps';
  commits: string[];
}

/**
 * What a push of one ref does with a retired commit that it holds. Of several, the worst counts.
 *
 * | the default branch has it | the ref had it | finding             | the push        |
 * | ------------------------- | -------------- | ------------------- | --------------- |
 * | no                        | no             | `gains`             | is refused      |
 * | yes                       | either         | `on-default-branch` | gets a warning  |
 * | no                        | yes            | `keeps`             | gets a warning  |
 */
export function judgeRetired(push: RetiredPush): RetiredFinding | null {
  const { pushed, replaced, defaultBranch } = push;
  const gained = pushed.filter((id) => !replaced.includes(id) && !defaultBranch.includes(id));
  if (gained.length > 0) return { kind: 'gains', commits: gained };
  const unpurged = pushed.filter((id) => defaultBranch.includes(id));
  if (unpurged.length > 0) return { kind: 'on-default-branch', commits: unpurged };
  return pushed.length > 0 ? { kind: 'keeps', commits: [...pushed] } : null;
}
