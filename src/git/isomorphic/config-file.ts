// isomorphic-git reads neither the global config nor includes, and can't list keys.
import { homedir } from 'node:os';
import { dirname, resolve } from 'node:path';
import type { Layout } from '../backend.js';
import { Config, type ConfigEntry } from '../config.js';
import { parseConfig } from '../config-syntax.js';
import type { Files } from '../files.js';

const MAX_INCLUDE_DEPTH = 10;

export function readConfigFiles(files: Files, { commonDir, gitDir }: Layout): Config {
  const entries: ConfigEntry[] = [];
  const read = (path: string, conditional: boolean, depth: number): void => {
    for (const entry of parseConfig(files.readText(path) ?? '')) {
      entries.push({ ...entry, conditional });
      const include = /^include(if\..*)?\.path$/.exec(entry.key);
      if (!include || entry.value === null || depth === MAX_INCLUDE_DEPTH) continue;
      const included = resolve(dirname(path), entry.value.replace(/^~(?=\/)/, homedir()));
      read(included, conditional || include[1] !== undefined, depth + 1);
    }
  };
  const own = [`${commonDir}/config`, `${gitDir}/config.worktree`];
  for (const path of [...(files.onDisk ? userConfigPaths() : []), ...own]) read(path, false, 0);
  return new Config(entries);
}

function userConfigPaths(): string[] {
  const { GIT_CONFIG_NOSYSTEM, GIT_CONFIG_SYSTEM, GIT_CONFIG_GLOBAL, XDG_CONFIG_HOME } =
    process.env;
  const system = GIT_CONFIG_NOSYSTEM ? [] : [GIT_CONFIG_SYSTEM ?? '/etc/gitconfig'];
  if (GIT_CONFIG_GLOBAL !== undefined) return [...system, GIT_CONFIG_GLOBAL];
  const xdg = XDG_CONFIG_HOME || `${homedir()}/.config`;
  return [...system, `${xdg}/git/config`, `${homedir()}/.gitconfig`];
}
