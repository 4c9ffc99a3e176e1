// A bisection as Git stores it: `refs/bisect/*` and the `BISECT_*` files of one worktree.
import type { Side, Verdict } from '../../model/bisect/sets.js';
import { unique } from '../../model/collections.js';
import type { SessionKind, Terms } from './kind.js';
import { markIn, parseLogSteps, type LoggedMark, type LogStep } from './log.js';
import { usesReftable } from '../layout.js';
import type { Backend, Opened } from '../backend.js';

export interface StoredBisection extends SessionKind {
  /** Those that only the log has may have been pruned. */
  marks: Record<Verdict, string[]>;
  current: string | null;
  /** In a session begun with `--no-checkout`, the commit that stands in for `HEAD`. */
  detachedAt: string | null;
  steps: LogStep[];
}

export const USUAL_TERMS: Terms = { new: 'bad', old: 'good' };
/** A search for the first good commit, in which plain `git bisect good` still means good. */
export const SWAPPED_TERMS: Terms = { new: 'good', old: 'bad' };
/** The same search in the log, since `git bisect replay` refuses to swap `good` and `bad`. */
export const REPLAYABLE_TERMS: Terms = { new: 'is-good', old: 'is-bad' };

/** Which of our sides Git's `new` is. */
export function newSide(terms: Terms): Side {
  return terms.new === SWAPPED_TERMS.new || terms.new === REPLAYABLE_TERMS.new ? 'good' : 'bad';
}

export function areCustom(terms: Terms): boolean {
  return [USUAL_TERMS, SWAPPED_TERMS, REPLAYABLE_TERMS].every(
    (known) => known.new !== terms.new || known.old !== terms.old,
  );
}

export function termFor(terms: Terms, verdict: Verdict): string {
  return verdict === 'skip' ? verdict : verdict === newSide(terms) ? terms.new : terms.old;
}

/** What a word means in a session with these terms. */
export function verdictFor(terms: Terms, word: string): Verdict | undefined {
  const means = (verdict: Verdict): boolean =>
    [terms, USUAL_TERMS, REPLAYABLE_TERMS].some((words) => termFor(words, verdict) === word);
  return (['good', 'bad', 'skip'] as const).find(means);
}

export function statePath({ layout }: Backend, name: string): string {
  return `${layout.gitDir}/BISECT_${name}`;
}

/** Each worktree has a session of its own. This name tells their locks and folders apart. */
export function sessionName({ layout: { gitDir, commonDir } }: Backend): string {
  return gitDir === commonDir ? 'bisect' : `bisect-${gitDir.slice(gitDir.lastIndexOf('/') + 1)}`;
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

/** The log's line that begins such a session, with no marks. */
export function startLine(kind: SessionKind): string {
  // `git bisect replay` takes arguments only in single quotes.
  const words = startArguments(kind).map((word) => ` '${word.replaceAll("'", `'\\''`)}'`);
  return `git bisect start${words.join('')}`;
}

export function parseBisectLog(text: string): LoggedMark[] {
  return text.split('\n').flatMap((line) => markIn(line) ?? []);
}

/** The paths of `BISECT_NAMES`, which are quoted as for a shell. */
export function parseBisectPaths(text: string): string[] {
  const words = text.match(/(?:'[^']*'|\\.)+/g) ?? [];
  const paths = words.map((word) => word.replace(/'([^']*)'|\\(.)/g, '$1$2'));
  return paths[0] === '--' ? paths.slice(1) : paths;
}

export async function readBisection({ backend, refs }: Opened): Promise<StoredBisection | null> {
  const read = (name: string): Promise<string | undefined> =>
    backend.storage.readText(statePath(backend, name));
  if ((await read('START')) === undefined) return null;
  const [newTerm, oldTerm] = (await read('TERMS'))?.split('\n') ?? [];
  const terms = newTerm && oldTerm ? { new: newTerm, old: oldTerm } : USUAL_TERMS;
  const marked = [...refs.under('refs/bisect/')];
  const markedAs = (term: string): string[] =>
    marked
      .filter(([name]) => name === `${term}-${name.slice(-backend.layout.idLength)}`)
      .map(([, ref]) => ref.peeled);

  // Git keeps one ref for the `new` side and overwrites it, so earlier marks are only in the log.
  const log = (await read('LOG')) ?? '';
  const logged = parseBisectLog(log).filter(
    ({ term }) => verdictFor(terms, term) === newSide(terms),
  );
  const latest = refs.commitOf(`refs/bisect/${terms.new}`);
  const earlier = unique(logged.map(({ id }) => id)).filter((id) => id !== latest);
  const pseudoRef = async (name: string): Promise<string | null> =>
    usesReftable(backend)
      ? backend.resolve(`BISECT_${name}`)
      : (/^[0-9a-f]{40,64}/.exec((await read(name)) ?? '')?.[0] ?? null);
  const [expected, detachedAt] = [await pseudoRef('EXPECTED_REV'), await pseudoRef('HEAD')];

  const news = [...earlier, ...(latest ? [latest] : [])];
  const olds = markedAs(terms.old);
  const [good, bad] = newSide(terms) === 'good' ? [news, olds] : [olds, news];
  return {
    terms,
    marks: { good, bad, skip: markedAs('skip') },
    current: expected ?? detachedAt,
    detachedAt,
    noCheckout: detachedAt !== null,
    firstParent: (await read('FIRST_PARENT')) !== undefined,
    paths: parseBisectPaths((await read('NAMES')) ?? ''),
    steps: parseLogSteps(log),
  };
}
