// What a hook tells of tags after a pull: each problem once.
import type { Journal } from '../../git/journal.js';
import { JsonCache } from '../../git/json-cache.js';
import { REMOVED } from '../../model/tag-value.js';
import type { Session } from '../session.js';
import { recordSightings } from './ask-remote.js';
import { TagBook } from './book.js';
import { observeTags, trackingPrefix, warnOfDamage } from './observe.js';
import { configuredPlaces, findPlace, pushesWhereItFetches, type Place } from './places.js';
import { findProblems, troubledClaims, type TagProblem } from './problems.js';
import { tagFilePath, warnOfProblems, type HeadFile } from './tag-files.js';
import { TipFiles } from './tip-files.js';

/** `action` is `GIT_REFLOG_ACTION`, which for a pull is its command line. */
export async function newTagProblems(session: Session, action = ''): Promise<TagProblem[]> {
  const path = tagFilePath(session);
  const { refs, backend } = session;
  const [tipFiles, journal] = await Promise.all([
    TipFiles.at(session, path, refs.branchTips(), refs.tips()),
    observeTags(session),
  ]);
  const [command, ...operands] = action.split(' ').filter((word) => !/^(-|\(\w+\)$)/.test(word));
  const named = configuredPlaces(session, journal).find(({ target }) => target === operands[0]);
  const place = named ?? findPlace(session, journal);
  const usedRefspecs = command === 'pull' && operands.length === (named ? 1 : 0);
  if (place && usedRefspecs) await noteRemovals(session, journal, place);

  const told = new JsonCache(backend, 'notes');
  const scope = `${place?.key ?? ''} `;
  const current = new Map<string, string>();
  const isNews = (key: string, state: string): boolean =>
    current.set(scope + key, state) && told.get(scope + key) !== state;
  const bookOf = (files: HeadFile[]): TagBook => new TagBook(session, path, files, journal, place);

  const presumed = await tipFiles.presumed();
  const book = bookOf(presumed);
  const names: string[] = [];
  for (const name of book.names()) {
    if (book.isUnanimous(name)) continue;
    const claims = book.claims(name);
    const resolution = await book.resolve(name, claims);
    const [held] = troubledClaims(claims, resolution, ['local']);
    const state =
      resolution.status === 'conflict' ? resolution.live : [held?.value, resolution.value];
    if (held && isNews(`tag ${name}`, state.join())) names.push(name);
  }
  const badLines = new Set(presumed.flatMap(({ file }) => file.problems.map(({ line }) => line)));
  const fault = [...badLines].sort().join() + (tipFiles.skipped ? 'too large' : '');
  const fileIsNews = fault !== '' && isNews('file', fault);
  const { damagedLines } = journal;
  if (damagedLines.length > 0 && isNews('journal', String(damagedLines.at(-1))))
    warnOfDamage(session, journal);

  let problems: TagProblem[] = [];
  if (names.length > 0 || fileIsNews) {
    const confirmed = await tipFiles.confirmed();
    if (fileIsNews) warnOfProblems(session, confirmed, path);
    if (fileIsNews && tipFiles.skipped) session.warn(tipFiles.skipped.message);
    problems = await findProblems(bookOf(confirmed), ['local'], names);
  }
  told.keep((key) => !key.startsWith(scope) || current.has(key));
  for (const [key, state] of current) told.set(key, state);
  told.save();
  return problems;
}

/**
 * Without `--prune`, a fetch leaves the tracking ref of a removed tag alone. But a fetch by the
 * remote's own refspecs lists each of its tags in `FETCH_HEAD`, so one that is not there is gone.
 */
async function noteRemovals(session: Session, journal: Journal, place: Place): Promise<void> {
  const { remote, key } = place;
  if (!remote || !trackingPrefix(place) || !pushesWhereItFetches(session, remote)) return;
  if (remote.refspecs.some((refspec) => refspec.startsWith('^'))) return;
  const { files, layout } = session.backend;
  const fetched = files.readText(`${layout.gitDir}/FETCH_HEAD`) ?? '';
  const origin = /\t\tbranch '[^ ]+' of ([^\n]*)/.exec(fetched)?.[1];
  if (origin === undefined) return;
  const listed = new Set<string>();
  for (const [, name, from] of fetched.matchAll(/\ttag '([^ ]+)' of ([^\n]*)/g)) {
    if (from === origin) listed.add(name);
  }
  const gone = journal
    .names(key)
    .filter((name) => !listed.has(name) && journal.valueOf(key, name) !== REMOVED);
  if (gone.length === 0) return;
  await recordSightings(session, journal, place, new Map(gone.map((name) => [name, null])));
}
