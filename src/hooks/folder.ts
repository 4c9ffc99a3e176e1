import { basename, dirname, relative, resolve } from 'node:path';
import type { Session } from '../adapter/session.js';
import { requireGit } from '../git/layout.js';

export interface HookFolder {
  /** Where the scripts go. */
  path: string;
  /** husky's own folder, through which Git reaches them. It runs scripts that are not executable. */
  husky: string | undefined;
  /** Other repositories run these hooks too. */
  isShared: boolean;
}

export async function hookFolder({ backend, config }: Session): Promise<HookFolder> {
  const git = requireGit(backend, 'install hooks');
  const { commonDir, gitDir, workTree } = backend.layout;
  if (config.get('core.hooksPath') === undefined) {
    return { path: `${commonDir}/hooks`, husky: undefined, isShared: false };
  }
  const setting = await git.text(['config', '--show-scope', '--path', '--get', 'core.hooksPath']);
  const [scope, value] = [
    setting.slice(0, setting.indexOf('\t')),
    setting.slice(setting.indexOf('\t') + 1, -1),
  ];
  const path = resolve(workTree ?? gitDir, value);
  if (
    basename(path) === '_' &&
    (basename(dirname(path)) === '.husky' || backend.files.exists(`${path}/h`))
  ) {
    return { path: dirname(path), husky: path, isShared: false };
  }
  const isInside = (folder: string | null): boolean =>
    folder !== null && !relative(folder, backend.files.realPath(path)).startsWith('..');
  const isOwn =
    scope === 'local' || scope === 'worktree' || isInside(workTree) || isInside(commonDir);
  return { path, husky: undefined, isShared: !isOwn };
}
