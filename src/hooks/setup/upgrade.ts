import type { Session } from '../../adapter/session.js';
import { isLauncherOutdated, writeLauncher } from '../../adapter/setup/launcher.js';
import { Ledger } from '../../adapter/setup/ledger.js';
import { SCRIPTS } from '../../adapter/setup/scripts.js';
import { hasStartedTagLogs, keepGcQuiet } from '../../adapter/setup/tag-logs.js';
import { toAmalgamError } from '../../model/errors.js';
import { SERVER_HOOK_NAMES } from '../names.js';
import { hookFolder } from './folder.js';
import { HookFile } from './hook-file.js';

/**
 * A package is upgraded without `install` being run in each clone, so the first hook that an older
 * launcher starts brings the clone up to date. A clone's scripts stay, since they may be committed.
 */
export async function upgradeInstall(session: Session): Promise<void> {
  try {
    if (!(await isLauncherOutdated(session))) return;
    const ledger = await Ledger.open(session);
    if (hasStartedTagLogs(ledger)) await keepGcQuiet(ledger);
    if (ledger.stored.server) await renewServerBlocks(session);
    await writeLauncher(session);
  } catch (error) {
    // The old launcher works, and the next hook tries again.
    if (!['io', 'refused'].includes(toAmalgamError(error).code)) throw error;
  }
}

/** They stay where they are: only `install --server` moves them. */
async function renewServerBlocks(session: Session): Promise<void> {
  const folder = await hookFolder(session);
  for (const name of SERVER_HOOK_NAMES) {
    const file = await HookFile.open(session.backend.storage, folder, name);
    if (await file.isOutdated(SCRIPTS[name])) await file.install(SCRIPTS[name]);
  }
}
