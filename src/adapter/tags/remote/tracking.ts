// The fetch refspec by which Git itself keeps track of each remote's tags.
import { isShallow } from '../../../git/layout.js';
import { TAGS } from '../../../git/refs.js';
import {
  listRemotes,
  remoteTimeLimit,
  TRACKED_TAGS,
  trackingRefspec,
  type Remote,
} from '../../../git/remotes.js';
import { isRefName } from '../../../model/tags/tag-value.js';
import type { Session } from '../../session.js';
import type { Ledger } from '../../setup/ledger.js';
import { askForTags, unlessUnreachable } from './ask-remote.js';
import type { Journal } from '../journal/journal.js';
import { observeTags } from '../journal/observe.js';
import { forgetPendingPushes } from '../journal/pending-pushes.js';
import { configuredRemotes, trackingPrefix } from './remotes.js';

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

/** The remotes whose tags `install` would start to track. */
export function remotesToTrack(session: Session): string[] {
  return untrackedRemotes(session).map(({ name }) => name);
}

function untrackedRemotes(session: Session): Remote[] {
  return listRemotes(session.config).filter(
    (remote) => remote.tagFolder === undefined && reasonNotToTrack(session, remote) === null,
  );
}

export async function startTracking(session: Session, ledger: Ledger): Promise<RemoteTracking[]> {
  // This clears away what a removed remote has left, before its folder is given out again.
  const journal = await observeTags(session, { thorough: true });
  for (const remote of untrackedRemotes(session)) {
    const refspec = trackingRefspec(freeFolder(session, journal, remote));
    await ledger.changeConfig((git) => git.addConfig(`remote.${remote.name}.fetch`, refspec));
  }
  await observeTags(session, { journal });

  const remotes = configuredRemotes(session, journal);
  const fetched: string[] = [];
  const unreached = new Set<string>();
  await Promise.all(
    remotes.map(async ({ key, target, configured }) => {
      const prefix = trackingPrefix(configured);
      // `prepare` runs this on every `npm install`, so a remote that has been fetched is left alone.
      if (prefix === undefined || session.refs.under(prefix).size > 0) return;
      const seconds = remoteTimeLimit(session.config);
      // A reflog for each of 20,000 tags would take 80 MB, and say only that we fetched them.
      await ledger.git.fetchUnlogged(target, `+${TAGS}*:${prefix}*`, seconds).then(
        () => fetched.push(key),
        (error) => unlessUnreachable(error) ?? unreached.add(key),
      );
    }),
  );
  const refCount = session.refs.all.size;
  await session.rereadRefs();
  // Left loose, each new ref is one more file for every hook to read.
  if (session.refs.all.size > refCount + MANY_REFS) await ledger.git.packRefs();
  await observeTags(session, { journal, fetched });
  await listUntrackedRemotes(session);

  return remotes.map(({ key, target, configured }) => {
    const tracked = trackingPrefix(configured) !== undefined;
    const wait = unreached.has(key) ? "from the next fetch on; it can't be reached now" : null;
    return {
      remote: target,
      tracked,
      note: tracked || !configured ? wait : reasonNotToTrack(session, configured),
    };
  });
}

/** Asks each untracked remote for its tags, the first time only, so that a later removal shows. */
export async function listUntrackedRemotes(session: Session): Promise<void> {
  if (listRemotes(session.config).every(({ tagFolder }) => tagFolder !== undefined)) return;
  const journal = await observeTags(session);
  for (const remote of configuredRemotes(session, journal)) {
    if (trackingPrefix(remote.configured) !== undefined || journal.addresses.has(remote.key))
      continue;
    await askForTags(session, journal, remote).catch(unlessUnreachable);
  }
}

/**
 * The folder is the remote's key in the journal, so a repository that was known under another
 * name gets that one. A renamed remote keeps its folder, and no folder may lie inside another.
 */
function freeFolder(session: Session, journal: Journal, { name }: Remote): string {
  const remotes = configuredRemotes(session, journal);
  const key = remotes.find(({ target }) => target === name)?.key ?? name;
  const taken = remotes.flatMap(({ configured }) => configured?.tagFolder ?? []);
  const base = isRefName(key) && !key.includes('/') ? key : name.replaceAll('/', '-');
  let folder = base;
  for (let n = 2; taken.includes(folder); n++) folder = `${base}-${n}`;
  return folder;
}

export async function stopTracking(session: Session, ledger: Ledger): Promise<void> {
  const tracked = listRemotes(session.config).filter(({ tagFolder }) => tagFolder !== undefined);
  if (tracked.length === 0 && session.refs.under(TRACKED_TAGS).size === 0) return;
  await observeTags(session, { thorough: true });
  await forgetPendingPushes(session.backend);
  for (const { name, tagFolder = '' } of tracked) {
    const refspec = trackingRefspec(tagFolder);
    await ledger.changeConfig((git) => git.unsetConfig(`remote.${name}.fetch`, refspec));
  }
  const refs = [...session.refs.under(TRACKED_TAGS).keys()];
  await session.backend.updateRefs(
    refs.map((name) => ({ ref: TRACKED_TAGS + name, to: null })),
    'amalgam: stop tracking tags',
  );
  await session.rereadRefs();
}
