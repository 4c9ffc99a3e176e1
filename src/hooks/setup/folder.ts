import type { Session } from '../../adapter/session.js';
import { installingOf } from '../../adapter/setup/ledger.js';
import type { Layout } from '../../git/backend.js';
import type { HooksPath } from '../../git/capabilities/installing.js';
import { dirnameOf, pathBelow, resolvePath } from '../../git/paths.js';
import type { Storage } from '../../git/storage.js';
import { refusal } from '../../model/errors.js';
import { hint } from '../../model/wording.js';

export interface HookFolder {
  /** Where the scripts go. */
  path: string;
  /** What follows a hook's name in the path of its script, where a host runs several. */
  suffix?: string;
  /** husky's own folder, through which Git reaches them. It runs scripts that are not executable. */
  husky?: string;
  /** Other repositories run these hooks too. */
  isShared: boolean;
}

export function defaultFolder({ commonDir }: Layout): HookFolder {
  return { path: `${commonDir}/hooks`, isShared: false };
}

/** Where Git looks for hooks here. */
export async function hookFolder(session: Session): Promise<HookFolder> {
  const git = installingOf(session);
  const { layout, storage } = session.backend;
  if (session.config.get('core.hooksPath') === undefined) return defaultFolder(layout);
  return folderNamed(await git.hooksPath(), layout, storage);
}

export async function folderNamed(
  { value, scope }: HooksPath,
  layout: Layout,
  storage: Pick<Storage, 'exists' | 'canonical'>,
): Promise<HookFolder> {
  // Git then looks at the root of the file system, not of the work tree.
  if (value === '') return { path: '/', isShared: true };
  const path = resolvePath(layout.workTree ?? layout.gitDir, value);
  const parent = dirnameOf(path);
  const isHusky =
    path.endsWith('/_') && (parent.endsWith('/.husky') || (await storage.exists(`${path}/h`)));
  if (isHusky) return { path: parent, husky: path, isShared: false };
  const isOwn =
    scope === 'local' || scope === 'worktree' || liesIn(layout, storage.canonical(path));
  return { path, isShared: !isOwn };
}

/** Whether a path is in the repository or in this work tree. */
export function liesIn({ commonDir, workTree }: Layout, path: string): boolean {
  return [commonDir, workTree].some((root) => root !== null && pathBelow(root, path) !== undefined);
}

/** `flags` are those of the install that is refused, for the hints. */
export async function requireWritable(
  { backend: { storage, layout }, config }: Session,
  folder: HookFolder,
  { sharedHooks, flags }: { sharedHooks: boolean; flags: string[] },
): Promise<void> {
  const again = ['git', 'amalgam', 'install', ...flags];
  const ownHooks = hint(
    "to use this repository's own hooks instead",
    ['git', 'config', 'core.hooksPath', defaultFolder(layout).path],
    again,
  );
  if (config.get('core.hooksPath') === '') {
    throw refusal('core.hooksPath is empty, which turns all hooks off', ownHooks);
  }
  const kind = (await storage.stat(storage.canonical(folder.path)))?.kind;
  if (kind === 'file') {
    throw refusal(`the hooks belong in ${folder.path}, which is not a folder`, ownHooks);
  }
  if (folder.isShared && !sharedHooks) {
    throw refusal(
      `core.hooksPath is ${folder.path}, which your other repositories use too`,
      hint('to install there anyway', [...again, '--shared-hooks']),
      ownHooks,
    );
  }
}
