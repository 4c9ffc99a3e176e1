// Paths are kept with `/`, as Git prints them on every system, so they can be joined and compared.
// An absolute path shows by its drive or share whether it is from Windows.

const WINDOWS_ROOT = /^([a-z]:(?=[/\\])|[/\\]{2}[^/\\]+[/\\][^/\\]+)/i;

export function isWindowsPath(absolute: string): boolean {
  return WINDOWS_ROOT.test(absolute);
}

export function withSlashes(absolute: string): string {
  return isWindowsPath(absolute) ? absolute.replaceAll('\\', '/') : absolute;
}

/** The absolute path of `path`, as seen from `folder`, which is absolute. */
export function resolvePath(folder: string, path: string): string {
  const isWindows = isWindowsPath(folder);
  const [base, way] = [folder, path].map((each) => (isWindows ? each.replaceAll('\\', '/') : each));
  const rootOf = (each: string): string => (isWindows && WINDOWS_ROOT.exec(each)?.[0]) || '';
  const isAbsolute = way.startsWith('/') || rootOf(way) !== '';
  const whole = isAbsolute ? way : `${base}/${way}`;
  const names: string[] = [];
  for (const name of whole.slice(rootOf(whole).length).split('/')) {
    if (name === '..') names.pop();
    else if (name !== '' && name !== '.') names.push(name);
  }
  return `${rootOf(whole) || rootOf(base)}/${names.join('/')}`;
}

/** The folder that holds an absolute path. That of a root is the root. */
export function dirnameOf(absolute: string): string {
  return resolvePath(absolute, '..');
}

/** The way from `folder` down to `path`: empty if they are the same, undefined if it is outside. */
export function pathBelow(folder: string, path: string): string | undefined {
  const [above, below] = [folder, path].map((each) => resolvePath(each, '.').replace(/\/?$/, '/'));
  const fold = (text: string): string => (isWindowsPath(folder) ? text.toLowerCase() : text);
  return fold(below).startsWith(fold(above)) ? below.slice(above.length, -1) : undefined;
}
