import type { Session } from '../../adapter/session.js';
import { isLauncherOutdated, writeLauncher } from '../../adapter/setup/launcher.js';
import { Ledger } from '../../adapter/setup/ledger.js';
import { hasStartedTagLogs, keepGcQuiet } from '../../adapter/setup/tag-logs.js';
import { toAmalgamError } from '../../model/errors.js';

/**
 * A package is upgraded without `install` being run in each clone, so the first hook that an older
 * launcher starts brings the clone up to date. The hook scripts stay, since they may be committed.
 */
export async function upgradeInstall(session: Session): Promise<void> {
  try {
    if (!isLauncherOutdated(session)) return;
    const ledger = new Ledger(session);
    if (hasStartedTagLogs(ledger)) await keepGcQuiet(ledger);
    writeLauncher(session);
  } catch (error) {
    // The old launcher works, and the next hook tries again.
    if (!['io', 'refused'].includes(toAmalgamError(error).code)) throw error;
  }
}
