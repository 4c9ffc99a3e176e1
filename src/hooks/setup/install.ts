import type { Session } from '../../adapter/session.js';
import { RUN_LAUNCHER, writeLauncher } from '../../adapter/setup/launcher.js';
import { withLedger, type Ledger } from '../../adapter/setup/ledger.js';
import { registerMergeDriver } from '../../adapter/setup/merge-driver.js';
import { SCRIPTS } from '../../adapter/setup/scripts.js';
import { startTagLogs } from '../../adapter/setup/tag-logs.js';
import { tagFilePath } from '../../adapter/tags/files/tag-files.js';
import {
  listUntrackedRemotes,
  startTracking,
  stopTracking,
  type RemoteTracking,
} from '../../adapter/tags/remote/tracking.js';
import { branchHeads } from '../../api/heads/report.js';
import { requireRoomForBranch } from '../../api/team/names.js';
import { startTagBranch } from '../../api/team/receive.js';
import { ownPath } from '../../git/layout.js';
import { listRemotes } from '../../git/remotes.js';
import { unique } from '../../model/collections.js';
import { refusal } from '../../model/errors.js';
import { hint } from '../../model/wording.js';
import { HOOK_NAMES, SERVER_HOOK_NAMES, type AnyHookName, type HookName } from '../names.js';
import { configuredAs } from './configured.js';
import { defaultFolder, hookFolder, requireWritable, type HookFolder } from './folder.js';
import { HookFile } from './hook-file.js';
import {
  GITOLITE_FOLDER,
  misplacedHooks,
  serverFolder,
  writeGitoliteFolder,
  type HostName,
} from './hosts.js';
import { setupReport, type SetupReport } from './report.js';

/** Makes `git amalgam`, and so every hint, work where the package is not on PATH. */
const ALIAS = `!${RUN_LAUNCHER} \${GIT_PREFIX:+-C "$GIT_PREFIX"}`;
export const PUSH_OPTIONS = 'receive.advertisepushoptions';

export interface InstallOptions {
  hooks?: readonly HookName[] | undefined;
  /** By default as the last install had it, or else true. */
  trackTags?: boolean | undefined;
  /** Allows writing into a hooks folder that other repositories use. */
  sharedHooks: boolean;
}

export async function install(
  session: Session,
  { hooks = HOOK_NAMES, trackTags, sharedHooks }: InstallOptions,
): Promise<SetupReport & { remotes: RemoteTracking[] }> {
  const folder = await hookFolder(session);
  const tagFile = tagFilePath(session);
  const flags = [...hooksFlag(hooks), ...(trackTags === false ? ['--no-track-tags'] : [])];
  if (hooks.length > 0) await requireWritable(session, folder, { sharedHooks, flags });
  return withLedger(session, async (ledger) => {
    await ledger.note((stored) => {
      stored.hooks = unique([...(stored.hooks ?? []), ...hooks]);
      stored.trackTags = trackTags ?? stored.trackTags ?? true;
    });
    const report = await addHooks(session, ledger, folder, hooks);
    await startTagLogs(session, ledger);
    const remotes = ledger.stored.trackTags
      ? await startTracking(session, ledger)
      : await leaveUntracked(session, ledger, trackTags === undefined);
    await registerMergeDriver(session, tagFile);
    // Spares the first hook the walk that proves a stale or unrelated remote harmless.
    await branchHeads(session).catch(() => undefined);
    if (isBare(session) && !ledger.stored.server) {
      const server = ['git', 'amalgam', 'install', '--server'];
      report.hints.push(hint('to check the pushes that this bare repository receives', server));
    }
    return { ...report, remotes };
  });
}

export async function installServer(
  session: Session,
  { sharedHooks }: Pick<InstallOptions, 'sharedHooks'>,
): Promise<SetupReport & { host: HostName | null; recorded: number; started: boolean }> {
  if (!isBare(session)) {
    throw refusal(
      'install --server is for a bare repository that others push to',
      hint('where the host runs no hooks of yours', ['git', 'amalgam', 'help', 'tags', 'record']),
    );
  }
  requireRoomForBranch(session.refs.all.keys());
  const folder = await serverFolder(session);
  await requireWritable(session, folder, { sharedHooks, flags: ['--server'] });
  return withLedger(session, async (ledger) => {
    await ledger.note((stored) => (stored.server = true));
    if (folder.host === 'gitolite') await writeGitoliteFolder(session);
    const report = await addHooks(session, ledger, folder, SERVER_HOOK_NAMES);
    if (folder.host === 'gitolite') await ledger.setConfig('core.hooksPath', GITOLITE_FOLDER);
    for (const file of report.ok ? await misplacedHooks(session, folder) : []) {
      const failure = await file.uninstall();
      if (failure !== null) report.problems.push(failure);
    }
    await ledger.setConfig(PUSH_OPTIONS, 'true');
    const ok = report.problems.length === 0;
    return { ...report, ok, host: folder.host ?? null, ...(await startTagBranch(session)) };
  });
}

/** The flag by which `install` is asked for just these hooks, if it needs one. */
export function hooksFlag(hooks: readonly HookName[]): string[] {
  return HOOK_NAMES.every((name) => hooks.includes(name))
    ? []
    : [`--hooks=${hooks.join(',') || 'none'}`];
}

function isBare({ backend, config }: Session): boolean {
  return backend.layout.workTree === null && config.boolean('core.bare', true);
}

async function addHooks(
  session: Session,
  ledger: Ledger,
  folder: HookFolder,
  hooks: readonly AnyHookName[],
): Promise<SetupReport> {
  const { storage, layout } = session.backend;
  if (hooks.length > 0) {
    const created = !(await storage.exists(folder.path));
    await ledger.note(({ hookFolders }) => (hookFolders[folder.path] ??= { created }));
  }
  await writeLauncher(session);
  // The manual says that it may be deleted, so a script that does so must find it.
  await storage.makeFolder(ownPath(session.backend, 'cache'));
  const [installed, problems]: [AnyHookName[], string[]] = [[], []];
  for (const name of hooks) {
    const file = await HookFile.open(storage, folder, name);
    let failure: string | null = null;
    if ((await configuredAs(session, name)) === undefined)
      failure = await file.install(SCRIPTS[name]);
    // Git would run both. In any other folder the block may be committed, and serve others.
    else if (folder.path === defaultFolder(layout).path) failure = await file.uninstall();
    if (failure === null) installed.push(name);
    else problems.push(failure);
  }
  await ledger.setDefault('alias.amalgam', ALIAS);
  return setupReport(folder.path, installed, problems);
}

/** When `--no-track-tags` was given to an earlier install, the report says how to undo it. */
async function leaveUntracked(
  session: Session,
  ledger: Ledger,
  isCarriedOn: boolean,
): Promise<RemoteTracking[]> {
  await stopTracking(session, ledger);
  await listUntrackedRemotes(session);
  const note = '--no-track-tags was chosen here; --track-tags undoes that';
  const remotes = isCarriedOn ? listRemotes(session.config) : [];
  return remotes.map(({ name }) => ({ remote: name, tracked: false, note }));
}
