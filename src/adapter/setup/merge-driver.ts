import type { Session } from '../session.js';
import { launcherPath, RUN_LAUNCHER, writeLauncher } from './launcher.js';
import { Ledger } from './ledger.js';

// If we can't run, Git's own merge must: a driver that fails would leave a conflict with no markers.
const DRIVER = `${RUN_LAUNCHER} merge-driver %O %A %B || { test $? != 1 && git merge-file %A %O %B || exit 1; }`;

export async function registerMergeDriver(session: Session, path: string): Promise<void> {
  const ledger = await Ledger.open(session);
  if (!(await session.backend.storage.exists(launcherPath(session)))) await writeLauncher(session);
  await ledger.setConfig('merge.amalgam.driver', DRIVER);
  const pattern = `/${path.replace(/[*?[]/g, '\\$&')}`;
  await ledger.addAttribute(
    `${/[\s"]/.test(pattern) ? JSON.stringify(pattern) : pattern} merge=amalgam`,
  );
}
