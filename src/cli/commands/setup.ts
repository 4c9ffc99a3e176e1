import type { RemoteTracking } from '../../adapter/tags/tracking.js';
import { checkInstall, install, uninstall, type SetupReport } from '../../hooks/install.js';
import { HOOK_NAMES, hookNamed } from '../../hooks/names.js';
import { JSON_FLAG, type Command, type Invocation } from '../command.js';
import { hintLines } from '../failure.js';
import { runHook } from '../hook.js';
import { tell } from '../output.js';

function finish(call: Invocation, report: SetupReport, lines: string[]): number {
  call.report(report, () => lines);
  if (!call.has('json'))
    tell(...report.problems.map((problem) => `error: ${problem}`), ...hintLines(report.hints));
  return report.ok ? 0 : 1;
}

function trackingLine({ remote, tracked, note }: RemoteTracking): string {
  if (!tracked) return `not tracking the tags of ${remote}: ${note}`;
  return `tracking the tags of ${remote}${note === null ? '' : ` ${note}`}`;
}

export const SETUP_COMMANDS: Command[] = [
  {
    name: 'install',
    operands: [],
    flags: [
      { name: 'hooks', value: 'LIST', help: 'only these hooks, separated by commas; or none' },
      { name: 'no-track-tags', help: "don't add the refspec that tracks each remote's tags" },
      { name: 'shared-hooks', help: 'allow a hooks folder that other repositories use too' },
      { name: 'check', help: 'change nothing; exit 1 if the hooks would not run here' },
      JSON_FLAG,
    ],
    summary: 'add the hooks to this clone, beside any that it has',
    examples: [
      ['install', 'safe to repeat'],
      ['install --hooks pre-push', 'only guard the tags'],
    ],
    async run(call) {
      const list = call.value('hooks');
      const hooks = list === 'none' ? [] : list?.split(',').map((name) => hookNamed(name.trim()));
      const session = await call.open();
      if (call.has('check')) {
        const report = await checkInstall(session, hooks);
        return finish(call, report, report.ok ? [`the hooks in ${report.folder} will run`] : []);
      }
      const report = await install(session, {
        hooks,
        trackTags: !call.has('no-track-tags'),
        sharedHooks: call.has('shared-hooks'),
      });
      return finish(call, report, [
        report.hooks.length > 0
          ? `installed ${report.hooks.join(', ')} in ${report.folder}`
          : 'installed no hooks',
        ...report.remotes.map(trackingLine),
      ]);
    },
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
      `NAME is one of ${HOOK_NAMES.join(', ')}.`,
      'AMALGAM_SKIP=1 turns them all off.',
    ],
    examples: [['hook post-merge 0', 'for a hook manager such as lefthook']],
    run: (call) => runHook(call.operands, call.sessionOptions),
  },
];
