import { allHeads, branchHeads, isDivergence } from '../../api/heads/report.js';
import { update } from '../../api/heads/update.js';
import { usageError } from '../../model/errors.js';
import { UPDATE_TABLE } from '../../model/heads/update-table.js';
import { JSON_FLAG, type Command } from '../command.js';
import { table } from '../output.js';
import { allHeadsLines, headsLines } from '../render/heads.js';
import { retiredHolderLines } from '../render/retired.js';
import { undoLines, updateLines } from '../render/update.js';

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
        ...(call.has('all') ? allHeadsLines(report) : headsLines(report)),
      ]);
      return call.has('check') && (heads.some(isDivergence) || retired.length > 0) ? 1 : 0;
    },
  },
  {
    name: 'update',
    operands: ['[REV]'],
    flags: [
      { name: 'check', short: 'c', help: 'refuse if there are uncommitted changes' },
      { name: 'clean', short: 'C', help: 'discard uncommitted changes, into a stash entry' },
      { name: 'merge', short: 'm', help: 'carry uncommitted changes anywhere' },
      { name: 'from', value: 'REMOTE', help: "take this remote's branch, followed or not" },
      { name: 'onto', value: 'REF', help: 'move my own commits onto a force-pushed REF' },
      { name: 'undo', help: 'put everything back as it was before the last update' },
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
      ['update', 'fast-forward to the newest descendant on a followed remote'],
      ['update --onto origin/main', 'follow a force-push, without the commits that it dropped'],
      ['update -m topic', 'switch to topic, taking my edits along'],
    ],
    async run(call) {
      const dryRun = call.has('dry-run');
      const result = await update(await call.open(), {
        rev: call.operands.at(0),
        check: call.has('check'),
        clean: call.has('clean'),
        merge: call.has('merge'),
        from: call.value('from'),
        onto: call.value('onto'),
        undo: call.has('undo'),
        dryRun,
      });
      call.report(result, () => (call.has('undo') ? undoLines : updateLines)(result, dryRun));
      return result.changes === 'conflicted' || result.rebase?.stopped ? 1 : 0;
    },
  },
];
