import { Session } from '../../adapter/session.js';
import { update } from '../../api/update/update.js';
import { refusal, toAmalgamError } from '../../model/errors.js';
import { UPDATE_TABLE } from '../../model/update/table.js';
import { JSON_FLAG, type Command, type Invocation } from '../command.js';
import { reportFailure } from '../failure.js';
import { table } from '../output.js';
import { undoLines, updateLines } from '../render/update.js';

const INTERRUPTED = 130;

export const UPDATE_COMMAND: Command = {
  name: 'update',
  operands: ['[REV]'],
  flags: [
    { name: 'check', short: 'c', help: 'refuse if there are uncommitted changes' },
    { name: 'clean', short: 'C', help: 'discard uncommitted changes, into a stash entry' },
    { name: 'merge', short: 'm', help: 'carry uncommitted changes anywhere' },
    { name: 'from', value: 'REMOTE', help: "take this remote's branch, followed or not" },
    { name: 'onto', value: 'REF', help: 'move my own commits onto a force-pushed REF' },
    { name: 'keep', value: 'REVSET', help: 'with --onto, also replay these dropped commits' },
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
    // Ctrl-C stops the Git that is at work. We must outlive it to put the changes back.
    const interruption = new AbortController();
    const interrupt = (): void => interruption.abort();
    process.on('SIGINT', interrupt);
    try {
      return await run(call, interruption.signal);
    } catch (error) {
      if (!interruption.signal.aborted) throw error;
      // An error with hints says where the changes are.
      reportFailure(toAmalgamError(error).hints.length > 0 ? error : refusal('interrupted'));
      return INTERRUPTED;
    } finally {
      process.off('SIGINT', interrupt);
    }
  },
};

async function run(call: Invocation, signal: AbortSignal): Promise<number> {
  const dryRun = call.has('dry-run');
  const result = await update(await Session.open({ ...call.sessionOptions, signal }), {
    rev: call.operands.at(0),
    check: call.has('check'),
    clean: call.has('clean'),
    merge: call.has('merge'),
    from: call.value('from'),
    onto: call.value('onto'),
    keep: call.value('keep'),
    undo: call.has('undo'),
    dryRun,
  });
  call.report(result, () => (call.has('undo') ? undoLines : updateLines)(result, dryRun));
  return result.changes === 'conflicted' || result.rebase?.stopped ? 1 : 0;
}
