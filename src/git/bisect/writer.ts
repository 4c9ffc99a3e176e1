// Changes to a session that has begun, as `git bisect` itself would have written them.
import { opposite, type Side, type Verdict } from '../../model/bisect/sets.js';
import type { Opened, RefUpdate } from '../backend.js';
import { logText, parseLogSteps, startMarkLines, withTerm } from './log.js';
import {
  areCustom,
  newSide,
  REPLAYABLE_TERMS,
  startLine,
  statePath,
  SWAPPED_TERMS,
  termFor,
  USUAL_TERMS,
  verdictFor,
  type StoredBisection,
} from './state.js';
import type { Terms } from './kind.js';

export interface SessionChange {
  /** All marks from now on. Git keeps a ref for only the first of the side that is sought. */
  marks: Record<Verdict, string[]>;
  seeking: Side | null;
  /** The lines of the log that stay, if not all do. */
  kept?: string[] | undefined;
  /** In the terms that the session has now. */
  added: string[];
}

export async function writeSession(
  { backend, refs }: Opened,
  stored: StoredBisection,
  { marks, seeking, kept, added }: SessionChange,
): Promise<void> {
  const terms = termsFor(stored, seeking);
  const newer = newSide(terms);
  const wanted = new Map<string, string>();
  for (const verdict of [opposite(newer), 'skip'] as const) {
    for (const id of marks[verdict]) wanted.set(`${termFor(terms, verdict)}-${id}`, id);
  }
  if (marks[newer].length > 0) wanted.set(terms.new, marks[newer][0]);
  const existing = refs.under('refs/bisect/');
  const updates: RefUpdate[] = [...new Set([...existing.keys(), ...wanted.keys()])]
    .filter((name) => existing.get(name)?.peeled !== wanted.get(name))
    .map((name) => ({ ref: `refs/bisect/${name}`, to: wanted.get(name) ?? null }));
  await backend.updateRefs(updates, 'amalgam bisect');

  const { storage } = backend;
  await storage.write(statePath(backend, 'TERMS'), `${terms.new}\n${terms.old}\n`);
  // Git's note that it has checked the common ancestors may not hold for the new marks.
  await storage.remove(statePath(backend, 'ANCESTORS_OK'));
  const path = statePath(backend, 'LOG');
  if (!kept && terms !== SWAPPED_TERMS && terms.new === stored.terms.new) {
    await storage.append(path, logText(added));
    return;
  }
  const text = (kept ? logText(kept) : ((await storage.readText(path)) ?? '')) + logText(added);
  await storage.write(path, logText(replayableLog(stored, text, terms)));
}

/** The log's lines in the words that `git bisect replay` takes for a session with these terms. */
export function replayableLog(
  stored: StoredBisection,
  text: string,
  terms = stored.terms,
): string[] {
  const [start, ...steps] = parseLogSteps(text);
  const rest = steps.flatMap(({ lines }) => lines);
  if (areCustom(terms)) return [...start.lines, ...rest];
  const words = newSide(terms) === 'good' ? REPLAYABLE_TERMS : USUAL_TERMS;
  const wasReversed = start.lines.some((line) =>
    line.includes(`'--term-new=${REPLAYABLE_TERMS.new}'`),
  );
  const keepsStart = wasReversed === (words === REPLAYABLE_TERMS);
  const opening = keepsStart
    ? start.lines
    : [startLine({ ...stored, terms: words }), ...startMarkLines(start)];
  const spell = (term: string): string => {
    const verdict = verdictFor(terms, term);
    return verdict ? termFor(words, verdict) : term;
  };
  return [...opening, ...rest].map((line) => withTerm(line, spell));
}

function termsFor({ terms }: StoredBisection, seeking: Side | null): Terms {
  if (areCustom(terms)) return terms;
  return (seeking ?? newSide(terms)) === 'good' ? SWAPPED_TERMS : USUAL_TERMS;
}
