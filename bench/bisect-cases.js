// Bisections with a planted culprit, for counting tests. Commits are a snapshot's integers.
import { seeded } from '../test/support/random.js';

const BROKEN_SHARE = 0.15;
/** Ranges between tags that are smaller or larger than this are not taken for release cycles. */
const [SMALLEST, LARGEST] = [200, 5000];

/** Pairs of tags that follow each other on the first-parent line, without pre-releases. */
export function releaseCycles(dag, tip, tagged) {
  const line = [];
  for (let commit = tip; commit !== undefined; [commit] = dag.parentsOf(commit)) line.push(commit);
  const stops = [...line.keys()].filter((i) => tagged.has(line[i]));
  return stops
    .slice(1)
    .map((stop, i) => line.slice(stops[i], stop + 1))
    .filter((cycle) => {
      const size = dag.only(dag.setOf([cycle[0]]), dag.setOf([cycle.at(-1)])).count();
      return cycle.length > 20 && size >= SMALLEST && size <= LARGEST;
    });
}

function planted(dag, random, bad, good, brokenIn = () => dag.setOf()) {
  const range = dag.only(dag.setOf([bad]), dag.setOf([good]));
  const broken = brokenIn(range).minus(dag.setOf([bad]));
  // A culprit in or just after the stretch can't be singled out, by any tool.
  const culprit = random.pick(range.minus(broken).minus(dag.children(broken)).toArray());
  return { bad, good, range, culprit, broken, affected: dag.descendants(dag.setOf([culprit])) };
}

/** What descends from one commit of the line but not from a later one. */
function brokenUntilMended(dag, random, cycle, range) {
  const after = (i) => dag.descendants(dag.setOf([cycle[i]])).and(range);
  const wanted = BROKEN_SHARE * range.count();
  // The first position on the line, from the newest, at which `holds` is true.
  const firstWhere = (holds) => {
    let [low, high] = [0, cycle.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (holds(middle)) high = middle;
      else low = middle + 1;
    }
    return low;
  };
  const latest = firstWhere((i) => after(i).count() > wanted);
  const affected = after(latest + random.below(cycle.length - 1 - latest));
  return affected.minus(after(firstWhere((i) => affected.minus(after(i)).count() <= wanted)));
}

function brokenForAWhile(dag, random, range) {
  const byDate = range.toArray();
  const length = Math.round(BROKEN_SHARE * byDate.length);
  const start = random.below(byDate.length - length);
  return dag.setOf(byDate.subarray(start, start + length));
}

/** Each makes one case from a cycle, which is its first-parent line from the newest commit. */
export const KINDS = {
  'release to release': (dag, random, cycle) => planted(dag, random, cycle[0], cycle.at(-1)),
  'good end in mid-cycle': (dag, random, cycle) =>
    planted(
      dag,
      random,
      cycle[0],
      cycle[Math.floor(cycle.length * 0.3) + random.below(cycle.length * 0.4)],
    ),
  '15% broken, from one commit until its fix': (dag, random, cycle) =>
    planted(dag, random, cycle[0], cycle.at(-1), (range) =>
      brokenUntilMended(dag, random, cycle, range),
    ),
  '15% broken, by date': (dag, random, cycle) =>
    planted(dag, random, cycle[0], cycle.at(-1), (range) => brokenForAWhile(dag, random, range)),
};

export function casesOf(kind, dag, cycles, count) {
  return Array.from({ length: count }, (_, seed) => {
    const random = seeded(seed);
    return KINDS[kind](dag, random, random.pick(cycles));
  });
}

export function verdictIn({ broken, affected }, commit) {
  return broken.has(commit) ? 'skip' : affected.has(commit) ? 'bad' : 'good';
}
