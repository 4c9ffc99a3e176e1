import type { RemoteTracking } from '../../adapter/tags/remote/tracking.js';
import type { HostName } from '../../hooks/setup/hosts.js';
import type { SetupReport } from '../../hooks/setup/report.js';
import type { Proposal } from '../../model/setup/proposals.js';
import { plural } from '../../model/wording.js';

type Installed = SetupReport & { proposed: Proposal[] };

const HOST_NOTES: Record<HostName, string> = {
  gitlab: 'GitLab runs the hooks in that folder',
  gitea: 'they are in NAME.d/amalgam there, which Gitea and Forgejo leave alone',
  gitolite: "core.hooksPath now names that folder, whose scripts go on to run gitolite's hooks",
};

export function installLines(report: Installed & { remotes: RemoteTracking[] }): string[] {
  return [installedLine(report), ...report.remotes.map(trackingLine), ...proposalLines(report)];
}

export function serverLines(
  report: Installed & { host: HostName | null; recorded: number; started: boolean },
  hasNoBranch: boolean,
): string[] {
  const started = `started amalgam/tags with ${plural(report.recorded, 'tag')}`;
  return [
    installedLine(report),
    ...(report.host ? [HOST_NOTES[report.host]] : []),
    ...(report.started
      ? [started]
      : hasNoBranch
        ? ['amalgam/tags will start with the first branch']
        : []),
    ...proposalLines(report),
  ];
}

function installedLine({ hooks, folder }: SetupReport): string {
  return hooks.length > 0 ? `installed ${hooks.join(', ')} in ${folder}` : 'installed no hooks';
}

function trackingLine({ remote, tracked, note }: RemoteTracking): string {
  if (!tracked) return `not tracking the tags of ${remote}: ${note}`;
  return `tracking the tags of ${remote}${note === null ? '' : ` ${note}`}`;
}

function proposalLines({ proposed }: Installed): string[] {
  if (proposed.length === 0) return [];
  const aims = { fixedTag: 'keep releases in place', floatingTag: 'follow the tags that move' };
  const aim = [...new Set(proposed.map(({ key }) => aims[key]))].join(' and ');
  return [
    `to ${aim}, commit these lines in .gitamalgam:`,
    '  [amalgam]',
    ...proposed.map(({ key, value }) => `    ${key} = ${value}`),
  ];
}
