// What the hooks have told of heads, so that they tell it once.
//
// Each line of the file is `<kind> <branch> <id> <ref>`. The kinds `ahead`, `apart` and `forced`
// are levels. `unsaid` marks a tip that was settled in silence. In place of an id, `by` names the
// force-push that was told of, and `restored` the merge or rebase that brought its commits back.
import { ownPath } from '../../git/layout.js';
import { withLock } from '../../git/lock.js';
import { BRANCHES } from '../../git/refs.js';
import { ifPossible } from '../../git/storage.js';
import { groupBy } from '../../model/collections.js';
import { TOLD_LEVELS, type Told } from '../../model/heads/head-news.js';
import type { Session } from '../session.js';
import { FETCH_HEAD } from './family.js';

const FILE = 'told-heads';

interface Line {
  kind: string;
  branch: string;
  id: string;
  ref: string;
}

async function readLines({ backend }: Session): Promise<Line[]> {
  const lines = (await backend.storage.readText(ownPath(backend, FILE)))?.split('\n') ?? [];
  return lines
    .map((line) => line.split(' '))
    .filter((fields) => fields.length === 4)
    .map(([kind, branch, id, ref]) => ({ kind, branch, id, ref }));
}

/** By ref. */
export async function readTold(session: Session, branch: string): Promise<Map<string, Told>> {
  const told = new Map<string, Told>();
  const ofBranch = (await readLines(session)).filter((line) => line.branch === branch);
  for (const [ref, lines] of groupBy(ofBranch, (line) => line.ref)) {
    const ids = new Map(lines.map(({ kind, id }) => [kind, id]));
    const level = TOLD_LEVELS.findLast((kind) => ids.has(kind));
    const id = level && ids.get(level);
    if (!level || !id) continue;
    told.set(ref, {
      id,
      level,
      said: !ids.has('unsaid'),
      restoredBy: ids.get('restored'),
      forcePush: ids.get('by'),
    });
  }
  return told;
}

function linesFor(branch: string, ref: string, told: Told): Line[] {
  const { id, level, said, restoredBy, forcePush } = told;
  const ids = {
    [level]: id,
    unsaid: said ? undefined : id,
    restored: restoredBy,
    by: forcePush,
  };
  return Object.entries(ids).flatMap(([kind, id]) => (id ? { kind, branch, id, ref } : []));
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
  const changed = changedIn(await readLines(session));
  if (changed.length === 0) return new Set();
  const store = async (): Promise<string[]> => {
    const lines = await readLines(session);
    const kept = lines.filter(
      (line) =>
        !(line.branch === branch && entries.has(line.ref)) &&
        refs.all.has(BRANCHES + line.branch) &&
        (refs.all.has(line.ref) || line.ref === FETCH_HEAD),
    );
    const added = [...entries].flatMap(([ref, told]) => linesFor(branch, ref, told));
    await backend.storage.write(ownPath(backend, FILE), textOf([...kept, ...added]));
    return changedIn(lines);
  };
  // Where nothing can be stored, it is better to repeat a warning than to lose it.
  return new Set((await ifPossible(withLock(backend, FILE, store))) ?? changed);
}
