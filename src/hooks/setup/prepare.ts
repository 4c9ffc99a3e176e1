// A package's `prepare` script runs wherever the package is installed, not only in its own clones.
import { dirname } from 'node:path';
import type { Session } from '../../adapter/session.js';
import { pathBelow } from '../../git/paths.js';
import { AmalgamError } from '../../model/errors.js';

/** Yarn runs no `prepare`, so its users write `postinstall`. */
const PACKAGE_SCRIPTS = ['prepare', 'postinstall'];
const NO_REPOSITORY = ['not-a-repository', 'unreadable', 'unsupported'];

export function isPackageScript(env: NodeJS.ProcessEnv): boolean {
  return PACKAGE_SCRIPTS.includes(env.npm_lifecycle_event ?? '');
}

/** The repository to install in, or why an `install` that a package script runs has no work. */
export async function openToInstall(
  open: () => Promise<Session>,
  env: NodeJS.ProcessEnv,
): Promise<Session | string> {
  if (!isPackageScript(env)) return open();
  if (env.HUSKY === '0') return 'HUSKY=0';
  try {
    const session = await open();
    return (await whyNotOwnClone(session, env.npm_package_json)) ?? session;
  } catch (error) {
    if (error instanceof AmalgamError && NO_REPOSITORY.includes(error.code)) return error.message;
    throw error;
  }
}

async function whyNotOwnClone(
  { backend: { storage, can, layout } }: Session,
  packageJson: string | undefined,
): Promise<string | null> {
  if (!can.installing) return 'git is not on PATH';
  if (layout.workTree === null) return 'there is no work tree here';
  // The script may have left the package's folder, as husky has it do for one in a subfolder.
  const folder =
    (packageJson && pathBelow(layout.workTree, storage.canonical(dirname(packageJson)))) ||
    layout.prefix;
  if (folder === '') return null;
  const isOwn =
    !folder.split('/').includes('node_modules') && (await can.installing.tracksFilesIn(folder));
  return isOwn ? null : `${layout.workTree} tracks no package in ${folder}`;
}
