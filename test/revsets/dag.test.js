import fc from 'fast-check';
import t from 'tap';
import { textOf } from '../../dist/cli/output.js';
import { Lanes } from '../../dist/cli/render/lanes.js';
import { decodeBytes, encodeBytes } from '../../dist/model/bytes.js';
import { CommitTable } from '../../dist/model/graph/commit-table.js';
import {
  ancestorsWithin,
  descendantsWithin,
  nthAncestors,
} from '../../dist/model/graph/generations.js';
import { familyHeads } from '../../dist/model/heads/heads.js';
import { Dag } from '../../dist/model/index.js';
import { SegmentBuilder } from '../../dist/model/graph/segment-builder.js';
import { EdgeFinder } from '../../dist/model/graph/shown-edges.js';
import { ancestorSets, randomGraph, range, ROUNDS, SEED, seeded } from '../support/random.js';
import assert from 'node:assert/strict';

/** Gives `check` random graphs, and counts as one assertion. */
function onGraphs(name, check) {
  t.doesNotThrow(() => {
    for (const seed of range(200 * ROUNDS)) {
      const random = seeded(seed);
      const parents = randomGraph(random, 1 + random.below(70));
      const all = range(parents.length);
      const some = (share = 0.1) => all.filter(() => random.chance(share));
      check({
        random,
        parents,
        all,
        some,
        dag: Dag.fromParents(parents),
        above: ancestorSets(parents),
      });
    }
  }, name);
}

const graphOf = (table, tips) => table.graphOf(tips, table.ids.rowsOf(tips));

function edgesAmong(dag, commits) {
  const shown = dag.setOf(commits);
  const finder = new EdgeFinder(dag, shown);
  return new Map(commits.map((commit) => [commit, finder.edgesOf(commit, shown)]));
}

onGraphs('set operations match their formulas', ({ parents, all, some, dag, above }) => {
  const [xs, ys] = [some(), some(0.4)];
  const [x, y] = [dag.setOf(xs), dag.setOf(ys)];
  const is = (set, test) => assert.deepEqual([...set.toArray()], all.filter(test));
  const before = (list, c) => list.some((member) => above[member].has(c));
  const after = (list, c) => list.some((member) => above[c].has(member));
  is(x.and(y), (c) => xs.includes(c) && ys.includes(c));
  is(x.or(y), (c) => xs.includes(c) || ys.includes(c));
  is(dag.all().minus(y), (c) => !ys.includes(c));
  is(dag.ancestors(x), (c) => before(xs, c));
  is(dag.descendants(x), (c) => after(xs, c));
  is(dag.range(x, y), (c) => after(xs, c) && before(ys, c));
  is(dag.only(y, x), (c) => before(ys, c) && !before(xs, c));
  is(dag.heads(y), (c) => ys.includes(c) && !ys.some((other) => parents[other].includes(c)));
  is(dag.roots(y), (c) => ys.includes(c) && !parents[c].some((parent) => ys.includes(parent)));
  is(dag.commonAncestors(x), (c) => xs.length > 0 && xs.every((member) => above[member].has(c)));
  is(nthAncestors(dag, x, 2), (c) => xs.some((member) => parents[parents[member][0]]?.[0] === c));
  const near = (child, c) =>
    [child, ...parents[child], ...parents[child].flatMap((p) => parents[p])].includes(c);
  is(ancestorsWithin(dag, x, 2), (c) => xs.some((member) => near(member, c)));
  is(descendantsWithin(dag, x, 2), (c) => xs.some((member) => near(c, member)));
  assert.deepEqual([y.first(), y.last(), y.count()], [ys[0], ys.at(-1), ys.length]);
});

onGraphs(
  'commit order is by corrected date and id, however the table grew',
  ({ random, parents, all, some, above }) => {
    const ids = all.map(() =>
      range(40)
        .map(() => random.below(16).toString(16))
        .join(''),
    );
    const times = all.map(() => random.below(30));
    const dates = [];
    for (const c of all) dates.push(Math.max(times[c], ...parents[c].map((p) => dates[p] + 1)));
    let table = new CommitTable(20);
    let tips;
    for (const step of range(4)) {
      tips = some(0.05);
      const builder = new SegmentBuilder(table);
      const reached = all.filter((c) => tips.some((tip) => above[tip].has(c)));
      for (const c of reached.sort(() => random.below(3) - 1)) {
        builder.add(
          ids[c],
          times[c],
          parents[c].map((p) => ids[p]),
        );
      }
      table.append(builder.finish());
      if (step === 1 && random.chance(0.5)) table = table.sorted();
    }
    const graph = graphOf(
      table,
      tips.map((tip) => ids[tip]),
    );
    const expected = all
      .filter((c) => tips.some((tip) => above[tip].has(c)))
      .sort((a, b) => dates[a] - dates[b] || (ids[a] < ids[b] ? -1 : 1));
    assert.equal(graph.dag.size, expected.length);
    for (const c of all) {
      const position = expected.indexOf(c);
      assert.equal(graph.find(ids[c]) ?? -1, position);
      if (position < 0) continue;
      assert.deepEqual(
        graph.dag.parentsOf(position).map(graph.idOf),
        parents[c].map((p) => ids[p]),
      );
    }
  },
);

onGraphs(
  'drawn edges keep all ancestry, with no needless dotted edge',
  ({ parents, some, dag, above }) => {
    const shown = some(0.4);
    const edges = edgesAmong(dag, shown);
    const drawn = ancestorSets(parents.map((_, c) => edges.get(c)?.map(({ to }) => to) ?? []));
    for (const c of shown) {
      assert.deepEqual(
        shown.filter((a) => drawn[c].has(a)),
        shown.filter((a) => above[c].has(a)),
      );
      const solid = edges
        .get(c)
        .filter(({ hidden }) => !hidden)
        .map(({ to }) => to);
      assert.deepEqual(new Set(solid), new Set(parents[c].filter((p) => shown.includes(p))));
      for (const { to, hidden } of edges.get(c)) {
        assert.ok(
          !hidden || !edges.get(c).some((other) => other.to !== to && above[other.to].has(to)),
        );
      }
    }
  },
);

onGraphs('edges that are found early are the final ones', ({ random, all, some, dag }) => {
  const candidates = some(0.7);
  const shown = candidates.filter(() => random.chance(0.5));
  const final = edgesAmong(dag, shown);
  const finder = new EdgeFinder(dag, dag.setOf(candidates));
  for (const judged of [some(0.8), all]) {
    const known = shown.filter((c) => judged.includes(c));
    for (const c of known) {
      const early = finder.edgesOf(c, dag.setOf(known), dag.setOf(judged));
      if (early || judged === all) assert.deepEqual(early, final.get(c));
    }
  }
});

/** Follows the lines of a drawing as a reader would. Gives `from to` for each edge, and the text. */
function readDrawing(edges, maxLanes) {
  const lanes = new Lanes(maxLanes);
  const [read, lines] = [[], []];
  // For each column, the commits whose lines run in it.
  let flows = [];
  const cellsOf = (row) => {
    lines.push(row.map(textOf).join('').trimEnd());
    return [...lines.at(-1)].filter((_, i) => i % 2 === 0);
  };
  const pass = (row, commit) => {
    const cells = cellsOf(row);
    const ends = [...cells.keys()].filter((i) => '╯╮┤╰╭├┴┬┼'.includes(cells[i]));
    const stopping = ends.filter((i) => '╯╰┴'.includes(cells[i])).flatMap((i) => flows[i]);
    flows = cells.map((cell, i) => {
      if ('│┆'.includes(cell)) return flows[i];
      if (!'╮┤╭├┬┼'.includes(cell)) return [];
      return [...('┤├┼'.includes(cell) ? flows[i] : []), ...stopping, ...(commit ?? [])];
    });
  };
  for (const commit of [...edges.keys()].reverse()) {
    const { above, own, below } = lanes.next(commit, 'o', edges.get(commit));
    for (const row of above) pass(row);
    flows = cellsOf(own).map((cell, i) => {
      if (cell !== 'o') return '│┆'.includes(cell) ? flows[i] : [];
      read.push(...(flows[i] ?? []).map((from) => `${from} ${commit}`));
      return [commit];
    });
    for (const row of below) pass(row, [commit]);
  }
  return { read: new Set(read), lines };
}

onGraphs('a drawing shows its edges, or marks where it leaves some out', ({ some, dag }) => {
  const edges = edgesAmong(dag, some(0.6));
  const all = new Set([...edges].flatMap(([from, list]) => list.map(({ to }) => `${from} ${to}`)));
  for (const maxLanes of [4, 100]) {
    const { read, lines } = readDrawing(edges, maxLanes);
    assert.deepEqual(
      [...read].filter((edge) => !all.has(edge)),
      [],
    );
    assert.equal(read.size < all.size, lines.join().includes('↓'));
    // A commit that no line leads to takes one column more.
    assert.ok(lines.every((line) => line.length <= 2 * (maxLanes + 1)));
  }
});

onGraphs(
  "a family's heads are its related tips that no other descends from",
  ({ random, all, some, above }) => {
    const mine = random.pick(all);
    const tips = [...new Set([mine, ...some()])];
    const isRelated = (tip) => [...above[tip]].some((c) => above[mine].has(c));
    const positionOf = (tip) => {
      if (tip === mine) return 'same';
      if (above[mine].has(tip)) return 'behind';
      return above[tip].has(mine) ? 'ahead' : isRelated(tip) ? 'diverged' : 'unrelated';
    };
    const heads = familyHeads(
      tips.map((id) => ({ id, position: positionOf(id), followed: true })),
      (tip, older) => above[tip.id].has(older.id),
    );
    assert.deepEqual(
      heads.map(({ id }) => id),
      tips.filter(
        (tip) => isRelated(tip) && !tips.some((other) => other !== tip && above[other].has(tip)),
      ),
    );
  },
);

t.test('a line of 200,000 commits needs no recursion', async (t) => {
  const id = (n) => n.toString(16).padStart(8, '0').repeat(5);
  const table = new CommitTable(20);
  const builder = new SegmentBuilder(table);
  for (let n = 0; n < 200_000; n++)
    builder.add(id(199_999 - n), 5, n < 199_999 ? [id(199_998 - n)] : []);
  table.append(builder.finish());
  t.equal(
    graphOf(table, [id(199_999)]).find(id(123_456)),
    123_456,
    'its commits are numbered in order',
  );
});

t.throws(() => Dag.fromParents([[], [1]]), { code: 'usage' }, 'a commit cannot be its own parent');

t.doesNotThrow(() => {
  const survives = (bytes) => Buffer.from(bytes).equals(encodeBytes(decodeBytes(bytes)));
  fc.assert(fc.property(fc.uint8Array(), survives), { seed: SEED, numRuns: 2000 });
}, 'any bytes survive the trip to text and back');
