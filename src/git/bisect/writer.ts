// Changes to a session that has begun, as `git bisect` itself would have recorded them.
import { opposite, type Side, type Verdict } from '../../model/bisect/sets.js';
import type { Opened, RefUpdate } from '../backend.js';
import { logText, parseLogSteps, startMarkLines, withTerm } from './log.js';
import {
  areCustom,
  newSide,
  REPLAYABLE_TERMS,
  statePath,
  SWAPPED_TERMS,
  termFor,
  USUAL_TERMS,
  verdictFor,
  type StoredBisection,
  type Terms,
} from './state.js';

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

  const { files } = backend;
  files.write(statePath(backend, 'TERMS'), `${terms.new}\n${terms.old}\n`);
  // Git's note that it has checked the common ancestors may not hold for the new marks.
  files.remove(statePath(backend, 'ANCESTORS_OK'));
  const path = statePath(backend, 'LOG');
  if (!kept && terms !== SWAPPED_TERMS && terms.new === stored.terms.new) {
    files.append(path, logText(added));
    return;
  }
  const text = (kept ? logText(kept) : (files.readText(path) ?? '')) + logText(added);
  files.write(path, logText(replayableLog(stored, text, terms)));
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
  const opening = keepsStart ? start.lines : [startLine(stored, words), ...startMarkLines(start)];
  const spell = (term: string): string => {
    const verdict = verdictFor(terms, term);
    return verdict ? termFor(words, verdict) : term;
  };
  return [...opening, ...rest].map((line) => withTerm(line, spell));
}

/** The line that begins a session like this one, with no marks. */
export function startLine(stored: StoredBisection, terms: Terms): string {
  const words = startArguments({ ...stored, terms, noCheckout: stored.detachedAt !== null });
  // `git bisect replay` takes arguments only in single quotes.
  return `git bisect start${words.map((word) => ` '${word.replaceAll("'", `'\\''`)}'`).join('')}`;
}

export interface SessionKind {
  terms: Terms;
  firstParent: boolean;
  noCheckout: boolean;
  /** From the root of the work tree. */
  paths: string[];
}

export function startArguments({ terms, firstParent, noCheckout, paths }: SessionKind): string[] {
  return [
    ...(terms.new === USUAL_TERMS.new ? [] : [`--term-new=${terms.new}`]),
    ...(terms.old === USUAL_TERMS.old ? [] : [`--term-old=${terms.old}`]),
    ...(firstParent ? ['--first-parent'] : []),
    ...(noCheckout ? ['--no-checkout'] : []),
    ...(paths.length > 0 ? ['--', ...paths] : []),
  ];
}

function termsFor({ terms }: StoredBisection, seeking: Side | null): Terms {
  if (areCustom(terms)) return terms;
  return (seeking ?? newSide(terms)) === 'good' ? SWAPPED_TERMS : USUAL_TERMS;
}
