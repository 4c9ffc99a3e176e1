import type { Journal } from './journal.js';
import {
  addressOf,
  defaultRemote,
  listRemotes,
  localPathOf,
  withoutCredentials,
  type Remote,
} from '../../git/remotes.js';
import { AmalgamError } from '../../model/errors.js';
import { didYouMean } from '../../model/wording.js';
import type { Session } from '../session.js';

/** Another repository, as the journal knows it across renames and spellings of its URL. */
export interface Place {
  key: string;
  /** What to give Git to reach it. */
  target: string;
  /** The same, fit to print. */
  label: string;
  address: string;
  remote: Remote | undefined;
}

export function configuredPlaces(session: Session, journal: Journal): Place[] {
  return listRemotes(session.config).map((remote) => placeAt(session, journal, remote.url, remote));
}

/** By name or URL; by default the upstream's remote, else `origin`. */
export function findPlace(session: Session, journal: Journal, name?: string): Place | undefined {
  const { backend, config, refs } = session;
  const remotes = listRemotes(config);
  const remote =
    name === undefined
      ? defaultRemote(config, refs.head.branch)
      : remotes.find((r) => r.name === name);
  if (remote) return placeAt(session, journal, remote.url, remote);
  if (name === undefined) return undefined;
  const path = localPathOf(backend, name);
  if (path === undefined || backend.files.exists(path) || backend.files.exists(`${path}.git`)) {
    return placeOfUrl(session, journal, name);
  }
  const names = remotes.map((known) => known.name);
  throw new AmalgamError('unknown-name', `unknown remote "${name}"${didYouMean(name, names)}`);
}

/** Where a push goes, from the two arguments of `pre-push`. */
export function pushPlace(session: Session, journal: Journal, name: string, url?: string): Place {
  const remote = listRemotes(session.config).find((candidate) => candidate.name === name);
  if (remote && (url === undefined || pushesWhereItFetches(session, remote))) {
    return placeAt(session, journal, remote.url, remote);
  }
  return placeOfUrl(session, journal, url ?? name);
}

export function pushesWhereItFetches({ backend, config }: Session, remote: Remote): boolean {
  const address = addressOf(backend, config, remote.url);
  return remote.pushUrls.every((url) => addressOf(backend, config, url) === address);
}

function placeOfUrl(session: Session, journal: Journal, url: string): Place {
  const place = placeAt(session, journal, url, undefined);
  const known = configuredPlaces(session, journal).find(({ address }) => address === place.address);
  return known ? { ...known, target: url } : place;
}

function placeAt(session: Session, journal: Journal, url: string, remote?: Remote): Place {
  const address = addressOf(session.backend, session.config, url);
  const freeName = remote && !journal.addresses.has(remote.name) ? remote.name : undefined;
  const seenBefore = [...journal.addresses].find(([, known]) => known === address)?.[0];
  const target = remote?.name ?? url;
  const key = remote?.tagFolder ?? seenBefore ?? freeName ?? address;
  return { key, target, label: withoutCredentials(target), address, remote };
}
