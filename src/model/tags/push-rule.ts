// The verdict on one tag of a push.
import type { TagTarget } from '../tag-branch/rule.js';
import type { WeighedTag } from './live-value.js';
import { fixedClaim, remoteValue, type TagFacts } from './tag-facts.js';
import { faultOf, refValue, type Fault } from './tag-fault.js';
import { looksLikeRef, REMOVED } from './tag-value.js';

/** One line of what Git gives `pre-push`. An id of zeros means no ref. */
export interface PushedRef {
  localId: string;
  remoteRef: string;
  remoteId: string;
}

export interface PushedTag {
  name: string;
  /** Null for a deletion. */
  to: TagTarget | null;
  /** What the remote holds: null for nothing, undefined if it has not said. */
  from: TagTarget | null | undefined;
}

/** What a push that passes does to the remote's tag. */
export type Passage = 'keeps' | 'creates' | 'moves' | 'retags' | 'deletes';

/**
 * `tag` is weighed with the pushed value. `hasCommit` says that the commit which `unseenValue`
 * names is in this clone's history. The first row that fits:
 *
 *     the push                                                      is
 *     changes nothing                                               passed
 *     sets a retired name                                           refused: retired
 *     creates `HEAD` or `refs/…`                                    refused: lookalike
 *     moves, deletes or reuses a published fixed name               refused: fixed
 *     deletes a value that this clone never had, nor its commit     refused: unseen
 *     deletes any other, or puts another tag object on the commit   passed
 *     sets the only live value                                      passed
 *     sets any other                                                refused: see `faultOf`
 */
export function judgePush(push: PushedTag, tag: WeighedTag, hasCommit: boolean): Fault | Passage {
  const { name, from, to } = push;
  const { facts } = tag;
  const [value, theirs] = [to?.peeled ?? REMOVED, valueBefore(push, facts)];
  const fixed = fixedClaim(facts)?.value;
  const refused = (reason: Fault['reason'], ...rivals: string[]): Fault => ({
    reason,
    held: refValue('local', value),
    rivals: rivals.map((rival) => refValue('remote', rival)),
  });

  if (from !== undefined && to?.object === from?.object) return 'keeps';
  if (to && facts.kind === 'retired') return refused('retired');
  if (to && theirs === REMOVED && looksLikeRef(name)) return refused('lookalike');
  if (fixed !== undefined && value !== fixed) return refused('fixed', fixed);
  if (unseenValue(push, facts) !== undefined && !hasCommit) return refused('unseen', theirs);
  if (!to) return 'deletes';
  if (value === theirs) return from ? 'retags' : 'keeps';
  const mine = tag.claims.find(({ source }) => source === 'local') ?? refValue('local', value);
  const fault = fixed === undefined ? faultOf(mine, tag) : undefined;
  return fault ?? (theirs === REMOVED ? 'creates' : 'moves');
}

/**
 * The value that the push deletes, if this clone has never held, pushed or fetched it. What only
 * our own look at the remote has brought was not seen by anyone.
 */
export function unseenValue(push: PushedTag, facts: TagFacts): string | undefined {
  const { kind, here, there, recorded } = facts;
  const theirs = valueBefore(push, facts);
  if (push.to || theirs === REMOVED || kind === 'retired' || kind === 'floating') return undefined;
  const isSeen =
    here.some(({ value }) => value === theirs) ||
    there.some(({ value, how }) => value === theirs && (how === 'push' || how === 'fetch'));
  const isDecided = recorded.at(-2) === theirs && recorded.at(-1) === REMOVED;
  return isSeen || isDecided ? undefined : theirs;
}

function valueBefore({ from }: PushedTag, facts: TagFacts): string {
  return (from === undefined ? remoteValue(facts) : from?.peeled) ?? REMOVED;
}

/**
 * The conflict that a push of branches adds among the remote's tag files, as they stand `before`
 * and `after` it. One that is there already counts only if it grows. `tips` are the pushed commits.
 */
export function addedConflict(
  before: WeighedTag,
  after: WeighedTag,
  tips: ReadonlySet<string>,
): Fault | undefined {
  const { status, live, facts } = after;
  const wasInConflict = before.status === 'conflict' && before.claims.length > 0;
  if (status !== 'conflict' || (wasInConflict && live.length <= before.live.length))
    return undefined;
  const standing = facts.files.filter(({ value }) => live.length === 0 || live.includes(value));
  const held = standing.find(({ head }) => tips.has(head)) ?? standing[0];
  return { reason: 'conflict', held, rivals: standing.filter(({ value }) => value !== held.value) };
}
