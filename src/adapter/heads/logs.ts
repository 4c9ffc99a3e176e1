// Reading the reflogs that tell what has left a branch, here or on a remote.
import { isShallow, usesReftable } from '../../git/layout.js';
import type { Refs } from '../../git/refs.js';
import { listRemotes } from '../../git/remotes.js';
import { isCommitId, remoteLogOf, type RemoteLog } from '../../model/heads/branch-logs.js';
import { entryOf } from '../../model/collections.js';
import type { ReflogEntry } from '../../model/reflog.js';
import { rangeOf } from '../ancestry.js';
import type { Session } from '../session.js';
import { pushesWhereItFetches } from '../tags/remote/remotes.js';

const known = new WeakMap<Refs, Map<string, Promise<ReflogEntry[]>>>();

/** Read once for each reading of the refs. */
export function reflogOf(session: Session, ref: string): Promise<ReflogEntry[]> {
  const logs = entryOf(known, session.refs, () => new Map<string, Promise<ReflogEntry[]>>());
  return entryOf(logs, ref, () => session.backend.readReflog(ref));
}

export async function remoteLog(
  session: Session,
  { ref, remote: name }: { ref: string; remote: string | null },
): Promise<RemoteLog> {
  const remote = listRemotes(session.config).find((candidate) => candidate.name === name);
  if (remote === undefined) return { moves: [], isTrusted: false };
  const log = await reflogOf(session, ref);
  // Only in a reftable does a clone log the refs that it makes, and then with no message.
  const isCloned =
    log[0]?.message === '' && !isCommitId(log[0].before) && usesReftable(session.backend);
  const entries = isCloned ? log.slice(1) : log;
  return remoteLogOf(entries, {
    pushesCount: entries.length > 0 && pushesWhereItFetches(session, remote),
    logsForce: session.config.boolean('fetch.showForcedUpdates', true),
  });
}

/**
 * Whether a shallow clone's cut lies between a tip and its former values.
 * They may then be its ancestors, although Git logs the update as forced.
 */
export async function isCutOff(
  { backend }: Session,
  tip: string,
  formerTips: readonly string[],
): Promise<boolean> {
  if (formerTips.length === 0 || !isShallow(backend)) return false;
  const since = await rangeOf(backend, [tip], formerTips);
  return [...since.values()].some(({ parents }) => parents.length === 0);
}
