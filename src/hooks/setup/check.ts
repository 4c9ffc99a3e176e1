// Whether what `install` has set up still works. Nothing here changes anything.
import type { Session } from '../../adapter/session.js';
import { launcherPath, RUN_LAUNCHER } from '../../adapter/setup/launcher.js';
import { installingOf, Ledger } from '../../adapter/setup/ledger.js';
import { SCRIPTS } from '../../adapter/setup/scripts.js';
import { remotesToTrack } from '../../adapter/tags/remote/tracking.js';
import { BRANCHES, TAG_BRANCH } from '../../git/refs.js';
import { listRemotes } from '../../git/remotes.js';
import { unique } from '../../model/collections.js';
import type { Hint } from '../../model/errors.js';
import { hint } from '../../model/wording.js';
import {
  HOOK_NAMES,
  hookNamed,
  isServerHook,
  SERVER_HOOK_NAMES,
  type AnyHookName,
  type HookName,
} from '../names.js';
import { configuredAs } from './configured.js';
import { defaultFolder, hookFolder, type HookFolder } from './folder.js';
import { HookFile } from './hook-file.js';
import { hostProblems, serverFolder, type ServerFolder } from './hosts.js';
import { hooksFlag, PUSH_OPTIONS } from './install.js';
import { setupReport, type SetupReport } from './report.js';

/** What to check. By default, what the installs here have asked for. */
export interface CheckOptions {
  hooks?: readonly HookName[] | undefined;
  server?: boolean | undefined;
}

/** Whether the hooks would run in this work tree, and have all that they need. */
export async function checkInstall(session: Session, asked: CheckOptions): Promise<SetupReport> {
  const report = await inspect(session, await Ledger.open(session), asked, () =>
    launchProblems(session),
  );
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
  const ledger = session.backend.can.installing && (await Ledger.open(session));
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
  const isServer = asked.server ?? (asked.hooks === undefined && stored.server === true);
  const own = asked.hooks ?? stored.hooks?.map(hookNamed) ?? HOOK_NAMES;
  const hooks = isServer ? SERVER_HOOK_NAMES : own;
  const folder = await (isServer ? serverFolder(session) : hookFolder(session));

  const problems = await hookProblems(session, folder, hooks);
  if (problems.length === 0 && tryLauncher) problems.push(...(await tryLauncher()));
  problems.push(
    ...(isServer ? await serverProblems(session, folder) : trackingProblems(session, ledger)),
  );
  const flags = isServer ? ['--server'] : hooksFlag(own);
  if (folder.isShared && stored.hookFolders[folder.path]) flags.push('--shared-hooks');
  const hints = problems.length > 0 ? [await repairHint(session, folder, flags)] : [];
  return setupReport(folder.path, hooks, problems, hints);
}

async function repairHint(
  { backend }: Session,
  { husky }: HookFolder,
  flags: string[],
): Promise<Hint> {
  return husky !== undefined && !(await backend.storage.exists(husky))
    ? hint('to set husky up', ['npm', 'run', 'prepare'])
    : hint('to put that right', ['git', 'amalgam', 'install', ...flags]);
}

async function hookProblems(
  session: Session,
  folder: HookFolder,
  hooks: readonly AnyHookName[],
): Promise<string[]> {
  const { storage, layout } = session.backend;
  const problems: string[] = [];
  for (const name of hooks) {
    const file = await HookFile.open(storage, folder, name);
    const problem = await file.problem();
    if ((await configuredAs(session, name)) === undefined) {
      if (problem !== null) problems.push(problem);
      // An older block of a clone's does the same work. An older server's misses retired commits.
      else if (isServerHook(name) && (await file.isOutdated(SCRIPTS[name])))
        problems.push(`${name} is from an older release`);
    } else if (
      problem === null &&
      (await file.hasBlock()) &&
      folder.path === defaultFolder(layout).path
    ) {
      problems.push(`${name} runs twice: from Git's config and from ${folder.path}`);
    }
  }
  return unique(problems);
}

function trackingProblems(session: Session, { stored }: Ledger): string[] {
  // The first release didn't store the choice. If it tracked any remote, tracking was wanted.
  const isWanted =
    stored.trackTags ?? listRemotes(session.config).some((remote) => remote.tagFolder);
  const untracked = isWanted ? remotesToTrack(session) : [];
  return untracked.map((name) => `the tags of the remote ${name} are not tracked`);
}

async function serverProblems(session: Session, folder: ServerFolder): Promise<string[]> {
  const branches = session.refs.under(BRANCHES);
  // The tag branch waits for a first branch, or a host could make it the default one.
  const lacksBranch = branches.size > 0 && !branches.has(TAG_BRANCH);
  return [
    ...(await hostProblems(session, folder)),
    ...(session.config.boolean(PUSH_OPTIONS, false) ? [] : ['push options are turned off']),
    ...(lacksBranch ? [`the branch ${TAG_BRANCH} is missing`] : []),
  ];
}

/** Starts the launcher as Git would. */
async function launchProblems(session: Session): Promise<string[]> {
  const complaint = await installingOf(session).tryCommand(`${RUN_LAUNCHER} --version`);
  if (complaint === null) return [];
  const isInstalled = await session.backend.storage.exists(launcherPath(session));
  return [isInstalled ? complaint : 'install has not been run in this clone'];
}
