// What the hooks have told of heads, so that they tell it once.
//
// Each line of the file is `<kind> <branch> <id> <ref>`. The launcher matches whole lines of the
// kinds `ahead`, `apart` and `forced` against Git's listing of the refs. `unsaid` marks a tip that
// was settled in silence, and `restored` names the merge or rebase that brought dropped ones back.
import { ownPath } from '../../git/layout.js';
import { withLock } from '../../git/lock.js';
import { BRANCHES } from '../../git/refs.js';
import { groupBy } from '../../model/collections.js';
import { errorCode } from '../../model/errors.js';
import { TOLD_LEVELS, type ToldLevel } from '../../model/heads/head-news.js';
import type { Session } from '../session.js';

const FILE = 'told-heads';

export interface Told {
  id: string;
  level: ToldLevel;
  /** False if there was nothing to say of it. */
  said: boolean;
  restoredBy?: string | undefined;
}

interface Line {
  kind: string;
  branch: string;
  id: string;
  ref: string;
}

function readLines({ backend }: Session): Line[] {
  const lines = backend.files.readText(ownPath(backend, FILE))?.split('\n') ?? [];
  return lines
    .map((line) => line.split(' '))
    .filter((fields) => fields.length === 4)
    .map(([kind, branch, id, ref]) => ({ kind, branch, id, ref }));
}

/** By ref. */
export function readTold(session: Session, branch: string): Map<string, Told> {
  const told = new Map<string, Told>();
  const ofBranch = readLines(session).filter((line) => line.branch === branch);
  for (const [ref, lines] of groupBy(ofBranch, (line) => line.ref)) {
    const ids = new Map(lines.map(({ kind, id }) => [kind, id]));
    const level = TOLD_LEVELS.findLast((kind) => ids.has(kind));
    const id = level && ids.get(level);
    if (!level || !id) continue;
    told.set(ref, { id, level, said: !ids.has('unsaid'), restoredBy: ids.get('restored') });
  }
  return told;
}

function linesFor(branch: string, ref: string, { id, level, said, restoredBy }: Told): Line[] {
  const kinds = [...(level === 'forced' ? ['apart'] : []), level, ...(said ? [] : ['unsaid'])];
  return [
    ...kinds.map((kind) => ({ kind, branch, id, ref })),
    ...(restoredBy === undefined ? [] : [{ kind: 'restored', branch, id: restoredBy, ref }]),
  ];
}

function textOf(lines: readonly Line[]): string {
  return lines.map(({ kind, branch, id, ref }) => `${kind} ${branch} ${id} ${ref}\n`).join('');
}

/**
 * Stores entries by ref, and forgets branches and refs that are gone. Returns the refs whose entry
 * is new: where another hook has just stored the same, the telling is left to it.
 */
export async function storeTold(
  session: Session,
  branch: string,
  entries: ReadonlyMap<string, Told>,
): Promise<Set<string>> {
  const { backend, refs } = session;
  const changedIn = (lines: readonly Line[]): string[] =>
    [...entries].flatMap(([ref, told]) => {
      const stored = lines.filter((line) => line.branch === branch && line.ref === ref);
      return textOf(stored) === textOf(linesFor(branch, ref, told)) ? [] : [ref];
    });
  const changed = changedIn(readLines(session));
  if (changed.length === 0) return new Set();
  try {
    return await withLock(backend, FILE, () => {
      const lines = readLines(session);
      const kept = lines.filter(
        (line) =>
          !(line.branch === branch && entries.has(line.ref)) &&
          refs.all.has(BRANCHES + line.branch) &&
          refs.all.has(line.ref),
      );
      const added = [...entries].flatMap(([ref, told]) => linesFor(branch, ref, told));
      backend.files.write(ownPath(backend, FILE), textOf([...kept, ...added]));
      return Promise.resolve(new Set(changedIn(lines)));
    });
  } catch (error) {
    // Where nothing can be stored, it is better to repeat a warning than to lose it.
    if (errorCode(error)?.startsWith('E')) return new Set(changed);
    throw error;
  }
}
