import { mkdtempSync } from 'node:fs';
import { shellWord } from '../../model/wording.js';
import { hasProcessGroups, onEndOfThisProcess } from './process-tree.js';

const KEEP_SECONDS = 300;

let helper: Promise<string> | undefined;

/**
 * A command may connect several times, but should ask for a password once. These settings keep it
 * in Git's own cache, behind a socket that only this user can open and that ends with this process.
 */
export async function passwordCacheSettings(): Promise<string[]> {
  // Git for Windows has no such cache, and comes with a credential helper.
  if (!hasProcessGroups()) return [];
  helper ??= startCache();
  return helper.then(
    (command) => [`credential.helper=${command}`],
    () => [],
  );
}

async function startCache(): Promise<string> {
  const { spawn } = await import('node:child_process');
  const folder = mkdtempSync(`${(await import('node:os')).tmpdir()}/amalgam-`);
  const script = 'git credential-cache --socket="$0/socket" exit; rm -f "$0/socket"; rmdir "$0"';
  onEndOfThisProcess(script, folder, spawn);
  return `cache --timeout=${KEEP_SECONDS} --socket=${shellWord(`${folder}/socket`)}`;
}
