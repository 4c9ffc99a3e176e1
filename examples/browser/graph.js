// Draws commits, the newest first, as dots in lanes with lines to their parents.
/* global document */
const [ROW, LANE] = [30, 18];

/** Gives each commit the lane of the first line that waits for it, or else a free one. */
function lanesOf(commits) {
  const waiting = [];
  const laneFor = (id) => {
    const known = waiting.indexOf(id);
    const lane = known >= 0 ? known : [...waiting, null].indexOf(null);
    waiting[lane] = id;
    return lane;
  };
  return commits.map(({ id, parents }) => {
    const lane = laneFor(id);
    waiting.forEach((other, i) => other === id && (waiting[i] = null));
    waiting[lane] = parents[0] ?? null;
    return { lane, parentLanes: parents.map((parent, i) => (i === 0 ? lane : laneFor(parent))) };
  });
}

function shape(name, attributes) {
  const element = document.createElementNS('http://www.w3.org/2000/svg', name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  return element;
}

export function drawGraph(svg, commits, classOf) {
  const places = lanesOf(commits);
  const rowOf = new Map(commits.map(({ id }, row) => [id, row]));
  const [x, y] = [(lane) => (lane + 0.5) * LANE, (row) => (row + 0.5) * ROW];
  const bend = (from, to, row) =>
    `C${x(from)} ${y(row - 0.4)} ${x(to)} ${y(row - 0.6)} ${x(to)} ${y(row)}`;

  const lines = commits.flatMap(({ parents }, row) =>
    parents.map((parent, i) => {
      const [start, via] = [places[row].lane, places[row].parentLanes[i]];
      const last = rowOf.get(parent) ?? commits.length;
      const end = places[last]?.lane ?? via;
      const way =
        last === row + 1
          ? bend(start, end, last)
          : `${bend(start, via, row + 1)}V${y(last - 1)}${bend(via, end, last)}`;
      return shape('path', { d: `M${x(start)} ${y(row)}${way}` });
    }),
  );
  const dots = commits.map((commit, row) =>
    shape('circle', { cx: x(places[row].lane), cy: y(row), r: 5, class: classOf(commit) }),
  );
  const lanes = Math.max(0, ...places.flatMap(({ lane, parentLanes }) => [lane, ...parentLanes]));
  svg.setAttribute('width', (lanes + 1) * LANE);
  svg.setAttribute('height', commits.length * ROW);
  svg.replaceChildren(...lines, ...dots);
}
