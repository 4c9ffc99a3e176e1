import { launcherPath } from '../../adapter/setup/launcher.js';
import { proposedSettings } from '../../adapter/setup/proposals.js';
import { BRANCHES } from '../../git/refs.js';
import { HOOK_NAMES, hookNamed, SERVER_HOOK_NAMES, type HookName } from '../../hooks/names.js';
import { checkInstall } from '../../hooks/setup/check.js';
import { install, installServer } from '../../hooks/setup/install.js';
import { isPackageScript, openToInstall } from '../../hooks/setup/prepare.js';
import { setupReport, type SetupReport } from '../../hooks/setup/report.js';
import { uninstall } from '../../hooks/setup/uninstall.js';
import { usageError } from '../../model/errors.js';
import { JSON_FLAG, type Command, type Invocation } from '../command.js';
import { hintLines } from '../failure.js';
import { runHook } from '../hook.js';
import { tell } from '../output.js';
import { installLines, serverLines } from '../render/setup.js';

const CONFLICTING_FLAGS = [
  ['track-tags', 'no-track-tags'],
  ['server', 'hooks'],
  ['server', 'track-tags'],
  ['server', 'no-track-tags'],
];

function finish(call: Invocation, report: SetupReport, lines: string[]): number {
  call.report(report, () => lines);
  if (!call.has('json'))
    tell(...report.problems.map((problem) => `error: ${problem}`), ...hintLines(report.hints));
  return report.ok ? 0 : 1;
}

function askedHooks(call: Invocation): HookName[] | undefined {
  const list = call.value('hooks');
  return list === 'none' ? [] : list?.split(',').map((name) => hookNamed(name.trim()));
}

async function runInstall(call: Invocation): Promise<number> {
  const conflict = CONFLICTING_FLAGS.find((flags) => flags.every((flag) => call.has(flag)));
  if (conflict) throw usageError(`--${conflict[0]} can't be used with --${conflict[1]}`);
  const hooks = askedHooks(call);
  const sharedHooks = call.has('shared-hooks');
  if (call.has('check')) {
    const server = call.has('server') || undefined;
    const report = await checkInstall(await call.open(), { hooks, server });
    return finish(call, report, report.ok ? [`the hooks in ${report.folder} will run`] : []);
  }
  if (call.has('server')) {
    const server = await call.open();
    const installed = await installServer(server, { sharedHooks });
    const report = { ...installed, proposed: await proposedSettings(server) };
    return finish(call, report, serverLines(report, server.refs.under(BRANCHES).size === 0));
  }
  const session = await openToInstall(() => call.open(), process.env);
  if (typeof session === 'string') {
    const report = { ...setupReport('', [], []), remotes: [], proposed: [], skipped: session };
    return finish(call, report, [`git-amalgam: nothing installed: ${session}`]);
  }
  const trackTags = call.has('no-track-tags') ? false : call.has('track-tags') || undefined;
  // A package's script runs at every `npm install`, where once is enough for a proposal.
  const isRepeated =
    isPackageScript(process.env) && (await session.backend.storage.exists(launcherPath(session)));
  const installed = await install(session, { hooks, trackTags, sharedHooks });
  const report = { ...installed, proposed: isRepeated ? [] : await proposedSettings(session) };
  return finish(call, report, installLines(report));
}

export const SETUP_COMMANDS: Command[] = [
  {
    name: 'install',
    operands: [],
    flags: [
      { name: 'hooks', value: 'LIST', help: 'only these hooks, separated by commas; or none' },
      { name: 'no-track-tags', help: "do without the refspec that tracks each remote's tags" },
      { name: 'track-tags', help: 'go back on an earlier --no-track-tags' },
      { name: 'server', help: 'in a bare repository: check and record the pushes that it gets' },
      { name: 'shared-hooks', help: 'allow a hooks folder that other repositories use too' },
      { name: 'check', help: 'change nothing; exit 1 if the hooks would not run here' },
      JSON_FLAG,
    ],
    summary: 'add the hooks to this clone, beside any that it has',
    examples: [
      ['install', 'safe to repeat'],
      ['install --hooks pre-push', 'only guard the tags'],
      ['install --server', 'guard them for every clone'],
    ],
    run: runInstall,
  },
  {
    name: 'uninstall',
    operands: [],
    flags: [JSON_FLAG],
    summary: 'put hooks and config back as they were; the journal stays',
    examples: [['uninstall', 'undo install']],
    async run(call) {
      const report = await uninstall(await call.open());
      const { hooks, folder } = report;
      return finish(call, report, [
        hooks.length > 0 ? `removed ${hooks.join(', ')} from ${folder}` : 'no hooks to remove',
      ]);
    },
  },
  {
    name: 'hook',
    operands: ['NAME', '[ARGS...]'],
    takesRest: true,
    flags: [],
    summary: 'run one hook; Git does this for you',
    details: () => [
      `NAME is one of ${[...HOOK_NAMES, ...SERVER_HOOK_NAMES].join(', ')}.`,
      'AMALGAM_SKIP=1 turns off all but those of a server.',
    ],
    examples: [['hook post-merge 0', 'for a hook manager such as lefthook']],
    run: (call) => runHook(call.operands, call.sessionOptions),
  },
];
