import { ownPath } from '../../git/layout.js';
import { AmalgamError } from '../../model/errors.js';
import { shellWord } from '../../model/wording.js';
import type { Session } from '../session.js';

/** How config values run the launcher, from any worktree and after the clone has moved. */
export const RUN_LAUNCHER = 'sh "$(git rev-parse --git-common-dir)/amalgam/run"';

export function launcherPath({ backend }: Session): string {
  return ownPath(backend, 'run');
}

/** One of the scripts in the package's `hooks` folder. */
export function packagedScript({ backend, packageRoot }: Session, name: string): string {
  const text = backend.files.readText(`${packageRoot}/hooks/${name}`);
  if (text === undefined) throw new AmalgamError('io', `${packageRoot}/hooks/${name} is missing`);
  return text;
}

/** The launcher is the one file that knows where this machine has Node and this package. */
export function writeLauncher(session: Session): void {
  const text = packagedScript(session, 'run')
    .replace("saved_node=''", () => `saved_node=${shellWord(process.execPath)}`)
    .replace(
      "saved_cli=''",
      () => `saved_cli=${shellWord(`${session.packageRoot}/dist/git-amalgam.cjs`)}`,
    );
  const { files } = session.backend;
  if (files.readText(launcherPath(session)) !== text)
    files.write(launcherPath(session), text, 0o755);
}
