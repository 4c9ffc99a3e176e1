import type { FileSelector } from '../model/glob.js';
import type { Call } from './declaration.js';
import { compileGlob, compileRegex, lackingKind, splitPattern } from './patterns.js';

interface Kind {
  isGlob: boolean;
  /** Where the pattern starts: in the current folder, at the root, or in any folder. */
  from: 'here' | 'root' | 'anywhere';
  /** What a path may have after it, as a glob. */
  tail: string;
}

const [NOTHING, ALL_BELOW, ONE_FILE] = ['', '{,/**}', '/*'];
const PLAIN: Kind = { isGlob: true, from: 'here', tail: ALL_BELOW };
const KINDS = new Map<string | undefined, Kind>([
  ['glob', { isGlob: true, from: 'here', tail: NOTHING }],
  ['rootglob', { isGlob: true, from: 'root', tail: NOTHING }],
  ['relglob', { isGlob: true, from: 'anywhere', tail: NOTHING }],
  ['literal', { isGlob: false, from: 'here', tail: ALL_BELOW }],
  ['relpath', { isGlob: false, from: 'here', tail: ALL_BELOW }],
  ['path', { isGlob: false, from: 'root', tail: ALL_BELOW }],
  ['rootfilesin', { isGlob: false, from: 'root', tail: ONE_FILE }],
]);
const KIND_NAMES = [...KINDS.keys(), 're', 'relre'].map(String);
/** A word and a colon, or the magic of Git's pathspecs. */
const LOOKS_LIKE_KIND = /^[a-z][a-z\d-]*:|^:(?:\([^)]*\)|[!^/])?/i;

/** A plain pattern is a glob from the current folder that also matches all below a folder. */
export function fileSelector(call: Call): FileSelector {
  const [name, body] = splitPattern(call.text(0), KIND_NAMES);
  const foreign = name === undefined && LOOKS_LIKE_KIND.exec(body)?.[0];
  if (foreign) throw lackingKind(call, foreign, KIND_NAMES);
  if (name === 're' || name === 'relre')
    return { under: '', matches: compileRegex(call, body, '', name === 're' ? '^' : '') };

  const { isGlob, from, tail } = KINDS.get(name) ?? PLAIN;
  const folders = from === 'here' ? call.host.prefix.split('/').filter(Boolean) : [];
  const parts: string[] = [];
  for (const part of body.split('/')) {
    if (part === '..' && (parts.pop() ?? folders.pop()) === undefined)
      throw call.fail(0, 'this path is outside the repository');
    if (!['', '.', '..'].includes(part)) parts.push(part);
  }
  if (folders.length + parts.length === 0)
    return { under: '', matches: (path) => tail !== ONE_FILE || !path.includes('/') };

  // The folders before the first wildcard are compared as text, which is far quicker.
  const firstWild =
    from === 'anywhere' ? 0 : parts.findIndex((part) => isGlob && /[*?[{\\]/.test(part));
  const under = [...folders, ...(firstWild < 0 ? parts : parts.slice(0, firstWild))].join('/');
  const start = from === 'anywhere' ? '**/' : under === '' ? '' : '/';
  const wild = firstWild < 0 ? '' : start + parts.slice(firstWild).join('/');
  const matchesRest = compileGlob(call, wild + tail, 'paths');
  return {
    under,
    matches: (path) => path.startsWith(under) && matchesRest(path.slice(under.length)),
  };
}
