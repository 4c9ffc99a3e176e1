// What a hook tells of tags after a pull: each problem once.
import { setImmediate } from 'node:timers/promises';
import { Journal } from '../../adapter/tags/journal.js';
import { JsonCache } from '../../adapter/json-cache.js';
import { PushWitnesses } from '../../adapter/tags/push-logs.js';
import { isTagRef, listRemotes, TRACKED_TAGS } from '../../git/remotes.js';
import type { Session } from '../../adapter/session.js';
import { recordSightings } from '../../adapter/tags/ask-remote.js';
import { TagBook } from '../../adapter/tags/sources.js';
import { observeTags, warnOfDamage } from '../../adapter/tags/observe.js';
import { findPlace, type Place } from '../../adapter/tags/remotes.js';
import { findProblems, troubledClaims, type TagProblem } from './problems.js';
import { readPull, type Pull } from '../../adapter/tags/pull.js';
import { tagFilePath, warnOfProblems, type HeadFile } from '../../adapter/tags/tag-files.js';
import { TipFiles } from '../../adapter/tags/tip-files.js';

export async function newTagProblems(session: Session, reflogAction = ''): Promise<TagProblem[]> {
  const { refs, backend } = session;
  const path = tagFilePath(session);
  const pull = readPull(session, reflogAction);
  const [tipFiles, refsDigest] = await Promise.all([
    TipFiles.at(session, path, refs.branchTips(), () => refs.tips()),
    // A turn later, Git has been started, and this work fills the wait for it.
    setImmediate().then(() => digestOfRefs(session)),
  ]);

  // Most pulls change no tag, and going through the journal would double the hook's time.
  const digest = await digestOf(session, pull, tipFiles, refsDigest);
  const tracked = refs.under(`${TRACKED_TAGS}${pull.remote?.tagFolder}/`);
  const isUneventful =
    Journal.endsChecked(backend, digest) &&
    (pull.tags?.size ?? tracked.size) === tracked.size &&
    new PushWitnesses(backend).refs.size === 0;
  if (isUneventful) return [];

  const journal = await observeTags(session);
  const place = findPlace(session, journal, pull.remote?.name);
  if (place && pull.tags) await recordRemovals(session, journal, place, pull.tags);
  const problems = await untoldProblems(
    session,
    tipFiles,
    journal,
    (files) => new TagBook(session, path, files, journal, place),
  );
  const checked =
    session.refs === refs
      ? digest
      : await digestOf(session, pull, tipFiles, await digestOfRefs(session));
  if (!Journal.endsChecked(backend, checked)) journal.markChecked(checked);
  return problems;
}

/** Stands for all that the notes depend on, other than the journal. */
function digestOf(
  { config }: Session,
  pull: Pull,
  tipFiles: TipFiles,
  refsDigest: string,
): Promise<string> {
  const settings = [listRemotes(config), pull.remote?.name, config.all('amalgam.floatingTag')];
  return hashOf(JSON.stringify([settings, tipFiles.blobIds(), refsDigest]));
}

function digestOfRefs({ refs }: Session): Promise<string> {
  let text = '';
  refs.all.forEach(({ object }, ref) => {
    if (isTagRef(ref)) text += object + ref;
  });
  return hashOf(text);
}

async function hashOf(text: string): Promise<string> {
  const { createHash } = await import('node:crypto');
  return createHash('sha256').update(text).digest('hex').slice(0, 24);
}

async function recordRemovals(
  session: Session,
  journal: Journal,
  place: Place,
  present: ReadonlySet<string>,
): Promise<void> {
  const gone = journal.presentNames(place.key).filter((name) => !present.has(name));
  if (gone.length > 0)
    await recordSightings(session, journal, place, new Map(gone.map((name) => [name, null])));
}

/** Finds out which files are really at heads only if there seems to be something to tell. */
async function untoldProblems(
  session: Session,
  tipFiles: TipFiles,
  journal: Journal,
  bookOf: (files: HeadFile[]) => TagBook,
): Promise<TagProblem[]> {
  const book = bookOf(await tipFiles.presumed());
  const told = new JsonCache(session.backend, 'notes');
  const scope = `${book.place?.key ?? ''} `;
  const current = new Map<string, string>();
  const isNews = (key: string, state: string): boolean => {
    current.set(scope + key, state);
    return told.get(scope + key) !== state;
  };

  const names: string[] = [];
  for (const name of book.names()) {
    if (book.isUnanimous(name)) continue;
    const claims = book.claims(name);
    const resolution = await book.resolve(name, claims);
    const held = troubledClaims(claims, resolution, ['local']).at(0);
    const state =
      resolution.status === 'conflict' ? resolution.live : [held?.value, resolution.value];
    if (held && isNews(`tag ${name}`, state.join())) names.push(name);
  }
  const badLines = new Set(book.files.flatMap(({ file }) => file.problems.map(({ line }) => line)));
  const fault = [...badLines].sort().join() + (tipFiles.skipped ? 'too large' : '');
  const fileIsNews = fault !== '' && isNews('file', fault);
  const lastDamage = journal.damagedLines.at(-1);
  if (lastDamage !== undefined && isNews('journal', String(lastDamage)))
    warnOfDamage(session, journal);

  let problems: TagProblem[] = [];
  if (names.length > 0 || fileIsNews) {
    const confirmed = await tipFiles.confirmed();
    if (fileIsNews) warnOfProblems(session, confirmed, book.path);
    if (fileIsNews && tipFiles.skipped) session.warn(tipFiles.skipped.message);
    problems = await findProblems(bookOf(confirmed), ['local'], names);
  }
  told.keep((key) => !key.startsWith(scope) || current.has(key));
  for (const [key, state] of current) told.set(key, state);
  told.save();
  return problems;
}
