/** Where a commit stands, seen from another. */
export type Position = 'same' | 'ahead' | 'behind' | 'diverged' | 'unrelated';

export type HeadRelation = 'current' | 'ahead' | 'diverged' | 'rewritten';

export interface FamilyTip {
  id: string;
  /** Seen from my branch. */
  position: Position;
}

/**
 * The tips of a branch's family that no other descends from, my own first.
 * `formerTips` are the commits that my branch has pointed to.
 */
export function familyHeads(
  tips: readonly FamilyTip[],
  descendsFrom: (tip: string, other: string) => boolean,
  formerTips: ReadonlySet<string>,
): { id: string; relation: HeadRelation }[] {
  const others = tips.filter(({ position }) => position === 'ahead' || position === 'diverged');
  const overtaken = others.some(({ position }) => position === 'ahead');
  const mine = tips.filter(({ position }) => position === 'same' && !overtaken);
  const uncovered = others.filter(
    ({ id }) => !others.some((other) => other.id !== id && descendsFrom(other.id, id)),
  );
  return [...mine, ...uncovered].map(({ id, position }) => {
    if (position === 'same') return { id, relation: 'current' };
    if (position === 'ahead') return { id, relation: 'ahead' };
    return { id, relation: formerTips.has(id) ? 'rewritten' : 'diverged' };
  });
}
