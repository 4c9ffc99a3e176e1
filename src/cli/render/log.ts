import type { LogEdge, LogEntry } from '../../api/log.js';
import type { BisectLabel } from '../../model/bisect-sets.js';
import { shortId } from '../../model/wording.js';
import { colored, printable, type Color, type Part } from '../output.js';

const LABEL_STYLES: Record<BisectLabel, { color: Color; fill: string }> = {
  good: { color: 'green', fill: 'palegreen3' },
  'good (implicit)': { color: 'green', fill: 'honeydew' },
  bad: { color: 'red', fill: 'salmon' },
  'bad (implicit)': { color: 'red', fill: 'mistyrose' },
  skipped: { color: 'yellow', fill: 'khaki' },
  untested: { color: 'blue', fill: 'lightblue' },
  ignored: { color: 'dim', fill: 'gray90' },
};

export function entryParts({ id, refs, author, date, subject, bisect }: LogEntry): Part[] {
  return [
    colored('yellow', shortId(id)),
    ...(bisect === null ? [] : [' ', colored(LABEL_STYLES[bisect].color, `[${bisect}]`)]),
    ...(refs.length === 0 ? [] : [' ', colored('cyan', `(${refs.join(', ')})`)]),
    ` ${subject}  `,
    colored('dim', `${author.name}, ${date.slice(0, date.indexOf('T'))}`),
  ];
}

export const DOT_OPENING = [
  'digraph commits {',
  '  node [shape=box, style="rounded,filled", fillcolor=white];',
];

export function dotLines(
  { id, refs, subject, bisect }: LogEntry,
  edges: readonly LogEdge[],
): string[] {
  const escape = (text: string): string =>
    printable(text).replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;');
  const label = [`${shortId(id)} ${subject}`, refs.join(', '), bisect ?? '']
    .filter(Boolean)
    .map(escape);
  const fill = bisect === null ? '' : `, fillcolor=${LABEL_STYLES[bisect].fill}`;
  return [
    `  "${id}" [label="${label.join('\\n')}"${fill}];`,
    ...edges.map((edge) => `  "${id}" -> "${edge.id}"${edge.hidden ? ' [style=dashed]' : ''};`),
  ];
}
