import type { LogEntry, LogNode } from '../../api/log.js';
import { BRANCHES, TAGS, type Refs } from '../../git/refs.js';
import type { BisectLabel } from '../../model/bisect/sets.js';
import { shortId } from '../../model/wording.js';
import { colored, printable, renderLines, type Color, type Part } from '../output.js';
import type { Terminal } from '../pager.js';
import { Lanes } from './lanes.js';
import { cutToWidth } from './width.js';

/** A lane is two columns wide, so a drawing takes at most a third of a line. */
const COLUMNS_PER_LANE = 6;
const [MIN_LANES, LANES_WITHOUT_TERMINAL] = [4, 24];

const LABEL_STYLES: Record<BisectLabel, { color: Color; fill: string }> = {
  good: { color: 'green', fill: 'palegreen3' },
  'good (implicit)': { color: 'green', fill: 'honeydew' },
  bad: { color: 'red', fill: 'salmon' },
  'bad (implicit)': { color: 'red', fill: 'mistyrose' },
  skipped: { color: 'yellow', fill: 'khaki' },
  untested: { color: 'blue', fill: 'lightblue' },
  ignored: { color: 'dim', fill: 'gray90' },
};

function bisectStyle({
  bisect,
  culprit,
}: LogEntry): { label: string; color: Color; fill: string } | undefined {
  if (bisect === null) return undefined;
  if (!culprit) return { label: bisect, ...LABEL_STYLES[bisect] };
  return bisect.startsWith('good')
    ? { label: 'first good commit', color: 'boldGreen', fill: 'green2' }
    : { label: 'first bad commit', color: 'boldRed', fill: 'firebrick1' };
}

/** Writes commits one to a line, a batch at a time. On a terminal no line wraps. */
export class LogPage {
  private readonly lanes: Lanes;
  /** The rows below the latest commit. After the last one they would lead to nothing. */
  private heldBack: Part[][] = [];

  constructor(
    private readonly refs: Refs,
    private readonly terminal: Terminal | undefined,
  ) {
    const fitting = terminal && Math.floor(terminal.columns / COLUMNS_PER_LANE);
    this.lanes = new Lanes(Math.max(MIN_LANES, fitting ?? LANES_WITHOUT_TERMINAL));
  }

  list(entries: readonly LogEntry[]): string {
    return this.render(entries.map((entry) => this.describe(entry)));
  }

  draw(nodes: readonly LogNode[]): string {
    return this.render(
      nodes.flatMap(({ commit, entry, edges }) => {
        const { above, own, below } = this.lanes.next(commit, symbolOf(entry), edges);
        const rows = [...this.heldBack, ...above, [...own, ' ', ...this.describe(entry)]];
        this.heldBack = below;
        return rows;
      }),
    );
  }

  private render(lines: Part[][]): string {
    const { terminal } = this;
    if (!terminal) return renderLines(lines, false);
    return renderLines(
      lines.map((line) => cutToWidth(line, terminal.columns)),
      terminal.hasColor,
    );
  }

  private describe(entry: LogEntry): Part[] {
    const { id, refs, author, date, subject } = entry;
    const style = bisectStyle(entry);
    const names = refs.flatMap((name, i) => [i === 0 ? ' (' : ', ', this.refName(name)]);
    return [
      colored('yellow', shortId(id)),
      ...(style ? [' ', colored(style.color, `[${style.label}]`)] : []),
      ...(names.length > 0 ? [...names, ')'] : []),
      ` ${subject}  `,
      colored('dim', `${author.name}, ${date.slice(0, date.indexOf('T'))}`),
    ];
  }

  /** In Git's words and colours. */
  private refName(name: string): Part {
    if (name === 'HEAD') return colored('boldCyan', name);
    const ref = this.refs.expand(name) ?? '';
    if (ref.startsWith(TAGS)) return colored('boldYellow', `tag: ${name}`);
    return colored(ref.startsWith(BRANCHES) ? 'boldGreen' : 'boldRed', name);
  }
}

function symbolOf(entry: LogEntry): Part {
  const style = entry.culprit && bisectStyle(entry);
  if (style) return colored(style.color, 'X');
  return entry.refs[0] === 'HEAD' ? colored('boldCyan', '@') : 'o';
}

export const DOT_OPENING = [
  'digraph commits {',
  '  node [shape=box, style="rounded,filled", fillcolor=white];',
];

export function dotLines({ entry, edges }: LogNode): string[] {
  const { id, refs, subject } = entry;
  const style = bisectStyle(entry);
  const escape = (text: string): string =>
    printable(text).replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;');
  const label = [`${shortId(id)} ${subject}`, refs.join(', '), style?.label ?? '']
    .filter(Boolean)
    .map(escape);
  const fill = style ? `, fillcolor=${style.fill}${entry.culprit ? ', penwidth=3' : ''}` : '';
  return [
    `  "${id}" [label="${label.join('\\n')}"${fill}];`,
    ...edges.map((edge) => `  "${id}" -> "${edge.id}"${edge.hidden ? ' [style=dashed]' : ''};`),
  ];
}
