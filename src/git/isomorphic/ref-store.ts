// isomorphic-git misreads refs in linked worktrees and after a packed tag moves, ignores locks
// and writes no reflog. So refs are handled here, and the library handles objects.
import { AmalgamError, refusal } from '../../model/errors.js';
import { isObjectId, REMOVED } from '../../model/tags/tag-value.js';
import type { Layout, RefUpdate } from '../backend.js';
import type { Files } from '../files.js';

const MAX_SYMBOLIC_DEPTH = 5;
const PER_WORKTREE = /^refs\/(bisect|worktree|rewritten)\//;

/** Each ref's object, `HEAD` included, sorted by name. */
export function readRefFiles(files: Files, { gitDir, commonDir }: Layout): Map<string, string> {
  const stored = new Map<string, string>();
  for (const line of files.readText(`${commonDir}/packed-refs`)?.split('\n') ?? []) {
    if (line[40] === ' ' && line[0] !== '#') stored.set(line.slice(41), line.slice(0, 40));
  }
  for (const dir of new Set([commonDir, gitDir])) {
    for (const ref of files.listBelow(`${dir}/refs`).map((name) => `refs/${name}`)) {
      const isElsewhere = dir !== gitDir && PER_WORKTREE.test(ref);
      if (isElsewhere || ref.endsWith('.lock')) continue;
      stored.set(ref, files.readText(`${dir}/${ref}`) ?? '');
    }
  }
  stored.set('HEAD', files.readText(`${gitDir}/HEAD`) ?? '');

  const refs = new Map<string, string>();
  for (const ref of [...stored.keys()].sort()) {
    let value = stored.get(ref)?.trim();
    for (let depth = 0; value?.startsWith('ref:') && depth < MAX_SYMBOLIC_DEPTH; depth++) {
      value = stored.get(value.slice(4).trim())?.trim();
    }
    if (value === undefined) continue;
    if (!isObjectId(value)) throw new AmalgamError('unreadable', `the ref ${ref} is damaged`);
    refs.set(ref, value);
  }
  return refs;
}

/** Only for a file system that no other process writes to: it takes no locks. */
export function writeRefFiles(
  files: Files,
  layout: Layout,
  updates: readonly RefUpdate[],
  reason: string,
): void {
  const current = readRefFiles(files, layout);
  const { gitDir, commonDir } = layout;
  const valueOf = (ref: string): string | null =>
    current.get(ref) ??
    (isPseudoRef(ref) ? files.readText(`${gitDir}/${ref}`)?.trim() : null) ??
    null;
  const changed = updates.find(({ ref, from }) => from !== undefined && from !== valueOf(ref));
  if (changed) throw refusal(`${changed.ref} has changed meanwhile`);
  for (const { ref, to } of updates) {
    if (isPseudoRef(ref) || PER_WORKTREE.test(ref)) {
      // These are never packed or logged.
      if (to === null) files.remove(`${gitDir}/${ref}`);
      else files.write(`${gitDir}/${ref}`, `${to}\n`);
      continue;
    }
    if (to !== null) {
      files.write(`${commonDir}/${ref}`, `${to}\n`);
      const when = `${Math.floor(Date.now() / 1000)} +0000`;
      const entry = `${current.get(ref) ?? REMOVED} ${to} <> ${when}\t${reason}\n`;
      files.append(`${commonDir}/logs/${ref}`, entry);
      continue;
    }
    const packed = files.readText(`${commonDir}/packed-refs`)?.split(/^(?!\^)/m);
    const kept = packed?.filter((entry) => !entry.startsWith(`${ref}\n`, 41));
    if (kept) files.write(`${commonDir}/packed-refs`, kept.join(''));
    files.remove(`${commonDir}/${ref}`);
    files.remove(`${commonDir}/logs/${ref}`);
  }
}

/** Such as `BISECT_HEAD`. */
function isPseudoRef(ref: string): boolean {
  return !ref.startsWith('refs/');
}
