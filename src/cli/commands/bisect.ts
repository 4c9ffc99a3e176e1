import { resolve } from 'node:path';
import { extendBisection, markCommits, resetBisection } from '../../api/bisect/commands.js';
import { runBisection } from '../../api/bisect/run.js';
import { bisectStatus, type BisectStatus } from '../../api/bisect/status.js';
import type { Session } from '../../adapter/session.js';
import type { Verdict } from '../../model/bisect-sets.js';
import { JSON_FLAG, type Command, type Flag, type Invocation } from '../command.js';
import { reportFailure } from '../failure.js';
import { bisectLines, countLines } from '../render/bisect.js';
import { TestCommand } from '../test-command.js';

const INTERRUPTED = 130;
const NO_CHECKOUT: Flag = { name: 'no-checkout', help: 'name the next commit, but stay here' };

async function report(
  call: Invocation,
  session: Session,
  status: BisectStatus,
  opening: string[] = [],
): Promise<void> {
  const lines = call.has('json') ? [] : await bisectLines(session, status);
  call.report(status, () => [...opening, ...lines]);
}

function markCommand(verdict: Verdict, summary: string, example: [string, string]): Command {
  return {
    name: `bisect ${verdict}`,
    operands: ['[REVSET...]'],
    flags: [NO_CHECKOUT, JSON_FLAG],
    summary,
    examples: [example],
    async run(call) {
      const session = await call.open();
      const { operands } = call;
      const revset =
        operands.length < 2 ? operands.at(0) : operands.map((part) => `(${part})`).join(' or ');
      await report(
        call,
        session,
        await markCommits(session, verdict, revset, { checkout: !call.has('no-checkout') }),
      );
    },
  };
}

export const BISECT_COMMANDS: Command[] = [
  {
    name: 'bisect',
    operands: [],
    flags: [JSON_FLAG],
    summary: 'show where a git bisect stands, changing nothing',
    examples: [
      ['bisect', 'how many commits and tests are left?'],
      ["log 'bisect(untested)'", 'and which?'],
    ],
    async run(call) {
      const session = await call.open();
      const status = await bisectStatus(session);
      await report(call, session, status, countLines(status));
    },
  },
  markCommand('good', 'mark commits as good, and check out the next to test', [
    'bisect good v1.0',
    'good may also be newer than bad',
  ]),
  markCommand('bad', 'mark commits as bad, and check out the next to test', [
    'bisect bad',
    'mark HEAD, starting a session if need be',
  ]),
  markCommand('skip', 'mark commits as untestable, and check out the next to test', [
    `bisect skip 'file("docs/**")'`,
    'skip every commit that touches docs',
  ]),
  {
    name: 'bisect extend',
    operands: [],
    flags: [NO_CHECKOUT, JSON_FLAG],
    summary: 'go on into the unchecked side of a merge',
    examples: [['bisect extend', 'when the search has ended on a merge']],
    async run(call) {
      const session = await call.open();
      await report(
        call,
        session,
        await extendBisection(session, { checkout: !call.has('no-checkout') }),
      );
    },
  },
  {
    name: 'bisect run',
    operands: ['CMD...'],
    takesRest: true,
    flags: [JSON_FLAG],
    summary: 'test with a command, and extend until the real culprit is found',
    details: () => [
      'Exit status 0 is good, 125 is skip, any other up to 127 is bad, and the rest stop the run.',
    ],
    examples: [['bisect run npm test', 'after marking a good and a bad commit']],
    async run(call) {
      const session = await call.open();
      const command = new TestCommand(
        call.operands,
        resolve(call.sessionOptions.dir),
        call.has('json'),
      );
      try {
        const status = await runBisection(session, command.test);
        await report(call, session, status);
        return status.state === 'found' && status.unchecked === 0 ? 0 : 1;
      } catch (error) {
        if (!command.interrupted) throw error;
        reportFailure(command.stopped('interrupted'));
        return INTERRUPTED;
      }
    },
  },
  {
    name: 'bisect reset',
    operands: ['[COMMIT]'],
    flags: [],
    summary: 'end the session, as git bisect reset does',
    examples: [['bisect reset', 'go back to where the session began']],
    async run(call) {
      const said = await resetBisection(await call.open(), call.operands.at(0));
      call.report(null, () => said.split('\n').filter(Boolean));
    },
  },
];
