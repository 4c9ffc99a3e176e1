import type { Session } from '../../adapter/session.js';
import { CommitList } from '../../api/log.js';
import { capability } from '../../git/capabilities/index.js';
import { usageError } from '../../model/errors.js';
import { JSON_FLAG, type Command, type Invocation } from '../command.js';
import { renderJson, renderLines, tell } from '../output.js';
import { paged, print, terminalOf, type Pieces } from '../pager.js';
import { DOT_OPENING, dotLines, LogPage } from '../render/log.js';

type Format = (commits: CommitList, session: Session, call: Invocation) => Pieces;

const plain: Format = async function* (commits, session) {
  const page = new LogPage(session.refs, terminalOf(session));
  for await (const entries of commits.entries()) yield page.list(entries);
};

const graph: Format = async function* (commits, session) {
  const page = new LogPage(session.refs, terminalOf(session));
  for await (const nodes of commits.nodes()) yield page.draw(nodes);
};

const dot: Format = async function* (commits) {
  // The opening waits for the first commits, so that a bad revset prints nothing.
  let opening = DOT_OPENING;
  for await (const nodes of commits.nodes()) {
    yield renderLines([...opening, ...nodes.flatMap(dotLines)], false);
    opening = [];
  }
  yield renderLines([...opening, '}'], false);
};

const json: Format = async function* (commits) {
  let isFirst = true;
  for await (const entries of commits.entries()) {
    yield (
      (isFirst ? '[\n' : ',\n') + entries.map((entry) => `  ${renderJson(entry, 0)}`).join(',\n')
    );
    isFirst = false;
  }
  yield isFirst ? '[]\n' : '\n]\n';
};

const quiet: Format = async function* (commits) {
  for await (const ids of commits.ids()) yield `${ids.join('\n')}\n`;
};

const count: Format = async function* (commits) {
  yield `${await commits.count()}\n`;
};

const byGit: Format = (commits, session, call) => {
  const showing = capability(
    session.backend,
    'showing',
    'print commits with -p, --stat or --format',
  );
  return showing.showCommits(session.config, commits.ids(), {
    patch: call.has('patch'),
    stat: call.has('stat'),
    format: call.value('format'),
    terminal: terminalOf(session),
  });
};

const FORMATS = { count, quiet, graph, dot, json, patch: byGit, stat: byGit, format: byGit };
const FOR_PEOPLE = [plain, graph, byGit];

function chosenFormat(call: Invocation): Format {
  // A count is JSON as it is.
  const chosen = Object.entries(FORMATS).filter(
    ([name]) => call.has(name) && !(name === 'json' && call.has('count')),
  );
  const [name, format] = chosen.at(0) ?? ['', plain];
  const isDrawing = format === graph || format === dot;
  const clashing =
    chosen.find(([, other]) => other !== format)?.[0] ??
    (isDrawing && call.has('reverse') && 'reverse');
  if (clashing) throw usageError(`--${name} and --${clashing} don't go together`);
  return format;
}

function maxCountOf(call: Invocation): number | undefined {
  const text = call.value('max-count');
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text)) return Number(text);
  throw usageError(`-n needs a whole number, 0 or more, not "${text}"`);
}

export const LOG_COMMAND: Command = {
  name: 'log',
  operands: ['[REVSET]'],
  flags: [
    {
      name: 'max-count',
      short: 'n',
      value: 'N',
      takesBareNumber: true,
      help: 'keep only the newest N; also written -N',
    },
    { name: 'reverse', help: 'print in the opposite order, which is usually newest first' },
    { name: 'quiet', short: 'q', help: 'print full ids alone' },
    { name: 'count', help: 'print how many commits there are' },
    {
      name: 'graph',
      short: 'G',
      help: 'draw them, newest first; dotted lines pass hidden commits',
    },
    { name: 'dot', help: 'print a Graphviz drawing' },
    { name: 'patch', short: 'p', help: 'let git log print them, with their changes' },
    { name: 'stat', help: 'let git log print them, with the files that they change' },
    { name: 'format', value: 'FORMAT', help: 'let git log print them, in one of its formats' },
    JSON_FLAG,
  ],
  summary: 'print the commits of a revset, earliest first; by default all()',
  examples: [
    ["log 'v1.0::main and not merge()'", 'see also: git amalgam help revsets'],
    ["log -5 --stat 'mine()'", 'my five newest commits, with their files'],
    ["log --graph 'bisect(range)'", 'draw a bisection'],
  ],
  async run(call) {
    const format = chosenFormat(call);
    const options = { maxCount: maxCountOf(call), reverse: call.has('reverse') };
    const session = await call.open();
    const commits = await CommitList.of(session, call.operands.at(0) ?? 'all()', options);
    const pieces = format(commits, session, call);
    if (!FOR_PEOPLE.includes(format)) return print(pieces);
    await paged(session, pieces);
    if (session.refs.tips().length === 0) tell('this repository has no commits yet');
  },
};
