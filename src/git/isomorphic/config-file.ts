// isomorphic-git reads neither the global config nor includes, and can't list keys.
import type { Backend } from '../backend.js';
import { Config, listedKey, type ConfigEntry } from '../config.js';
import { parseConfig } from '../config-syntax.js';
import type { Host } from '../host.js';
import { dirnameOf, resolvePath } from '../paths.js';

const MAX_INCLUDE_DEPTH = 10;

export async function readConfigFiles({
  storage,
  host: { env },
  layout,
}: Pick<Backend, 'storage' | 'host' | 'layout'>): Promise<Config> {
  const home = env.HOME ?? env.USERPROFILE ?? '/';
  const entries: ConfigEntry[] = [];
  const read = async (path: string, conditional: boolean, depth: number): Promise<void> => {
    for (const entry of parseConfig((await storage.readText(path)) ?? '')) {
      entries.push({ ...entry, conditional });
      const include = /^include(if\..*)?\.path$/.exec(entry.key);
      if (!include || entry.value === null || depth === MAX_INCLUDE_DEPTH) continue;
      const named = entry.value.replace(/^~(?=\/)/, () => home);
      const included = resolvePath(dirnameOf(path), named);
      await read(included, conditional || include[1] !== undefined, depth + 1);
    }
  };
  const own = [`${layout.commonDir}/config`, `${layout.gitDir}/config.worktree`];
  const users = storage.onDisk ? userConfigPaths(env, home) : [];
  for (const path of [...users, ...own]) await read(path, false, 0);
  return new Config([...entries, ...(storage.onDisk ? entriesIn(env) : [])]);
}

function userConfigPaths(env: Host['env'], home: string): string[] {
  const { GIT_CONFIG_NOSYSTEM, GIT_CONFIG_SYSTEM, GIT_CONFIG_GLOBAL, XDG_CONFIG_HOME } = env;
  const system = GIT_CONFIG_NOSYSTEM ? [] : [GIT_CONFIG_SYSTEM ?? '/etc/gitconfig'];
  if (GIT_CONFIG_GLOBAL !== undefined) return [...system, GIT_CONFIG_GLOBAL];
  return [...system, `${XDG_CONFIG_HOME || `${home}/.config`}/git/config`, `${home}/.gitconfig`];
}

/** What `GIT_CONFIG_COUNT` and its kin set, as CI jobs do. */
function entriesIn(env: Host['env']): ConfigEntry[] {
  const entries: ConfigEntry[] = [];
  for (let i = 0; i < Number(env.GIT_CONFIG_COUNT) && env[`GIT_CONFIG_KEY_${i}`]; i++) {
    const key = listedKey(env[`GIT_CONFIG_KEY_${i}`] ?? '');
    entries.push({ key, value: env[`GIT_CONFIG_VALUE_${i}`] ?? '' });
  }
  return entries;
}
