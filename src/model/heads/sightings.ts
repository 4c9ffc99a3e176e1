// isomorphic-git writes no reflogs. What the library has seen of a branch stands in for one.
import type { ReflogEntry } from '../reflog.js';
import { PUSH } from './branch-logs.js';

export interface Sighting {
  time: number;
  /** `offered` is a push that was checked. It becomes `pushed` once the branch is seen to have it. */
  how: 'seen' | 'offered' | 'pushed';
  id: string;
}

/** As long as Git keeps a reflog entry. */
const KEPT_SECONDS = 90 * 86_400;

/** The push that was last checked, if the branch has not been seen to move since. */
export function openOffer(sightings: readonly Sighting[]): Sighting | undefined {
  const last = sightings.at(-1);
  return last?.how === 'offered' ? last : undefined;
}

/**
 * Adds a sighting of the branch at `id`. `holdsOffer` says that `id` has the open offer's commit.
 *
 * | the branch is                         | noted as                      |
 * | ------------------------------------- | ----------------------------- |
 * | where it was                          | nothing                       |
 * | at the offered commit                 | `pushed`                      |
 * | beyond the offered commit             | `pushed`, and then `seen`     |
 * | anywhere else                         | `seen`; the offer has failed  |
 */
export function afterSighting(
  sightings: readonly Sighting[],
  { id, time }: Omit<Sighting, 'how'>,
  holdsOffer: boolean,
): readonly Sighting[] {
  const known = sightings.filter(({ how }) => how !== 'offered');
  if (known.at(-1)?.id === id) return sightings;
  const offer = openOffer(sightings);
  if (offer && holdsOffer) known.push({ ...offer, how: 'pushed' });
  if (known.at(-1)?.id !== id) known.push({ time, how: 'seen', id });
  // A value matters for as long as the move away from it is recent.
  return known.filter((_, i) => (known[i + 1]?.time ?? time) > time - KEPT_SECONDS);
}

/**
 * A reflog with the moves that Git did not log. Any of a remote's may have been forced, unless it
 * was my push. For a branch of mine they count only where Git has logged nothing.
 */
export function withSightings(
  ref: string,
  log: ReflogEntry[],
  sightings: readonly Sighting[],
): ReflogEntry[] {
  const isMine = ref.startsWith('refs/heads/');
  if (sightings.length === 0 || (isMine && log.length > 0)) return log;
  const known = sightings.filter(({ how }) => how !== 'offered');
  const entries = known.map(({ time, how, id }, i) => ({
    before: known[i - 1]?.id ?? '0',
    after: id,
    who: '',
    time,
    message: isMine ? 'seen' : how === 'pushed' ? PUSH : 'seen: forced-update',
  }));
  if (isMine) return entries;
  const logged = new Set(log.map(({ after }) => after));
  const unlogged = entries.slice(1).filter(({ after }) => !logged.has(after));
  return unlogged.length === 0 ? log : [...log, ...unlogged].sort((a, b) => a.time - b.time);
}
