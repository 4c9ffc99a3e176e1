import { findRemote } from '../../../git/remote-choice.js';
import {
  addressOf,
  listRemotes,
  TRACKED_TAGS,
  withoutCredentials,
  type Remote,
} from '../../../git/remotes.js';
import type { Session } from '../../session.js';
import type { AddressEntry, Journal } from '../journal/journal.js';

/** Another repository, as the journal knows it across renames and spellings of its URL. */
export interface TagRemote {
  key: string;
  /** What to give Git to reach it. */
  target: string;
  /** The same, fit to print. */
  label: string;
  address: string;
  /** The remote in Git's config that fetches from it, if there is one. */
  configured: Remote | undefined;
}

/** Where Git keeps track of the remote's tags; undefined if it doesn't. */
export function trackingPrefix(remote: Remote | undefined): string | undefined {
  return remote?.tagFolder === undefined ? undefined : `${TRACKED_TAGS}${remote.tagFolder}/`;
}

export function configuredRemotes(session: Session, journal: Journal): TagRemote[] {
  return listRemotes(session.config).map((remote) =>
    remoteAt(session, journal, remote.url, remote),
  );
}

/** Also those that are known only by an address, such as a `pushurl`. */
export function knownRemotes(session: Session, journal: Journal): TagRemote[] {
  const configured = configuredRemotes(session, journal);
  const others = [...journal.addresses.values()]
    .filter(({ remote }) => !configured.some(({ key }) => key === remote))
    .map(({ remote: key, address }) => ({
      key,
      address,
      target: address,
      label: address,
      configured: undefined,
    }));
  return [...configured, ...others];
}

/** By name or URL; by default the upstream's remote, else `origin`. */
export async function findTagRemote(
  session: Session,
  journal: Journal,
  name?: string,
): Promise<TagRemote | undefined> {
  const chosen = await findRemote(session, name);
  if (typeof chosen === 'string') return remoteAtUrl(session, journal, chosen);
  return chosen && remoteAt(session, journal, chosen.url, chosen);
}

/** Where a push goes, from the two arguments of `pre-push`. Without `url`, by the config. */
export function pushRemote(
  session: Session,
  journal: Journal,
  name: string,
  url?: string,
): TagRemote {
  const configured = listRemotes(session.config).find((candidate) => candidate.name === name);
  const destination = remoteAtUrl(session, journal, url ?? configured?.pushUrls[0] ?? name);
  const fetched = configured && remoteAt(session, journal, configured.url, configured);
  return fetched?.address === destination.address ? fetched : destination;
}

export function pushesWhereItFetches({ backend, config }: Session, remote: Remote): boolean {
  const address = addressOf(backend, config, remote.url);
  return remote.pushUrls.some((url) => addressOf(backend, config, url) === address);
}

/** The entry that introduces a remote to the journal, unless it has been introduced. */
export function introduction(journal: Journal, { key, address }: TagRemote): AddressEntry[] {
  return journal.addresses.has(key) ? [] : [{ remote: key, address, withPort: true }];
}

/** Whether an entry is of this address, or of what the first release would have made of it. */
export function isAddressOf(entry: AddressEntry, address: string): boolean {
  const portless = address.replace(/^([^/]*):\d+(?=\/|$)/, '$1');
  return entry.address === address || (!entry.withPort && entry.address === portless);
}

function remoteAtUrl(session: Session, journal: Journal, url: string): TagRemote {
  const remote = remoteAt(session, journal, url, undefined);
  const known = configuredRemotes(session, journal).find(
    ({ address }) => address === remote.address,
  );
  return known ? { ...known, target: url } : remote;
}

function remoteAt(session: Session, journal: Journal, url: string, configured?: Remote): TagRemote {
  const address = addressOf(session.backend, session.config, url);
  const namesake = configured && journal.addresses.get(configured.name);
  const name = !namesake || isAddressOf(namesake, address) ? configured?.name : undefined;
  const seenBefore = [...journal.addresses.values()].find((known) => known.address === address);
  const key = configured?.tagFolder ?? (namesake && name) ?? seenBefore?.remote ?? name ?? address;
  const target = configured?.name ?? url;
  return { key, target, label: withoutCredentials(target), address, configured };
}
