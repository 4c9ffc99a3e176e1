import { repositoryStatus } from '../../api/status.js';
import { setupTrouble } from '../../hooks/setup/check.js';
import { AmalgamError } from '../../model/errors.js';
import { hint } from '../../model/wording.js';
import { JSON_FLAG, type Command } from '../command.js';
import { hintLines } from '../failure.js';
import { helpFor } from '../help.js';
import { bisectLines } from '../render/bisect.js';
import { headsLines, looseEndLines } from '../render/heads.js';
import { retiredHolderLines } from '../render/retired.js';
import { problemSummary } from '../render/tag-problems.js';

const LISTED_PROBLEMS = 5;

export function statusCommand(commands: () => readonly Command[]): Command {
  return {
    name: '',
    operands: [],
    flags: [JSON_FLAG],
    summary: 'show heads, tag problems and the bisection on one screen',
    details: () => ['With no command: heads, tag problems and the bisection, on one screen.'],
    examples: [
      ['install', 'add the hooks to this clone'],
      ['help tags set', 'help on one command'],
      ['help revsets', 'the query language'],
    ],
    async run(call) {
      const session = await call.open().catch((error: unknown) => {
        const isOutside = error instanceof AmalgamError && error.code === 'not-a-repository';
        if (!isOutside || call.has('json') || call.has('directory')) throw error;
      });
      if (!session) return call.report(null, () => helpFor(commands()[0], commands()));
      const status = await repositoryStatus(session);
      const { tagProblems: problems } = status;
      const more = problems.length - LISTED_PROBLEMS;
      const details = hint('for details and remedies', [
        'git',
        'amalgam',
        'tags',
        'check',
        '--offline',
      ]);
      const bisection = await bisectLines(session, status.bisect);
      const setup = await setupTrouble(session);
      call.report({ ...status, setup }, () => [
        ...setup.problems.map((problem) => `warning: ${problem}`),
        ...hintLines(setup.hints),
        ...retiredHolderLines(status.retired),
        ...headsLines(status.heads),
        ...looseEndLines(status),
        ...(problems.length === 0
          ? ['no tag problems are known']
          : problems.slice(0, LISTED_PROBLEMS).map(problemSummary)),
        ...(more > 0 ? [`and ${more} more`] : []),
        ...hintLines(problems.length > 0 ? [details] : []),
        ...bisection,
      ]);
    },
  };
}
