import { opposite, type Side, type Verdict } from '../model/bisect-sets.js';
import type { Opened, RefUpdate } from './backend.js';
import {
  newSide,
  REPLAYABLE_TERMS,
  statePath,
  SWAPPED_TERMS,
  USUAL_TERMS,
  type StoredBisection,
  type Terms,
} from './bisect-state.js';
import { readCommits } from './commits.js';

export interface NewMarks {
  verdict: Verdict;
  ids: string[];
  /** All marks, the new ones included, each side in commit order. */
  all: Record<Verdict, string[]>;
  seeking: Side | null;
}

/** Adds marks to a session that has begun, as `git bisect` itself would have recorded them. */
export async function writeMarks(
  { backend, refs }: Opened,
  stored: StoredBisection,
  { verdict, ids, all, seeking }: NewMarks,
): Promise<void> {
  const isCustom = ![USUAL_TERMS, SWAPPED_TERMS, REPLAYABLE_TERMS].some(
    (known) => known.new === stored.terms.new,
  );
  const reversed = (seeking ?? newSide(stored.terms)) === 'good';
  const terms = isCustom ? stored.terms : reversed ? SWAPPED_TERMS : USUAL_TERMS;
  const newer = newSide(terms);
  const termOf = (words: Terms, mark: Verdict): string =>
    mark === 'skip' ? mark : mark === newer ? words.new : words.old;

  const logLines = async (words: Terms, mark: Verdict, commits: string[]): Promise<string> => {
    const term = termOf(words, mark);
    // The earliest goes last, because on replay the last `new` mark is the one that counts.
    return (await readCommits(backend, commits.toReversed()))
      .map(({ id, subject }) => `# ${term}: [${id}] ${subject}\ngit bisect ${term} ${id}\n`)
      .join('');
  };

  const wanted = new Map<string, string>();
  for (const mark of [opposite(newer), 'skip'] as const) {
    for (const id of all[mark]) wanted.set(`${termOf(terms, mark)}-${id}`, id);
  }
  if (all[newer].length > 0) wanted.set(terms.new, all[newer][0]);
  const existing = refs.under('refs/bisect/');
  const updates: RefUpdate[] = [...new Set([...existing.keys(), ...wanted.keys()])]
    .filter((name) => existing.get(name)?.peeled !== wanted.get(name))
    .map((name) => ({ ref: `refs/bisect/${name}`, to: wanted.get(name) ?? null }));
  await backend.updateRefs(updates, 'amalgam bisect');

  const { files } = backend;
  files.write(statePath(backend, 'TERMS'), `${terms.new}\n${terms.old}\n`);
  if (terms !== SWAPPED_TERMS && terms.new === stored.terms.new) {
    files.append(statePath(backend, 'LOG'), await logLines(terms, verdict, ids));
    return;
  }
  const logged = terms === SWAPPED_TERMS ? REPLAYABLE_TERMS : terms;
  const start = [
    ...(logged === terms ? [] : [`--term-new=${logged.new}`, `--term-old=${logged.old}`]),
    ...(stored.firstParent ? ['--first-parent'] : []),
    ...(stored.detachedAt === null ? [] : ['--no-checkout']),
    ...(stored.paths.length > 0 ? ['--', ...stored.paths] : []),
  ];
  // `git bisect replay` takes arguments only in single quotes.
  const quoted = start.map((word) => ` '${word.replaceAll("'", `'\\''`)}'`);
  let log = `git bisect start${quoted.join('')}\n`;
  for (const mark of ['skip', newer, opposite(newer)] as const) {
    log += await logLines(logged, mark, all[mark]);
  }
  files.write(statePath(backend, 'LOG'), log);
}
