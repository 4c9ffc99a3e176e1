import { decodeLines, type TagFile } from './tag-file.js';
import { isObjectId, REMOVED } from './tag-value.js';
import { usageError } from '../errors.js';

export interface Translation {
  /** Each name's history in Git's ids, oldest first. */
  tags: Map<string, string[]>;
  untranslated: { name: string; id: string; line: number; isLast: boolean }[];
}

/** Reads hg-git's `git-mapfile`, lines of `<Git id> <Mercurial id>`, keyed by the latter. */
export function parseMapFile(bytes: Uint8Array): Map<string, string> {
  const gitIds = new Map<string, string>();
  decodeLines(bytes, Infinity).lines.forEach((line, index) => {
    const ids = line.trim().toLowerCase().split(/\s+/);
    if (ids[0] === '') return;
    if (ids.length !== 2 || !ids.every(isObjectId)) {
      throw usageError(`line ${index + 1} of the map file is not "<Git id> <Mercurial id>"`);
    }
    gitIds.set(ids[1], ids[0]);
  });
  return gitIds;
}

/**
 * Translates a `.hgtags` by the map, and beyond that by taking each Git tag for the last commit
 * that the Mercurial tag of its name pointed to.
 */
export function translateHgTags(
  hgTags: TagFile,
  map: ReadonlyMap<string, string>,
  gitTagOf: (name: string) => string | undefined,
): Translation {
  const lastCommit = (values: string[]): string | undefined =>
    values.findLast((value) => value !== REMOVED);
  const learned = new Map<string | undefined, string>([[REMOVED, REMOVED]]);
  for (const [name, { values }] of hgTags.tags) {
    const commit = gitTagOf(name);
    if (commit !== undefined) learned.set(lastCommit(values), commit);
  }

  const translation: Translation = { tags: new Map(), untranslated: [] };
  for (const [name, { values, lines }] of hgTags.tags) {
    const last = lastCommit(values);
    const translated = values.map(
      (id) => map.get(id) ?? (id === last ? gitTagOf(name) : undefined) ?? learned.get(id),
    );
    translated.forEach((commit, i) => {
      const isLast = i === values.length - 1;
      if (!commit) translation.untranslated.push({ name, id: values[i], line: lines[i], isLast });
    });
    // Without its last value, an older one would pass for the live one.
    if (translated.at(-1) === undefined) continue;
    const known = translated.filter((commit) => commit !== undefined);
    translation.tags.set(
      name,
      known.filter((commit, i) => commit !== known[i - 1]),
    );
  }
  return translation;
}
