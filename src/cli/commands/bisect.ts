import type { Session } from '../../adapter/session.js';
import {
  customVerbs,
  extendBisection,
  markCommits,
  resetBisection,
  startBisection,
} from '../../api/bisect/commands.js';
import type { StepOptions } from '../../api/bisect/checkout.js';
import { bisectStatus, type BisectStatus } from '../../api/bisect/status.js';
import { bisectLog, undoMarks } from '../../api/bisect/undo.js';
import { USUAL_TERMS } from '../../git/bisect/state.js';
import type { Verdict } from '../../model/bisect/sets.js';
import { usageError } from '../../model/errors.js';
import { didYouMean, hint } from '../../model/wording.js';
import { JSON_FLAG, type Command, type Flag, type Invocation } from '../command.js';
import { reportBisection } from '../render/bisect.js';
import { BISECT_RUN } from './bisect-run.js';

const NO_CHECKOUT: Flag = { name: 'no-checkout', help: 'name the next commit, but stay here' };

/** The `run` of a command that takes a step and then tells where the search stands. */
function step(
  take: (session: Session, call: Invocation, options: StepOptions) => Promise<BisectStatus>,
): Command['run'] {
  return async (call) => {
    const session = await call.open();
    await reportBisection(
      call,
      session,
      await take(session, call, { checkout: !call.has('no-checkout') }),
    );
  };
}

function unionOf(revsets: string[]): string | undefined {
  return revsets.length < 2 ? revsets.at(0) : revsets.map((part) => `(${part})`).join(' or ');
}

function markCommand(verdict: Verdict, summary: string, example: [string, string]): Command {
  return {
    name: `bisect ${verdict}`,
    operands: ['[REVSET...]'],
    flags: [NO_CHECKOUT, JSON_FLAG],
    summary,
    examples: [example],
    run: step((session, call, options) =>
      markCommits(session, verdict, unionOf(call.operands), options),
    ),
  };
}

async function markByTerm(
  session: Session,
  [word, ...revsets]: string[],
  options: StepOptions,
): Promise<BisectStatus> {
  const verbs = await customVerbs(session);
  const verb = verbs.get(word);
  if (verb) return markCommits(session, verb.verdict, unionOf(revsets), options, verb.terms);
  const names = [
    ...BISECT_COMMANDS.map(({ name }) => name),
    ...[...verbs.keys()].map((term) => `bisect ${term}`),
  ];
  const guess = didYouMean(`bisect ${word}`, names);
  const hints = guess === '' ? [hint('for help', ['git', 'amalgam', 'help', 'bisect'])] : [];
  throw usageError(`unknown command "bisect ${word}"${guess}`, ...hints);
}

export const BISECT_COMMANDS: Command[] = [
  {
    name: 'bisect',
    operands: ['[TERM]', '[REVSET...]'],
    flags: [NO_CHECKOUT, JSON_FLAG],
    summary: 'show where a git bisect stands, changing nothing',
    details: () => ["With one of a session's own terms, such as new or old, it marks commits."],
    examples: [
      ['bisect', 'how many commits and tests are left?'],
      ["log 'bisect(untested)'", 'and which?'],
    ],
    run: step((session, { operands }, options) => {
      if (operands.length > 0) return markByTerm(session, operands, options);
      if (!options.checkout) throw usageError('--no-checkout is for commands that mark commits');
      return bisectStatus(session);
    }),
  },
  {
    name: 'bisect start',
    operands: ['[BAD]', '[GOOD...]'],
    flags: [
      { name: 'term-new', value: 'TERM', help: 'a word to use for bad' },
      { name: 'term-old', value: 'TERM', help: 'a word to use for good' },
      { name: 'first-parent', help: 'test only along first parents' },
      { name: 'no-checkout', help: 'move BISECT_HEAD, and never the work tree' },
      JSON_FLAG,
    ],
    summary: 'begin a session, as git bisect start does',
    details: () => ['Paths after -- confine the search to the commits that touch them.'],
    examples: [['bisect start HEAD v1.0', 'HEAD is bad and v1.0 is good']],
    run: step((session, call) => {
      const [bad, ...good] = call.operands.slice(0, call.dashesAt);
      return startBisection(
        session,
        { bad, good: unionOf(good) },
        {
          terms: {
            new: call.value('term-new') ?? USUAL_TERMS.new,
            old: call.value('term-old') ?? USUAL_TERMS.old,
          },
          firstParent: call.has('first-parent'),
          noCheckout: call.has('no-checkout'),
          paths: call.operands.slice(call.dashesAt ?? Infinity),
        },
      );
    }),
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
    name: 'bisect undo',
    operands: [],
    flags: [NO_CHECKOUT, JSON_FLAG],
    summary: 'take back the last marking command, or the last run',
    examples: [['bisect undo', 'after typing good for bad, here or in plain Git']],
    run: step((session, _, options) => undoMarks(session, options)),
  },
  {
    name: 'bisect extend',
    operands: [],
    flags: [NO_CHECKOUT, JSON_FLAG],
    summary: 'go on into the unchecked side of a merge',
    examples: [['bisect extend', 'when the search has ended on a merge']],
    run: step((session, _, options) => extendBisection(session, options)),
  },
  BISECT_RUN,
  {
    name: 'bisect log',
    operands: [],
    flags: [JSON_FLAG],
    summary: 'show the marks so far, in the form that git bisect replay takes',
    examples: [['bisect log', 'what have I marked?']],
    async run(call) {
      const { marks, lines } = await bisectLog(await call.open());
      call.report(marks, () => lines);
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
