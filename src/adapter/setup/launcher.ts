import { ownPath } from '../../git/layout.js';
import { withSlashes } from '../../git/paths.js';
import { shellWord } from '../../model/wording.js';
import type { Session } from '../session.js';
import { SCRIPTS } from './scripts.js';

/** How config values run the launcher, from any worktree and after the clone has moved. */
export const RUN_LAUNCHER = 'sh "$(git rev-parse --git-common-dir)/amalgam/run"';

const LAUNCHER = SCRIPTS.run;

export function launcherPath({ backend }: Session): string {
  return ownPath(backend, 'run');
}

/**
 * The launcher is the one file that knows where this machine has Node and this package.
 * A bundled library knows neither, since its host may not be Node, and leaves the launcher to PATH.
 */
export function writeLauncher(session: Session): void {
  const { backend, packageRoot } = session;
  const saved = (name: string, path: string): string => `${name}=${shellWord(withSlashes(path))}`;
  const text =
    packageRoot === undefined
      ? LAUNCHER
      : LAUNCHER.replace("saved_node=''", () => saved('saved_node', process.execPath)).replace(
          "saved_cli=''",
          () => saved('saved_cli', `${packageRoot}/dist/git-amalgam.cjs`),
        );
  const path = launcherPath(session);
  if (backend.files.readText(path) !== text) backend.files.write(path, text, 0o755);
}

/** Whether another release wrote the launcher. */
export function isLauncherOutdated(session: Session): boolean {
  const text = session.backend.files.readText(launcherPath(session));
  return text !== undefined && text.replace(/^(saved_\w+)=.*$/gm, "$1=''") !== LAUNCHER;
}
