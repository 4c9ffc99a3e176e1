import type { Session } from '../../adapter/session.js';
import { launcherPath } from '../../adapter/setup/launcher.js';
import { withLedger, type Ledger } from '../../adapter/setup/ledger.js';
import { removeTagLogs } from '../../adapter/setup/tag-logs.js';
import { KEPT_REF } from '../../adapter/tag-branch/read.js';
import { stopTracking } from '../../adapter/tags/remote/tracking.js';
import { ownPath } from '../../git/layout.js';
import { unique } from '../../model/collections.js';
import { hint } from '../../model/wording.js';
import { HOOK_NAMES, SERVER_HOOK_NAMES, type AnyHookName } from '../names.js';
import { configuredAs } from './configured.js';
import { defaultFolder, hookFolder, liesIn } from './folder.js';
import { HookFile } from './hook-file.js';
import { GITEA_SUFFIX, removeGitoliteFolder, serverFolder } from './hosts.js';
import { setupReport, type SetupReport } from './report.js';

const ALL_HOOKS = [...HOOK_NAMES, ...SERVER_HOOK_NAMES];

/** The journal and the tag branch stay: they are the user's, and a later install carries on. */
export function uninstall(session: Session): Promise<SetupReport> {
  const { backend } = session;
  return withLedger(session, async (ledger) => {
    const report = await removeHooks(session, ledger);
    await stopTracking(session, ledger);
    await removeTagLogs(session, ledger);
    await ledger.undo();
    if (session.refs.all.has(KEPT_REF))
      await backend.updateRefs([{ ref: KEPT_REF, to: null }], 'amalgam: uninstall');
    await removeGitoliteFolder(session, ledger);
    await backend.storage.remove(launcherPath(session));
    await backend.storage.remove(ownPath(backend, 'recorded-refs'));
    return report;
  });
}

async function removeHooks(session: Session, { stored }: Ledger): Promise<SetupReport> {
  const { storage, layout } = session.backend;
  const current = await (layout.workTree === null ? serverFolder(session) : hookFolder(session));
  const paths = unique([
    // A copy of a clone inherits the ledger, whose folders then belong to the original.
    ...Object.keys(stored.hookFolders).filter((path) => liesIn(layout, path)),
    defaultFolder(layout).path,
    ...(current.isShared && !stored.hookFolders[current.path] ? [] : [current.path]),
  ]);
  const hooks = new Set<AnyHookName>();
  const problems: string[] = [];
  for (const path of paths) {
    for (const suffix of ['', GITEA_SUFFIX]) {
      for (const name of ALL_HOOKS) {
        const file = await HookFile.open(storage, { ...current, path, suffix }, name);
        if (!(await file.hasBlock())) continue;
        const failure = await file.uninstall();
        if (failure === null) hooks.add(name);
        else problems.push(failure);
      }
    }
    if (stored.hookFolders[path]?.created) await storage.removeEmptyFolder(path);
  }

  const report = setupReport(current.path, [...hooks], problems);
  for (const hook of ALL_HOOKS) {
    const name = await configuredAs(session, hook);
    if (name === undefined) continue;
    session.warn(`hook.${name} in Git's config still runs ${hook}`);
    report.hints.push(hint('to turn it off', ['git', 'config', `hook.${name}.enabled`, 'false']));
  }
  return report;
}
