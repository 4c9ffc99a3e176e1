// The dropped commits that `update --keep` was told to keep. Each line of the file is
// `<force-push> <id>`, so a decision lapses when the branch is force-pushed again.
import { ownPath } from '../../git/layout.js';
import { lastForcePush, type RemoteMove } from '../../model/heads/branch-logs.js';
import { originalsOf, type Dropped } from '../../model/heads/dropped.js';
import type { Session } from '../session.js';
import type { Member } from './family.js';
import { remoteLog } from './logs.js';

const FILE = 'kept-commits';

/** Makes it no news that a branch holds these commits, or copies of them. */
export async function noteKept(
  session: Session,
  { member, copies }: Dropped & { member: Member },
  ids: readonly string[],
): Promise<void> {
  const { backend } = session;
  if (ids.length === 0) return;
  const forcePush = lastForcePush((await remoteLog(session, member)).moves);
  const lines = originalsOf(ids, copies).map((id) => `${forcePush} ${id}\n`);
  await backend.storage.append(ownPath(backend, FILE), lines.join(''));
}

/** The commits that were kept after the last force-push among `moves`. */
export async function keptAfter(
  { backend }: Session,
  moves: readonly RemoteMove[],
): Promise<Set<string>> {
  const forcePush = lastForcePush(moves);
  const lines = (await backend.storage.readText(ownPath(backend, FILE)))?.split('\n') ?? [];
  const pairs = lines.map((line) => line.split(' '));
  return new Set(pairs.flatMap(([name, id]) => (name === forcePush ? id : [])));
}
