import type { Journal, JournalRecord } from '../../adapter/tags/journal.js';
import { TAGS } from '../../git/refs.js';
import { unique } from '../../model/collections.js';
import { refusal, usageError } from '../../model/errors.js';
import { valuesIn } from '../../model/tag-file.js';
import { valuesToSettle } from '../../model/tag-rule.js';
import { fitsTagFile, isRefName, REMOVED } from '../../model/tag-value.js';
import { hint, shortId } from '../../model/wording.js';
import { selectOne } from '../query.js';
import type { Session } from '../../adapter/session.js';
import { OwnTagFile, type CommitOptions } from '../../adapter/tags/own-tag-file.js';
import { rememberedTips } from '../../adapter/tags/ask-remote.js';
import { TagBook, type SourcedClaim } from '../../adapter/tags/sources.js';
import { unknownTag } from './history.js';
import { moveLocalTags, RefNames } from '../../adapter/tags/local-refs.js';
import { now, observeTags, trackingPrefix, warnOfDamage } from '../../adapter/tags/observe.js';
import { configuredPlaces, findPlace, type Place } from '../../adapter/tags/remotes.js';
import { settleCommand } from './problems.js';
import { tagFilePath, tagFilesAtHeads } from '../../adapter/tags/tag-files.js';

export interface RemoveTagOptions extends CommitOptions {
  /** Record it in this clone's journal, and commit nothing. */
  local?: boolean | undefined;
}

export interface SetTagOptions extends RemoveTagOptions {
  /** A revset; `HEAD` by default. */
  rev?: string | undefined;
  /** Needed to move a tag. */
  force?: boolean | undefined;
  /** Makes the tag annotated. */
  message?: string | undefined;
}

export interface TagChange {
  names: string[];
  /** Null for a removal. */
  id: string | null;
  /** The commit of the tag file, if one was made. */
  commit: string | null;
}

export async function setTag(
  session: Session,
  name: string,
  options: SetTagOptions = {},
): Promise<TagChange> {
  const sources = await AllSources.open(session, options);
  // A name from someone's tag file can be settled there, though it can never be a ref.
  const fileOnly = !options.local && !isRefName(name) && sources.claims(name).length > 0;
  const obstacle = fileOnly ? undefined : new RefNames(session.refs.under(TAGS).keys()).claim(name);
  if (obstacle !== undefined) throw usageError(`can't make the tag "${name}": ${obstacle}`);
  const id = await selectOne(session, options.rev ?? 'HEAD');

  const { live } = await sources.book.resolve(name);
  const previous = live.find((value) => value !== id && value !== REMOVED);
  if (previous !== undefined && !options.force) {
    const annotation = options.message === undefined ? [] : [`--message=${options.message}`];
    const command = settleCommand(name, id, !options.local);
    throw refusal(
      `tag "${name}" is at ${shortId(previous)} already`,
      hint('to move it', command.toSpliced(4, 0, ...annotation)),
    );
  }
  const targets = new Map<string, string>();
  if (!fileOnly) targets.set(name, await sources.objectFor(name, id, options.message));
  const subject = `${previous === undefined ? 'Add' : 'Move'} tag ${name} ${previous === undefined ? 'for' : 'to'} ${shortId(id)}`;
  return { names: [name], id, commit: await sources.settle([name], id, targets, subject) };
}

export async function removeTags(
  session: Session,
  given: readonly string[],
  options: RemoveTagOptions = {},
): Promise<TagChange> {
  const names = unique(given);
  const sources = await AllSources.open(session, options);
  const unknown = names.find((name) => !sources.isKnown(name));
  if (unknown !== undefined) throw unknownTag(unknown, sources.book.names());
  const subject = `Remove tag${names.length === 1 ? '' : 's'} ${names.join(', ')}`;
  const targets = new Map(names.map((name) => [name, null]));
  return { names, id: null, commit: await sources.settle(names, REMOVED, targets, subject) };
}

/** Every tag file and every remote that this clone knows of: a decision must overrule them all. */
class AllSources {
  private constructor(
    readonly book: TagBook,
    private readonly journal: Journal,
    private readonly places: Place[],
    private readonly own: OwnTagFile | undefined,
    private readonly options: RemoveTagOptions,
  ) {}

  static async open(session: Session, options: RemoveTagOptions): Promise<AllSources> {
    const path = tagFilePath(session);
    const own = options.local ? undefined : await OwnTagFile.open(session, path);
    await session.requireNoOperation('change a tag', 'bisect');
    const journal = await observeTags(session, { thorough: true });
    warnOfDamage(session, journal);
    if (options.local && journal.writeError) throw journal.writeError;
    const configured = configuredPlaces(session, journal);
    const byUrl = [...journal.addresses]
      .filter(([key]) => !configured.some((place) => place.key === key))
      .map(([key, address]) => ({
        key,
        address,
        target: address,
        label: address,
        remote: undefined,
      }));
    const places = [...configured, ...byUrl];
    const tips = await rememberedTips(
      session,
      places.map(({ key }) => key),
    );
    const files = await tagFilesAtHeads(session, path, tips);
    const book = new TagBook(session, path, files, journal, findPlace(session, journal));
    return new AllSources(book, journal, places, own, options);
  }

  claims(name: string): SourcedClaim[] {
    const { session, path } = this.book;
    const remotes = this.places.flatMap((place) =>
      new TagBook(session, path, [], this.journal, place).claims(name),
    );
    return [...this.book.claims(name), ...remotes];
  }

  isKnown(name: string): boolean {
    return this.claims(name).length > 0 || this.journal.memory(undefined, name).steps.length > 0;
  }

  /** A tag object that is there for the commit already, ours or a remote's, is kept. */
  async objectFor(name: string, id: string, message: string | undefined): Promise<string> {
    const { backend, refs } = this.book.session;
    const own = refs.all.get(TAGS + name);
    if (own?.peeled === id && (own.object !== id || message === undefined)) return own.object;
    if (message !== undefined) return backend.writeTagObject(name, id, message);
    const theirs = this.places.map((place) => refs.all.get((trackingPrefix(place) ?? TAGS) + name));
    return theirs.find((target) => target?.peeled === id)?.object ?? id;
  }

  /** The file goes first: after a kill between the two, the same command only sets the refs. */
  async settle(
    names: readonly string[],
    value: string,
    targets: ReadonlyMap<string, string | null>,
    subject: string,
  ): Promise<string | null> {
    const { own, journal } = this;
    const { session } = this.book;
    const claims = new Map(names.map((name) => [name, this.claims(name)]));
    let commit = null;
    if (own) {
      const unfit = names.find((name) => !fitsTagFile(name));
      if (unfit !== undefined) throw usageError(`the tag file can't hold the name "${unfit}"`);
      const lines = [...claims].flatMap(([name, known]) =>
        valuesToSettle(valuesIn(own.file, name), value, known).map((next) => ({
          name,
          value: next,
        })),
      );
      commit = await own.commit(lines, subject, this.options);
    }
    await moveLocalTags(session, targets, 'amalgam tags set');
    await observeTags(session, { journal });
    if (own) return commit;
    await journal.update(() => [...claims].map(([name, known]) => decision(name, value, known)));
    if (journal.writeError) throw journal.writeError;
    return null;
  }
}

function decision(name: string, value: string, claims: readonly SourcedClaim[]): JournalRecord {
  const histories = claims
    .filter(({ kind }) => kind === 'file')
    .map(({ history }) => history.length);
  return {
    time: now(),
    name,
    value,
    how: 'decided',
    replaces: unique(claims.map((claim) => claim.value)).filter((other) => other !== value),
    overrules: histories.length > 0 ? Math.max(...histories) : undefined,
  };
}
