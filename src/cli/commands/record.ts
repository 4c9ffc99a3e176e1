import { runJob } from '../../api/team/job.js';
import { JSON_FLAG, type Command } from '../command.js';
import { recordLines } from '../render/record.js';
import { REMOTE } from './tags.js';

export const RECORD_COMMAND: Command = {
  name: 'tags record',
  operands: [],
  flags: [
    REMOTE,
    { name: 'repair', help: 'put each rejected change right on the remote' },
    { name: 'dry-run', help: 'push nothing; say what would be done' },
    JSON_FLAG,
  ],
  summary:
    "record the remote's tags in its branch amalgam/tags; exit 1 if one is rejected or doubted",
  examples: [
    ['tags record', 'start the branch, or bring it up to date'],
    ['tags record --repair', 'for a CI job, where the host runs no hooks'],
  ],
  async run(call) {
    const dryRun = call.has('dry-run');
    const { report, failure } = await runJob(await call.open(), {
      remote: call.value('remote'),
      repair: call.has('repair'),
      dryRun,
    });
    call.report(report, () => recordLines(report, dryRun));
    if (failure) throw failure;
    return report.ok ? 0 : 1;
  },
};
