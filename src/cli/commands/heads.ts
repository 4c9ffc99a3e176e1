import { allHeads, branchHeads, isDivergence } from '../../api/heads/report.js';
import { update } from '../../api/heads/update.js';
import { usageError } from '../../model/errors.js';
import { UPDATE_TABLE } from '../../model/update-table.js';
import { JSON_FLAG, type Command } from '../command.js';
import { table } from '../output.js';
import { allHeadsLines, headsLines, updateLines } from '../render/heads.js';

export const HEADS_COMMANDS: Command[] = [
  {
    name: 'heads',
    operands: ['[BRANCH]'],
    flags: [
      { name: 'check', help: 'exit 1 on a diverged head that a hook would warn of' },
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
      const elsewhere = report.branch !== session.refs.head.branch;
      call.report(report, () =>
        call.has('all') ? allHeadsLines(report) : headsLines(report, elsewhere),
      );
      return call.has('check') && report.heads.some(isDivergence) ? 1 : 0;
    },
  },
  {
    name: 'update',
    operands: ['[REV]'],
    flags: [
      { name: 'check', short: 'c', help: 'refuse if there are uncommitted changes' },
      { name: 'clean', short: 'C', help: 'discard uncommitted changes, into a stash entry' },
      { name: 'merge', short: 'm', help: 'carry uncommitted changes anywhere' },
      { name: 'dry-run', short: 'n', help: 'say what would happen' },
      JSON_FLAG,
    ],
    summary: 'move the branch as far forward as it can go, or go to REV',
    details: () => [
      ...table([
        ['flags', 'uncommitted changes', 'target', 'result'],
        ...UPDATE_TABLE.map(({ cells }) => cells),
      ]),
      '',
      'No flag changes the destination. Discarded changes, and carried ones that',
      'conflict, are kept in a stash entry. Untracked files are never overwritten.',
    ],
    examples: [
      ['update', 'fast-forward to the newest descendant on any remote'],
      ['update -m topic', 'switch to topic, taking my edits along'],
    ],
    async run(call) {
      const dryRun = call.has('dry-run');
      const result = await update(await call.open(), {
        rev: call.operands.at(0),
        check: call.has('check'),
        clean: call.has('clean'),
        merge: call.has('merge'),
        dryRun,
      });
      call.report(result, () => updateLines(result, dryRun));
      return result.changes === 'conflicted' ? 1 : 0;
    },
  },
];
