import { capability } from '../../git/capabilities/index.js';
import { ownPath } from '../../git/layout.js';
import { withSlashes } from '../../git/paths.js';
import { shellWord } from '../../model/wording.js';
import type { Session } from '../session.js';
import { SCRIPTS } from './scripts.js';

/** How config values run the launcher, from any worktree and after the clone has moved. */
export const RUN_LAUNCHER = 'sh "$(git rev-parse --git-common-dir)/amalgam/run"';

/** What the second release's launcher kept. `quiet` may hold a URL with its password. */
const OLD_CACHES = ['cache/quiet', 'cache/merged'];

export function launcherPath({ backend }: Session): string {
  return ownPath(backend, 'run');
}

/**
 * The launcher is the one file that knows where this machine has Node and this package.
 * A bundled library knows neither, since its host may not be Node, and leaves the launcher to PATH.
 */
export async function writeLauncher(session: Session): Promise<void> {
  const { backend, packageRoot } = session;
  const saved: Record<string, string> = {
    saved_node: capability(backend, 'installing', 'install hooks').nodePath,
    saved_cli: `${packageRoot}/dist/git-amalgam.cjs`,
  };
  const text = withSaved(SCRIPTS.run, (name) =>
    packageRoot === undefined ? "''" : shellWord(withSlashes(saved[name])),
  );
  const path = launcherPath(session);
  if ((await backend.storage.readText(path)) === text) return;
  await backend.storage.write(path, text, 0o755);
  for (const name of OLD_CACHES) await backend.storage.remove(ownPath(backend, name));
}

/** Whether another release wrote the launcher. */
export async function isLauncherOutdated(session: Session): Promise<boolean> {
  const text = await session.backend.storage.readText(launcherPath(session));
  return text !== undefined && withSaved(text, () => "''") !== SCRIPTS.run;
}

function withSaved(launcher: string, valueOf: (name: string) => string): string {
  return launcher.replace(/^(saved_\w+)=.*$/gm, (_, name: string) => `${name}=${valueOf(name)}`);
}
