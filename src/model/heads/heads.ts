import { entryOf } from '../collections.js';

/** Where a commit stands, seen from another. */
export type Position = 'same' | 'ahead' | 'behind' | 'diverged' | 'unrelated';

/** A tip that is `behind` or `unrelated` is a head only if a force-push made it so. */
export type HeadRelation = 'current' | 'ahead' | 'diverged' | 'rewritten' | 'behind' | 'unrelated';

/** Part of the history: each commit with its date and its parents, which may lie outside it. */
export type CommitRange = ReadonlyMap<string, { time: number; parents: readonly string[] }>;

export interface TipFacts {
  id: string;
  /** Seen from my branch. */
  position: Position;
  followed: boolean;
  /** A force-push has taken commits from it that my branch still has. */
  forcePushed: boolean;
  /** Of all that it has and my branch lacks, I replaced or dropped each, or have its patch. */
  rewritten: boolean;
  /** It holds commits that were removed on purpose, here or on a followed remote. */
  holdsRemoved: boolean;
}

/** The first row that applies gives the relation. Null is no head. */
const RELATION_TABLE: readonly [applies: (tip: TipFacts) => boolean, HeadRelation | null][] = [
  [({ position }) => position === 'same', 'current'],
  [({ position, forcePushed }) => forcePushed && position === 'behind', 'behind'],
  [({ position, forcePushed }) => forcePushed && position === 'unrelated', 'unrelated'],
  [({ forcePushed }) => forcePushed, 'diverged'],
  [({ position }) => position === 'behind' || position === 'unrelated', null],
  [({ rewritten }) => rewritten, 'rewritten'],
  [({ position }) => position === 'ahead', 'ahead'],
  [({ position }) => position === 'diverged', 'diverged'],
];

export function relationOf(tip: TipFacts): HeadRelation | null {
  return RELATION_TABLE.find(([applies]) => applies(tip))?.[1] ?? null;
}

/**
 * The tips of a branch's family that no other descends from, my own first. A tip hides its
 * ancestors only if it is as safe to take as they are, and it never hides a force-push.
 */
export function familyHeads<Tip extends TipFacts>(
  tips: readonly Tip[],
  descendsFrom: (tip: Tip, older: Tip) => boolean,
): (Tip & { relation: HeadRelation })[] {
  const related = tips.flatMap((tip) => {
    const relation = relationOf(tip);
    return relation === null ? [] : [{ ...tip, relation }];
  });
  const others = related.filter(({ relation }) => relation !== 'current');
  const overtaken = others.some(({ relation }) => relation === 'ahead');
  const hides = (tip: Tip, older: Tip): boolean =>
    tip.id !== older.id &&
    !older.forcePushed &&
    (tip.followed || !older.followed) &&
    (older.holdsRemoved || !tip.holdsRemoved) &&
    descendsFrom(tip, older);
  return [
    ...related.filter(({ relation }) => relation === 'current' && !overtaken),
    ...others.filter((older) => !others.some((tip) => hides(tip, older))),
  ];
}

/** The ancestors of `tips` within a range, themselves included. Those in `seen` are passed over. */
export function ancestorsWithin(
  range: CommitRange,
  tips: readonly string[],
  seen = new Set<string>(),
): string[] {
  const found: string[] = [];
  const pending = [...tips];
  for (let id = pending.pop(); id !== undefined; id = pending.pop()) {
    const commit = range.get(id);
    if (commit === undefined || seen.has(id)) continue;
    seen.add(id);
    found.push(id);
    pending.push(...commit.parents);
  }
  return found;
}

/** The descendants of `roots` within a range, themselves included. */
export function descendantsWithin(range: CommitRange, roots: readonly string[]): Set<string> {
  const children = new Map<string, string[]>();
  for (const [id, { parents }] of range) {
    for (const parent of parents) entryOf(children, parent, () => []).push(id);
  }
  const found = new Set(roots.filter((id) => range.has(id)));
  for (const id of found) children.get(id)?.forEach((child) => found.add(child));
  return found;
}

/** Splits commits, given the newest first, into runs in which each is the only parent of the next. */
export function runsOf(ids: readonly string[], range: CommitRange): string[][] {
  const runs: string[][] = [];
  for (const id of ids.toReversed()) {
    const run = runs.at(-1);
    if (run && String(range.get(id)?.parents) === run.at(-1)) run.push(id);
    else runs.push([id]);
  }
  return runs;
}

/** Whether a range has nothing but these commits and merges. */
export function hasOnly(range: CommitRange, ids: readonly string[]): boolean {
  const allowed = new Set(ids);
  return [...range].every(([id, { parents }]) => parents.length > 1 || allowed.has(id));
}

export function isMergeIn(range: CommitRange, id: string): boolean {
  return (range.get(id)?.parents.length ?? 0) > 1;
}
