import { CommitList } from '../../api/log.js';
import { usageError } from '../../model/errors.js';
import { JSON_FLAG, type Command } from '../command.js';
import { renderJson, renderLines, tell, writeTo, type Line } from '../output.js';
import { paged, wantsColor, type Write } from '../pager.js';
import { Lanes } from '../render/lanes.js';
import { DOT_OPENING, dotLines, entryParts } from '../render/log.js';

type Format = (commits: CommitList, write: Write, useColor: boolean) => Promise<void>;

const plain: Format = async (commits, write, useColor) => {
  for await (const batch of commits.entries())
    await write(renderLines(batch.map(entryParts), useColor));
};

const graph: Format = async (commits, write, useColor) => {
  const edgesFrom = commits.edges();
  const lanes = new Lanes();
  // The gap below the last commit separates it from nothing.
  let below: string[] = [];
  for await (const batch of commits.entries(true)) {
    const lines = batch.flatMap((entry): Line[] => {
      const { before, row, after } = lanes.next(
        entry.id,
        entry.refs[0] === 'HEAD' ? '@' : 'o',
        edgesFrom(entry.id),
      );
      const above = below;
      below = after;
      return [...above, ...before, [`${row}  `, ...entryParts(entry)]];
    });
    await write(renderLines(lines, useColor));
  }
};

const dot: Format = async (commits, write) => {
  const edgesFrom = commits.edges();
  await write(renderLines(DOT_OPENING, false));
  for await (const batch of commits.entries(true)) {
    await write(
      renderLines(
        batch.flatMap((entry) => dotLines(entry, edgesFrom(entry.id))),
        false,
      ),
    );
  }
  await write('}\n');
};

const json: Format = async (commits, write) => {
  let separator = '[\n';
  for await (const batch of commits.entries()) {
    await write(separator + batch.map((entry) => `  ${renderJson(entry, 0)}`).join(',\n'));
    separator = ',\n';
  }
  await write(commits.count() === 0 ? '[]\n' : '\n]\n');
};

const quiet: Format = async (commits, write) => {
  for (const batch of commits.ids()) await write(`${batch.join('\n')}\n`);
};

const FORMATS: Record<string, Format> = { quiet, graph, dot, json };

export const LOG_COMMAND: Command = {
  name: 'log',
  operands: ['[REVSET]'],
  flags: [
    { name: 'quiet', short: 'q', help: 'print full ids alone' },
    { name: 'count', help: 'print how many commits there are' },
    {
      name: 'graph',
      short: 'G',
      help: 'draw them, tipmost first; dotted lines pass hidden commits',
    },
    { name: 'dot', help: 'print a Graphviz drawing' },
    JSON_FLAG,
  ],
  summary: 'print the commits of a revset, earliest first; by default all()',
  examples: [
    ["log 'v1.0::main and not merge()'", 'see also: git amalgam help revsets'],
    ["log --graph 'bisect(range)'", 'draw a bisection'],
  ],
  async run(call) {
    // A count is JSON as it is.
    const chosen = ['count', ...Object.keys(FORMATS)].filter(
      (name) => call.has(name) && !(name === 'json' && call.has('count')),
    );
    if (chosen.length > 1) throw usageError(`--${chosen[0]} and --${chosen[1]} don't go together`);
    const session = await call.open();
    const commits = await CommitList.of(session, call.operands.at(0) ?? 'all()');
    if (call.has('count')) return writeTo(1, `${commits.count()}\n`);
    const format = FORMATS[chosen[0]] ?? plain;
    if (format !== plain && format !== graph)
      return format(commits, (text) => writeTo(1, text), false);
    if (session.refs.tips().length === 0) return tell('this repository has no commits yet');
    return paged(session, (write) => format(commits, write, wantsColor(session)));
  },
};
