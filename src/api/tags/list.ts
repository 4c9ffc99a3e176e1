import type { Session } from '../../adapter/session.js';
import { PendingPushes } from '../../adapter/tags/journal/pending-pushes.js';
import { knownRemotes } from '../../adapter/tags/remote/remotes.js';
import { readTagSources, TagSources } from '../../adapter/tags/sources.js';
import { TAGS } from '../../git/refs.js';
import { unique } from '../../model/collections.js';
import { remoteValue } from '../../model/tags/tag-facts.js';
import type { TagStatus } from '../../model/tags/tag-rule.js';
import { fromTagValue, idOrNull, isRefName, REMOVED } from '../../model/tags/tag-value.js';
import { TIP_WARNING } from './warnings.js';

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
  /** For each remote, its commit as last seen; null if it lacked the tag or was never asked. */
  remotes: Record<string, string | null>;
}

export interface TagListing {
  tags: TagInfo[];
  /** The local tags that the remote is known to lack, each with the other remotes that have it. */
  unpushed: Map<string, string[]>;
}

export async function listTags(session: Session, options: TagOptions = {}): Promise<TagInfo[]> {
  return (await tagListing(session, options)).tags;
}

export async function tagListing(
  session: Session,
  { remote, file }: TagOptions = {},
): Promise<TagListing> {
  const sources = await readTagSources(session, { remote, file });
  const { backend, refs } = session;
  const byRemote = await sourcesByRemote(sources);
  const pushes = await PendingPushes.read(backend);
  const listing: TagListing = { tags: [], unpushed: new Map() };
  for (const name of sources.names()) {
    const { status, value, live, obsolete, claims, facts } = await sources.weigh(name);
    if (claims.length === 0) continue;
    const local = refs.commitOf(TAGS + name) ?? null;
    const there = byRemote.map((one) => ({
      remote: one.remote,
      id: idOrNull(remoteValue(one === sources ? facts : one.facts(name)) ?? REMOVED),
    }));
    listing.tags.push({
      name,
      status,
      id: idOrNull(value),
      live: live.map((id) => fromTagValue(id, backend.layout.idLength)),
      obsolete,
      local,
      missing: false,
      validRef: refs.all.has(TAGS + name) || isRefName(name),
      remotes: Object.fromEntries(
        there.flatMap(({ remote, id }) =>
          remote?.configured ? [[remote.configured.name, id]] : [],
        ),
      ),
    });
    // Without a tracking ref, a push that may have gone through leaves it open.
    const isKnown = hasBeenSeen(sources) && !pushes.of(name).some(({ ref }) => ref === undefined);
    if (local === value && isKnown && remoteValue(facts) !== local) {
      listing.unpushed.set(
        name,
        there.flatMap(({ remote, id }) => (remote && id === local ? [remote.label] : [])),
      );
    }
  }
  const doubtful = unique(
    listing.tags.flatMap(({ id, local }) => (id === null || id === local ? [] : [id])),
  );
  const found = await backend.peel(doubtful);
  const missing = new Set<string | null>(doubtful.filter((_, i) => found[i] === null));
  for (const tag of listing.tags) tag.missing = missing.has(tag.id);
  return listing;
}

export function listingWarnings({ tags }: TagListing): string[] {
  return tags.some(({ name, id }) => name === 'tip' && id !== null) ? [TIP_WARNING] : [];
}

function hasBeenSeen({ remote, parts }: TagSources): boolean {
  return (
    remote !== undefined &&
    (parts.tagBranch !== undefined || parts.journal?.addresses.has(remote.key) === true)
  );
}

function sourcesByRemote(sources: TagSources): Promise<TagSources[]> {
  const { session, path, parts } = sources;
  const { journal } = parts;
  return Promise.all(
    (journal ? knownRemotes(session, journal) : []).map(async (remote) =>
      remote.key === sources.remote?.key && remote.label === sources.remote.label
        ? sources
        : TagSources.read(session, { path, journal, remote }),
    ),
  );
}
