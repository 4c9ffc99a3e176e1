import * as nodePath from 'node:path';
import type { Session } from '../../adapter/session.js';
import type { Layout } from '../../git/backend.js';
import type { Files } from '../../git/files.js';
import { requireGit } from '../../git/layout.js';
import { pathBelow, resolvePath } from '../../git/paths.js';
import { refusal } from '../../model/errors.js';
import { hint } from '../../model/wording.js';

export interface HookFolder {
  /** Where the scripts go. */
  path: string;
  /** husky's own folder, through which Git reaches them. It runs scripts that are not executable. */
  husky: string | undefined;
  /** Other repositories run these hooks too. */
  isShared: boolean;
}

/** The value of `core.hooksPath`, and the config file that sets it, as `--show-scope` names it. */
interface HooksPath {
  value: string;
  scope: string;
}

export function defaultHooksPath({ commonDir }: Layout): string {
  return `${commonDir}/hooks`;
}

export async function hookFolder({ backend, config }: Session): Promise<HookFolder> {
  const git = requireGit(backend, 'install hooks');
  if (config.get('core.hooksPath') === undefined) {
    return { path: defaultHooksPath(backend.layout), husky: undefined, isShared: false };
  }
  const setting = await git.text(['config', '--show-scope', '--path', '--get', 'core.hooksPath']);
  const tab = setting.indexOf('\t');
  const hooksPath = { scope: setting.slice(0, tab), value: setting.slice(tab + 1, -1) };
  return folderNamed(hooksPath, backend.layout, backend.files);
}

/** `system` is there for tests, which pass `path.win32`. */
export function folderNamed(
  { value, scope }: HooksPath,
  layout: Layout,
  files: Pick<Files, 'exists' | 'realPath'>,
  system: nodePath.PlatformPath = nodePath,
): HookFolder {
  // Git then looks at the root of the file system, not of the work tree.
  if (value === '') return { path: system.sep, husky: undefined, isShared: true };
  const path = resolvePath(layout.workTree ?? layout.gitDir, value, system);
  const parent = system.dirname(path);
  const isHusky =
    system.basename(path) === '_' &&
    (system.basename(parent) === '.husky' || files.exists(`${path}/h`));
  if (isHusky) return { path: parent, husky: path, isShared: false };
  const isOwn =
    scope === 'local' || scope === 'worktree' || liesIn(layout, files.realPath(path), system);
  return { path, husky: undefined, isShared: !isOwn };
}

/** Whether a path is in the repository or in this work tree. */
export function liesIn(
  { commonDir, workTree }: Layout,
  path: string,
  system: nodePath.PlatformPath = nodePath,
): boolean {
  return [commonDir, workTree].some(
    (root) => root !== null && pathBelow(root, path, system) !== undefined,
  );
}

/** `flags` are those of the install that is refused, for the hints. */
export function requireWritable(
  { backend: { files, layout }, config }: Session,
  folder: HookFolder,
  { sharedHooks, flags }: { sharedHooks: boolean; flags: string[] },
): void {
  const again = ['git', 'amalgam', 'install', ...flags];
  const ownHooks = hint(
    "to use this repository's own hooks instead",
    ['git', 'config', 'core.hooksPath', defaultHooksPath(layout)],
    again,
  );
  if (config.get('core.hooksPath') === '') {
    throw refusal('core.hooksPath is empty, which turns all hooks off', ownHooks);
  }
  if (files.stat(files.realPath(folder.path))?.isDirectory() === false) {
    throw refusal(`core.hooksPath is ${folder.path}, which is not a folder`, ownHooks);
  }
  if (folder.isShared && !sharedHooks) {
    throw refusal(
      `core.hooksPath is ${folder.path}, which your other repositories use too`,
      hint('to install there anyway', [...again, '--shared-hooks']),
      ownHooks,
    );
  }
}
