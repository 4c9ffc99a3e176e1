import { allHeads, branchHeads, isDivergence } from '../../api/heads/report.js';
import { usageError } from '../../model/errors.js';
import { JSON_FLAG, type Command } from '../command.js';
import { allHeadsLines, headsLines } from '../render/heads.js';
import { retiredHolderLines } from '../render/retired.js';
import { UPDATE_COMMAND } from './update.js';

export const HEADS_COMMANDS: Command[] = [
  {
    name: 'heads',
    operands: ['[BRANCH]'],
    flags: [
      { name: 'check', help: 'exit 1 on a diverged or force-pushed head, or a retired commit' },
      { name: 'all', help: 'list every head of the repository' },
      JSON_FLAG,
    ],
    summary: "show a branch's other heads, on any remote",
    examples: [
      ['heads', 'has anyone diverged from my branch?'],
      ['heads --check main', 'fail a CI job if main has two heads'],
    ],
    async run(call) {
      const [branch] = call.operands;
      if (call.has('all') && branch !== undefined)
        throw usageError('give a branch or --all, not both');
      const session = await call.open();
      const report = await (call.has('all') ? allHeads(session) : branchHeads(session, branch));
      const { heads, retired = [] } = report;
      call.report(report, () => [
        ...retiredHolderLines(retired),
        ...(call.has('all') ? allHeadsLines(report) : headsLines(report, Infinity)),
      ]);
      return call.has('check') && (heads.some(isDivergence) || retired.length > 0) ? 1 : 0;
    },
  },
  UPDATE_COMMAND,
];
