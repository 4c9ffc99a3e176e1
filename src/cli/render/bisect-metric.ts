// The levels that a metric run has found, and a plot of its measurements along the range.
import type { Measured } from '../../adapter/bisect/measurements.js';
import { median } from '../../model/bisect/metric.js';
import type { Side } from '../../model/bisect/sets.js';
import { shortId } from '../../model/wording.js';

const WIDTH = 40;
const MOST_ROWS = 14;

/** The older side comes first, so the change is the one that the culprit made. */
export function levelsLine(
  levels: Record<Side, number>,
  seeking: Side,
  words: Record<Side, string>,
  differs = true,
): string {
  const [before, after] =
    seeking === 'bad' ? (['good', 'bad'] as const) : (['bad', 'good'] as const);
  const [from, to] = [levels[before], levels[after]];
  const percent = (100 * Math.abs(to - from)) / Math.abs(from);
  const size = percent < 0.1 ? percent.toPrecision(1) : percent.toFixed(1);
  const change =
    !differs || from === 0 || from === to ? '' : `, a change of ${to > from ? '+' : '-'}${size}%`;
  const text = numberFormat(to - from);
  return `the number is ${text(from)} when ${words[before]} and ${text(to)} when ${words[after]}${change}`;
}

/** One row for each commit, the oldest first, with a star for each measurement and their median. */
export function plotLines(
  measured: Measured[],
  { good, bad }: Record<Side, number>,
  culprits: string[],
): string[] {
  const rows = mostTelling(measured);
  // A commit with one measurement may have an outlier, which must not squeeze the rest together.
  const solid = rows.filter(({ values }) => values.length > 2).map(({ values }) => median(values));
  const [least, most] = [Math.min(good, bad, ...solid), Math.max(good, bad, ...solid)];
  const scatter = median(
    rows.flatMap(({ values }) => values.map((v) => Math.abs(v - median(values)))),
  );
  const margin = Math.max((most - least) / 4, 4 * scatter) || 1;
  const text = numberFormat(bad - good);
  return rows.map(({ id, values }) => {
    const cells = Array.from({ length: WIDTH }, () => ' ');
    for (const value of values) {
      const cell = Math.floor((WIDTH * (value - least + margin)) / (most - least + 2 * margin));
      cells[Math.max(0, Math.min(WIDTH - 1, cell))] = cell < 0 ? '<' : cell >= WIDTH ? '>' : '*';
    }
    const note = culprits.includes(id) ? '  <- the change' : '';
    return `  ${shortId(id)} |${cells.join('')}| ${text(median(values))}${note}`;
  });
}

/** The two ends, the commits where the side changes, and those that were measured most often. */
function mostTelling(measured: Measured[]): Measured[] {
  const worth = measured.map(({ side, values }, i) => {
    const isAtEdge = [i - 1, i + 1].some((j) => !measured[j] || measured[j].side !== side);
    return values.length * (isAtEdge ? 10 : 1);
  });
  const kept = [...worth.keys()].sort((a, b) => worth[b] - worth[a]).slice(0, MOST_ROWS);
  return measured.filter((_, i) => kept.includes(i));
}

/** Shows three digits of a number, and enough more to show a change of this size. */
function numberFormat(change: number): (value: number) => string {
  return (value) => {
    const more = change === 0 ? 0 : Math.ceil(Math.log10(Math.abs(value / change)));
    const digits = Math.max(3, 2 + more, Math.round(Math.abs(value)).toString().length);
    return String(Number(value.toPrecision(Math.min(15, digits))));
  };
}
