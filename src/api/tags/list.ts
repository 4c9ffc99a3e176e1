import type { RemoteListing } from '../../git/backend.js';
import { TAGS } from '../../git/refs.js';
import { unique } from '../../model/collections.js';
import type { TagStatus } from '../../model/tag-rule.js';
import { fromTagValue, idOrNull, isRefName } from '../../model/tag-value.js';
import type { Session } from '../../adapter/session.js';
import { askRemote } from '../../adapter/tags/ask-remote.js';
import { TagBook } from '../../adapter/tags/sources.js';
import { observeTags, warnOfDamage } from '../../adapter/tags/observe.js';
import { findPlace } from '../../adapter/tags/remotes.js';
import { tagFilePath, tagFilesAtHeads } from '../../adapter/tags/tag-files.js';

export interface TagOptions {
  /** A name or a URL; by default the upstream's remote, else `origin`. */
  remote?: string | undefined;
  /** Read this file of each head instead of the tag file. */
  file?: string | undefined;
}

export interface TagInfo {
  name: string;
  status: TagStatus;
  /** Null when removed. */
  id: string | null;
  /** An id of zeros stands for a removal. */
  live: string[];
  obsolete: string[];
  /** The local ref's commit. */
  local: string | null;
  /** This clone lacks the object `id`. */
  missing: boolean;
  /** Git can hold the name as a ref. */
  validRef: boolean;
}

/** Gathers all sources. With `ask`, the remote is asked first. */
export async function openBook(
  session: Session,
  options: TagOptions & { ask?: boolean } = {},
): Promise<{ book: TagBook; listing: RemoteListing | undefined }> {
  const path = tagFilePath(session, options.file);
  const journal = await observeTags(session, { thorough: true });
  warnOfDamage(session, journal);
  const place = findPlace(session, journal, options.remote);
  const answer = place && options.ask ? await askRemote(session, journal, place) : undefined;
  const files = await tagFilesAtHeads(session, path, answer?.tips);
  return { book: new TagBook(session, path, files, journal, place), listing: answer?.listing };
}

export async function listTags(session: Session, options: TagOptions = {}): Promise<TagInfo[]> {
  const { book } = await openBook(session, options);
  const { backend, refs } = session;
  const tags: TagInfo[] = [];
  for (const name of book.names()) {
    const claims = book.claims(name);
    if (claims.length === 0) continue;
    const { status, value, live, obsolete } = await book.resolve(name, claims);
    tags.push({
      name,
      status,
      id: idOrNull(value),
      live: live.map((id) => fromTagValue(id, backend.layout.idLength)),
      obsolete,
      local: refs.commitOf(TAGS + name) ?? null,
      missing: false,
      validRef: refs.all.has(TAGS + name) || isRefName(name),
    });
  }
  const doubtful = unique(
    tags.flatMap(({ id, local }) => (id === null || id === local ? [] : [id])),
  );
  const found = await backend.peel(doubtful);
  const missing = new Set<string | null>(doubtful.filter((_, i) => found[i] === null));
  return tags.map((tag) => ({ ...tag, missing: missing.has(tag.id) }));
}
