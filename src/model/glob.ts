const GLOB_PART = /\*\*\/|\*+|\[!?\]?[^\]]*\]|\\.|[^]/gu;

/** The files at or below `under` whose paths match. An empty `under` is the root. */
export interface FileSelector {
  under: string;
  matches: (path: string) => boolean;
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
}

/**
 * The source of a regular expression for a glob with `*`, `**`, `?`, `[a-z]` and `{a,b}`.
 * In paths, `*` and `?` stop at a slash.
 */
export function globSource(glob: string, subject: 'paths' | 'text'): string {
  const one = subject === 'paths' ? '[^/]' : '[^]';
  let openBraces = 0;
  return glob.replace(GLOB_PART, (part) => {
    if (part === '**/') return '(?:[^]*/)?';
    if (part[0] === '*') return part === '*' ? `${one}*` : '[^]*';
    if (part === '?') return one;
    if (part === '{') return (openBraces++, '(?:');
    if (part === ',' && openBraces > 0) return '|';
    if (part === '}' && openBraces > 0) return (openBraces--, ')');
    if (part[0] === '[' && part.length > 2) {
      const members = part.slice(1, -1).replace(/[\\\]^]/g, '\\$&');
      return `[${members.replace(/^!/, '^')}]`;
    }
    return escapeRegExp(part[0] === '\\' && part.length > 1 ? part.slice(1) : part);
  });
}
