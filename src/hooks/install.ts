import { branchHeads } from '../api/heads/report.js';
import type { Session } from '../adapter/session.js';
import {
  launcherPath,
  packagedScript,
  RUN_LAUNCHER,
  writeLauncher,
} from '../adapter/setup/launcher.js';
import { Ledger } from '../adapter/setup/ledger.js';
import { registerMergeDriver } from '../adapter/setup/merge-driver.js';
import { startTracking, stopTracking, type RemoteTracking } from '../adapter/tags/tracking.js';
import { observeTags } from '../adapter/tags/observe.js';
import { tagFilePath } from '../adapter/tags/tag-files.js';
import { requireGit } from '../git/layout.js';
import { unique } from '../model/collections.js';
import { refusal, type Hint } from '../model/errors.js';
import { hint } from '../model/wording.js';
import { hookFolder, type HookFolder } from './folder.js';
import { HookFile } from './hook-file.js';
import { HOOK_NAMES, hookNamed, type HookName } from './names.js';

/** Makes `git amalgam`, and so every hint, work where the package is not on PATH. */
const ALIAS = `!${RUN_LAUNCHER} \${GIT_PREFIX:+-C "$GIT_PREFIX"}`;

export interface InstallOptions {
  hooks?: readonly HookName[] | undefined;
  trackTags: boolean;
  /** Allows writing into a hooks folder that other repositories use. */
  sharedHooks: boolean;
}

export interface SetupReport {
  ok: boolean;
  folder: string;
  hooks: HookName[];
  problems: string[];
  hints: Hint[];
}

export async function install(
  session: Session,
  { hooks = HOOK_NAMES, trackTags, sharedHooks }: InstallOptions,
): Promise<SetupReport & { remotes: RemoteTracking[] }> {
  const { files } = session.backend;
  const folder = await hookFolder(session);
  const tagFile = tagFilePath(session);
  if (hooks.length > 0) requireWritable(session, folder, sharedHooks);
  const ledger = new Ledger(session);
  if (hooks.length > 0)
    ledger.stored.hookFolders[folder.path] ??= { created: !files.exists(folder.path) };
  ledger.stored.hooks = unique([...(ledger.stored.hooks ?? []), ...hooks]);
  ledger.save();
  writeLauncher(session);

  const failures = hooks.map((name) =>
    new HookFile(files, folder, name).install(packagedScript(session, name)),
  );
  if (session.config.get('alias.amalgam') === undefined)
    await ledger.setConfig('alias.amalgam', ALIAS);
  await ledger.setConfig('core.logallrefupdates', 'always');
  const remotes = trackTags ? await startTracking(session, ledger) : [];
  if (!trackTags) await observeTags(session);
  await registerMergeDriver(session, tagFile);
  // Spares the first hook the walk that proves a stale or unrelated remote harmless.
  await branchHeads(session).catch(() => undefined);
  const problems = failures.filter((failure) => failure !== null);
  const installed = hooks.filter((_, i) => failures[i] === null);
  return {
    ok: problems.length === 0,
    folder: folder.path,
    hooks: installed,
    problems,
    hints: [],
    remotes,
  };
}

function requireWritable(
  { backend: { files, layout } }: Session,
  folder: HookFolder,
  sharedHooks: boolean,
): void {
  const ownHooks = hint(
    "to use this repository's own hooks instead",
    ['git', 'config', 'core.hooksPath', `${layout.commonDir}/hooks`],
    ['git', 'amalgam', 'install'],
  );
  if (files.stat(files.realPath(folder.path))?.isDirectory() === false) {
    throw refusal(`core.hooksPath is ${folder.path}, which is not a folder`, ownHooks);
  }
  if (folder.isShared && !sharedHooks) {
    throw refusal(
      `core.hooksPath is ${folder.path}, which your other repositories use too`,
      hint('to install there anyway', ['git', 'amalgam', 'install', '--shared-hooks']),
      ownHooks,
    );
  }
}

/** The journal stays: it is the user's, and a later install carries on from it. */
export async function uninstall(session: Session): Promise<SetupReport> {
  const { files, layout } = session.backend;
  const current = await hookFolder(session);
  const ledger = new Ledger(session);
  const { hookFolders } = ledger.stored;
  // A copy of a clone inherits the ledger, whose folders then belong to the original.
  const isNear = (path: string): boolean =>
    [layout.commonDir, layout.workTree].some((root) => path.startsWith(`${root}/`));
  const paths = unique([
    ...Object.keys(hookFolders).filter(isNear),
    `${layout.commonDir}/hooks`,
    ...(current.isShared && !hookFolders[current.path] ? [] : [current.path]),
  ]);
  const hooks = new Set<HookName>();
  const problems: string[] = [];
  for (const path of paths) {
    for (const name of HOOK_NAMES) {
      const file = new HookFile(files, { ...current, path }, name);
      if (!file.hasBlock()) continue;
      const failure = file.uninstall();
      if (failure === null) hooks.add(name);
      else problems.push(failure);
    }
    if (hookFolders[path]?.created) files.removeEmptyFolder(path);
  }
  await stopTracking(session, ledger);
  await ledger.undo();
  files.remove(launcherPath(session));
  return {
    ok: problems.length === 0,
    folder: current.path,
    hooks: [...hooks],
    problems,
    hints: [],
  };
}

/** Whether the hooks would run in this work tree. */
export async function checkInstall(
  session: Session,
  asked?: readonly HookName[],
): Promise<SetupReport> {
  const { files } = session.backend;
  const folder = await hookFolder(session);
  const hooks = [...(asked ?? new Ledger(session).stored.hooks?.map(hookNamed) ?? HOOK_NAMES)];
  const problems = unique(
    hooks.flatMap((name) => new HookFile(files, folder, name).problem() ?? []),
  );
  if (problems.length === 0) problems.push(...(await launchProblems(session)));
  const needsHusky = folder.husky !== undefined && !files.exists(folder.husky);
  const only = hooks.length === HOOK_NAMES.length ? [] : [`--hooks=${hooks.join(',') || 'none'}`];
  const repair = needsHusky
    ? hint('to set husky up', ['npm', 'run', 'prepare'])
    : hint('to install them', ['git', 'amalgam', 'install', ...only]);
  const hints = problems.length > 0 ? [repair] : [];
  if (process.env.AMALGAM_SKIP === '1') problems.push('AMALGAM_SKIP=1 turns the hooks off');
  if (folder.husky !== undefined && process.env.HUSKY === '0')
    problems.push('HUSKY=0 turns the hooks off');
  return { ok: problems.length === 0, folder: folder.path, hooks, problems, hints };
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
