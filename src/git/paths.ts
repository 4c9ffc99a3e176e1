// Paths are kept with `/`, as Git prints them on every system, so they can be joined and compared.
// `system` is there for tests, which pass `path.win32`.
import * as nodePath from 'node:path';

type PathSystem = Pick<typeof nodePath, 'sep' | 'resolve' | 'relative' | 'isAbsolute'>;

export function withSlashes(path: string, system: PathSystem = nodePath): string {
  return system.sep === '/' ? path : path.replaceAll(system.sep, '/');
}

/** The absolute path of `path`, as seen from `folder`. */
export function resolvePath(folder: string, path: string, system: PathSystem = nodePath): string {
  return withSlashes(system.resolve(folder, path), system);
}

/** The way from `folder` down to `path`: empty if they are the same, undefined if it is outside. */
export function pathBelow(
  folder: string,
  path: string,
  system: PathSystem = nodePath,
): string | undefined {
  const way = withSlashes(system.relative(folder, path), system);
  // On Windows there is no relative path to another drive.
  return /^\.\.(\/|$)/.test(way) || system.isAbsolute(way) ? undefined : way;
}
