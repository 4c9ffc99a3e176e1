// The fetch refspec by which Git itself keeps track of each remote's tags.
import { fetchQuietly } from '../../git/executable/remote.js';
import { isShallow, requireGit } from '../../git/layout.js';
import { PushWitnesses } from './push-logs.js';
import {
  listRemotes,
  remoteTimeLimit,
  TRACKED_TAGS,
  trackingRefspec,
  type Remote,
} from '../../git/remotes.js';
import { REMOVED } from '../../model/tag-value.js';
import type { Session } from '../session.js';
import { now, observeTags, trackingPrefix } from './observe.js';
import { configuredPlaces } from './remotes.js';
import type { Ledger } from '../setup/ledger.js';

const MANY_REFS = 50;

export interface RemoteTracking {
  remote: string;
  tracked: boolean;
  /** Why it is not, or why the first fetch must wait. */
  note: string | null;
}

/** Fetching every tag would undo what these clones set out to save. */
function reasonNotToTrack({ backend, config }: Session, remote: Remote): string | null {
  const own = remote.refspecs.filter((refspec) => !refspec.includes(TRACKED_TAGS));
  if (isShallow(backend)) return 'the clone is shallow';
  if (config.get(`remote.${remote.name}.tagOpt`) === '--no-tags')
    return 'it is fetched with --no-tags';
  const isMirror = config.boolean(`remote.${remote.name}.mirror`, false);
  if (isMirror || own.some((refspec) => /:refs\/\*$/.test(refspec))) return 'it is a mirror';
  return own.some((refspec) => /^\+?refs\/heads\/\*:/.test(refspec))
    ? null
    : 'only some of its branches are fetched';
}

export async function startTracking(session: Session, ledger: Ledger): Promise<RemoteTracking[]> {
  const git = requireGit(session.backend, 'install');
  const notes = new Map<string, string | null>();
  for (const remote of listRemotes(session.config)) {
    notes.set(
      remote.name,
      remote.tagFolder === undefined ? reasonNotToTrack(session, remote) : null,
    );
    if (remote.tagFolder !== undefined || notes.get(remote.name) !== null) continue;
    await ledger.addConfig(
      `remote.${remote.name}.fetch`,
      trackingRefspec(freeFolder(session, remote)),
    );
  }

  const journal = await observeTags(session, { thorough: true });
  const places = configuredPlaces(session, journal);
  await Promise.all(
    places.map(async (place) => {
      const prefix = trackingPrefix(place);
      // `prepare` runs this on every `npm install`, so a remote that has been fetched is left alone.
      if (prefix === undefined || session.refs.under(prefix).size > 0) return;
      await fetchQuietly(
        git,
        place.target,
        [`+refs/tags/*:${prefix}*`],
        remoteTimeLimit(session.config),
      ).catch(() => notes.set(place.target, "from the next fetch on; it can't be reached now"));
    }),
  );
  const refCount = session.refs.all.size;
  await session.rereadRefs();
  // Left loose, each new ref is one more file for every hook to read.
  if (session.refs.all.size > refCount + MANY_REFS) await git.attempt(['pack-refs', '--all']);
  await observeTags(session, { journal });
  return places.map((place) => ({
    remote: place.target,
    tracked: trackingPrefix(place) !== undefined,
    note: notes.get(place.target) ?? null,
  }));
}

/** A renamed remote keeps its folder, and one folder must not lie inside another. */
function freeFolder({ config }: Session, { name }: Remote): string {
  const taken = listRemotes(config).map(({ tagFolder }) => tagFolder);
  const base = name.replaceAll('/', '-');
  let folder = base;
  for (let n = 2; taken.includes(folder); n++) folder = `${base}-${n}`;
  return folder;
}

export async function stopTracking(session: Session, ledger: Ledger): Promise<void> {
  const tracked = listRemotes(session.config).filter(({ tagFolder }) => tagFolder !== undefined);
  const refs = [...session.refs.under(TRACKED_TAGS).keys()];
  if (tracked.length === 0 && refs.length === 0) return;
  const journal = await observeTags(session, { thorough: true });
  const witnesses = new PushWitnesses(session.backend);
  for (const ref of witnesses.refs) witnesses.release(ref, true);
  // Otherwise a later install would take the missing tracking refs for removed tags.
  await journal.update(() =>
    [...journal.addresses.keys()].flatMap((remote) =>
      journal
        .names(remote)
        .filter((name) => journal.memory(remote, name).object !== REMOVED)
        .map((name) => {
          const value = journal.memory(remote, name).steps.at(-1)?.value ?? null;
          return { time: now(), remote, name, value, how: 'asked' as const, object: REMOVED };
        }),
    ),
  );
  for (const { name, tagFolder = '' } of tracked) {
    await ledger.removeConfig(`remote.${name}.fetch`, trackingRefspec(tagFolder));
  }
  await session.backend.updateRefs(
    refs.map((name) => ({ ref: TRACKED_TAGS + name, to: null })),
    'amalgam uninstall',
  );
}
