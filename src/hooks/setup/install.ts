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
import { requireRoomForBranch } from '../../api/record/names.js';
import { startRecord } from '../../api/record/receive.js';
import { listRemotes } from '../../git/remotes.js';
import { unique } from '../../model/collections.js';
import { refusal } from '../../model/errors.js';
import { hint } from '../../model/wording.js';
import { HOOK_NAMES, SERVER_HOOK_NAMES, type AnyHookName, type HookName } from '../names.js';
import { configuredAs } from './configured.js';
import { defaultHooksPath, hookFolder, requireWritable, type HookFolder } from './folder.js';
import { HookFile } from './hook-file.js';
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
  if (hooks.length > 0) requireWritable(session, folder, { sharedHooks, flags });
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
): Promise<SetupReport & { recorded: number; started: boolean }> {
  if (!isBare(session)) {
    throw refusal(
      'install --server is for a bare repository that others push to',
      hint('where the host runs no hooks of yours', ['git', 'amalgam', 'help', 'tags', 'record']),
    );
  }
  requireRoomForBranch(session.refs.all.keys());
  const folder = await hookFolder(session);
  requireWritable(session, folder, { sharedHooks, flags: ['--server'] });
  return withLedger(session, async (ledger) => {
    await ledger.note((stored) => (stored.server = true));
    const report = await addHooks(session, ledger, folder, SERVER_HOOK_NAMES);
    await ledger.setConfig(PUSH_OPTIONS, 'true');
    return { ...report, ...(await startRecord(session)) };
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
  const { files, layout } = session.backend;
  if (hooks.length > 0) {
    const created = !files.exists(folder.path);
    await ledger.note(({ hookFolders }) => (hookFolders[folder.path] ??= { created }));
  }
  writeLauncher(session);
  const [installed, problems]: [AnyHookName[], string[]] = [[], []];
  for (const name of hooks) {
    const file = new HookFile(files, folder, name);
    let failure: string | null = null;
    if ((await configuredAs(session, name)) === undefined) failure = file.install(SCRIPTS[name]);
    // Git would run both. In any other folder the block may be committed, and serve others.
    else if (folder.path === defaultHooksPath(layout)) failure = file.uninstall();
    if (failure === null) installed.push(name);
    else problems.push(failure);
  }
  await ledger.setDefault('alias.amalgam', ALIAS);
  return setupReport(folder.path, installed, problems);
}

/** An install that only carries on with an earlier choice says how to change it. */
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
