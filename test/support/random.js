/** `SEED=7 ROUNDS=20 npm test` runs the random tests longer, on other cases. */
export const SEED = Number(process.env.SEED ?? 1);
export const ROUNDS = Number(process.env.ROUNDS ?? 1);

export function seeded(seed) {
  let state = Math.imul(seed + 1000 * SEED, 0x9e3779b9);
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  };
  const below = (n) => Math.floor(next() * n);
  return { below, chance: (p) => next() < p, pick: (items) => items[below(items.length)] };
}

export function range(length) {
  return Array.from({ length }, (_, i) => i);
}

export function parentsInLine(size) {
  return range(size).map((i) => (i === 0 ? [] : [i - 1]));
}

/** Mostly short edges, so that there are long side branches as well as merges and roots. */
export function randomGraph(random, size, { maxParents = 4, roots = 0.05 } = {}) {
  return range(size).map((i) => {
    if (i === 0 || random.chance(roots)) return [];
    const parents = new Set();
    do parents.add(random.chance(0.7) ? Math.max(0, i - 1 - random.below(3)) : random.below(i));
    while (parents.size < maxParents && random.chance(0.3));
    return [...parents];
  });
}

/** For each commit, the set of it and its ancestors. */
export function ancestorSets(parents) {
  const sets = [];
  for (const [i, list] of parents.entries()) {
    sets.push(new Set([i, ...list.flatMap((parent) => [...sets[parent]])]));
  }
  return sets;
}
