// Reading the reflogs that tell what has left a branch, here or on a remote.
import { isShallow, usesReftable } from '../../git/layout.js';
import { readCommits } from '../../git/commits.js';
import type { Config } from '../../git/config.js';
import { BRANCHES, type Refs } from '../../git/refs.js';
import { listRemotes, type Remote } from '../../git/remotes.js';
import {
  isCommitId,
  pulledValues,
  remoteLogOf,
  type Logging,
  type RemoteLog,
  type RemoteMove,
} from '../../model/heads/branch-logs.js';
import { idsOf } from '../../model/heads/dropped.js';
import { withSightings } from '../../model/heads/sightings.js';
import { entryOf, once } from '../../model/collections.js';
import type { ReflogEntry } from '../../model/reflog.js';
import { rangeOf } from '../ancestry.js';
import type { Session } from '../session.js';
import { pushesWhereItFetches } from '../tags/remote/remotes.js';
import type { Member } from './family.js';
import { sightingsOf } from './seen.js';

const known = new WeakMap<Refs, Map<string, Promise<ReflogEntry[]>>>();
const loggings = new WeakMap<Config, Map<string, () => Logging>>();

/** With what the library has seen where Git logged nothing. Read once for each reading of the refs. */
export function reflogOf(session: Session, ref: string): Promise<ReflogEntry[]> {
  const logs = entryOf(known, session.refs, () => new Map<string, Promise<ReflogEntry[]>>());
  return entryOf(logs, ref, async () =>
    withSightings(ref, await session.backend.readReflog(ref), await sightingsOf(session, ref)),
  );
}

export async function remoteLog(
  session: Session,
  { ref, id, remote: name, pulled }: Pick<Member, 'ref' | 'id' | 'remote' | 'pulled'>,
): Promise<RemoteLog> {
  const log = name === null ? [] : await reflogOf(session, ref);
  if (log.length === 0) {
    return {
      moves: pulled ? await pulledMoves(session, pulled, id) : [],
      isTrusted: name !== null,
    };
  }
  const logging = loggingOf(session).get(name ?? '');
  if (logging === undefined) return { moves: [], isTrusted: false };
  // Only in a reftable does a clone log the refs that it makes, and then with no message.
  const isCloned =
    log[0]?.message === '' && !isCommitId(log[0].before) && usesReftable(session.backend);
  return remoteLogOf(isCloned ? log.slice(1) : log, logging());
}

/** By remote. A push reads the log of each of its branches, and there may be thousands. */
function loggingOf(session: Session): Map<string, () => Logging> {
  const { config } = session;
  const of = (remote: Remote): Logging => ({
    pushesCount: pushesWhereItFetches(session, remote),
    logsForce: config.boolean('fetch.showForcedUpdates', true),
  });
  return entryOf(
    loggings,
    config,
    () => new Map(listRemotes(config).map((remote) => [remote.name, once(() => of(remote))])),
  );
}

/** Git logs nothing of such an upstream, so any value that my branch took may have been replaced. */
async function pulledMoves(
  session: Session,
  { remoteRef, branch }: NonNullable<Member['pulled']>,
  after: string,
): Promise<RemoteMove[]> {
  const values = pulledValues(await reflogOf(session, BRANCHES + branch), remoteRef);
  const merges = await readCommits(session.backend, idsOf(values.filter((each) => each.isMerge)));
  const merged = new Map(merges.map(({ id, parents }) => [id, parents[1]]));
  return values
    .map(({ id, time }): RemoteMove => ({
      before: merged.get(id) ?? id,
      after,
      time,
      by: 'forced-fetch',
    }))
    .filter(({ before }) => before !== after);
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
