// Whether what `install` has set up still works. Nothing here changes anything.
import type { Session } from '../../adapter/session.js';
import { launcherPath, RUN_LAUNCHER } from '../../adapter/setup/launcher.js';
import { Ledger } from '../../adapter/setup/ledger.js';
import { remotesToTrack } from '../../adapter/tags/remote/tracking.js';
import { TAG_BRANCH_REF } from '../../adapter/tag-branch/read.js';
import { requireGit } from '../../git/layout.js';
import { TAG_BRANCH } from '../../git/refs.js';
import { listRemotes } from '../../git/remotes.js';
import { unique } from '../../model/collections.js';
import type { Hint } from '../../model/errors.js';
import { hint } from '../../model/wording.js';
import {
  HOOK_NAMES,
  hookNamed,
  SERVER_HOOK_NAMES,
  type AnyHookName,
  type HookName,
} from '../names.js';
import { configuredAs } from './configured.js';
import { defaultHooksPath, hookFolder, type HookFolder } from './folder.js';
import { HookFile } from './hook-file.js';
import { hooksFlag, PUSH_OPTIONS } from './install.js';
import { setupReport, type SetupReport } from './report.js';

/** What to check. By default, what the installs here have asked for. */
export interface CheckOptions {
  hooks?: readonly HookName[] | undefined;
  server?: boolean | undefined;
}

/** Whether the hooks would run in this work tree, and have all that they need. */
export async function checkInstall(session: Session, asked: CheckOptions): Promise<SetupReport> {
  const report = await inspect(session, new Ledger(session), asked, () => launchProblems(session));
  const { folder, hooks, problems, hints } = report;
  const runsInClone = hooks.length === 0 || HOOK_NAMES.some((name) => hooks.includes(name));
  if (runsInClone && process.env.AMALGAM_SKIP === '1')
    problems.push('AMALGAM_SKIP=1 turns the hooks off');
  if (process.env.HUSKY === '0' && (await hookFolder(session)).husky !== undefined)
    problems.push('HUSKY=0 turns the hooks off');
  return setupReport(folder, hooks, problems, hints);
}

/**
 * For `git amalgam` alone: what has come undone since `install`, as when a hook manager has wiped
 * the hooks. Nothing where `install` was never run.
 */
export async function setupTrouble(
  session: Session,
): Promise<Pick<SetupReport, 'problems' | 'hints'>> {
  const ledger = session.backend.git && new Ledger(session);
  if (!ledger || (!ledger.stored.hooks && !ledger.stored.server))
    return { problems: [], hints: [] };
  const { problems, hints } = await inspect(session, ledger, {});
  return { problems, hints };
}

async function inspect(
  session: Session,
  ledger: Ledger,
  asked: CheckOptions,
  tryLauncher?: () => Promise<string[]>,
): Promise<SetupReport> {
  const { stored } = ledger;
  const folder = await hookFolder(session);
  const isServer = asked.server ?? (asked.hooks === undefined && stored.server === true);
  const own = asked.hooks ?? stored.hooks?.map(hookNamed) ?? HOOK_NAMES;
  const hooks = isServer ? SERVER_HOOK_NAMES : own;

  const problems = await hookProblems(session, folder, hooks);
  if (problems.length === 0 && tryLauncher) problems.push(...(await tryLauncher()));
  problems.push(...(isServer ? serverProblems(session) : trackingProblems(session, ledger)));
  const flags = isServer ? ['--server'] : hooksFlag(own);
  if (folder.isShared && stored.hookFolders[folder.path]) flags.push('--shared-hooks');
  const hints = problems.length > 0 ? [repairHint(session, folder, flags)] : [];
  return setupReport(folder.path, hooks, problems, hints);
}

function repairHint({ backend }: Session, { husky }: HookFolder, flags: string[]): Hint {
  return husky !== undefined && !backend.files.exists(husky)
    ? hint('to set husky up', ['npm', 'run', 'prepare'])
    : hint('to put that right', ['git', 'amalgam', 'install', ...flags]);
}

async function hookProblems(
  session: Session,
  folder: HookFolder,
  hooks: readonly AnyHookName[],
): Promise<string[]> {
  const { files, layout } = session.backend;
  const problems: string[] = [];
  for (const name of hooks) {
    const file = new HookFile(files, folder, name);
    const problem = file.problem();
    if ((await configuredAs(session, name)) === undefined) {
      if (problem !== null) problems.push(problem);
    } else if (problem === null && file.hasBlock() && folder.path === defaultHooksPath(layout)) {
      problems.push(`${name} runs twice: from Git's config and from ${folder.path}`);
    }
  }
  return unique(problems);
}

function trackingProblems(session: Session, { stored }: Ledger): string[] {
  // The first release didn't note the choice, but it shows in the remotes that were there then.
  const isWanted =
    stored.trackTags ?? listRemotes(session.config).some((remote) => remote.tagFolder);
  const untracked = isWanted ? remotesToTrack(session) : [];
  return untracked.map((name) => `the tags of the remote ${name} are not tracked`);
}

function serverProblems({ config, refs }: Session): string[] {
  return [
    ...(config.boolean(PUSH_OPTIONS, false) ? [] : ['push options are turned off']),
    ...(refs.all.has(TAG_BRANCH_REF) ? [] : [`the branch ${TAG_BRANCH} is missing`]),
  ];
}

/** Starts the launcher as Git would. */
async function launchProblems(session: Session): Promise<string[]> {
  const git = requireGit(session.backend, 'check the hooks');
  const alias = `alias.amalgam-check=!${RUN_LAUNCHER}`;
  const { status, stderr } = await git.attempt(['-c', alias, 'amalgam-check', '--version']);
  if (status === 0) return [];
  const isInstalled = session.backend.files.exists(launcherPath(session));
  return [isInstalled ? stderr.trim() : 'install has not been run in this clone'];
}
