// What a hook does about one tag after a pull: ask the remote, follow it, or tell the user.
import type { TagTarget } from '../tag-branch/rule.js';
import type { WeighedTag } from './live-value.js';
import { freshTag } from './ref-history.js';
import { isSameTag, objectOf } from './ref-steps.js';
import type { Alarm } from './tag-alarm.js';
import { lastValue, remoteValue, tagBranchDiffers, type TagFacts } from './tag-facts.js';
import { faultsOn } from './tag-fault.js';
import { REMOVED } from './tag-value.js';

/** What a merge or a rebase has left behind about one tag. */
export interface PullTrace {
  isPull: boolean;
  /** Undefined where the remote's tags are not tracked. */
  hasTrackingRef: boolean | undefined;
  /** Whether `FETCH_HEAD` names it; undefined unless that should name every tag. */
  wasFetched: boolean | undefined;
  /** A push of it has passed the hook, and nothing but the remote can say if it went through. */
  isOffered: boolean;
}

/**
 * Why the journal may be wrong about the remote's tag, so that the remote is worth asking:
 *
 *     gone       its tracking ref is gone, or `FETCH_HEAD` lacks it
 *     copied     it was set by hand to the remote's value; if that still stands, it is not fresh
 *     unplaced   a fetch has brought it, and nothing says from which remote
 *     recorded   the tag branch has a new line for it, with another value than the journal's
 *     offered    we may have pushed it
 */
export function doubtAbout(facts: TagFacts, trace: PullTrace): string | undefined {
  const { here, there, recorded, heard, recordedWhenHeard = 0 } = facts;
  const { isPull, hasTrackingRef, wasFetched, isOffered } = trace;
  const seen = there.at(-1);
  if (seen && seen.value !== REMOVED) {
    if (hasTrackingRef === false || wasFetched === false) return 'gone';
    const fresh = isPull && freshTag(here, there);
    if (fresh && isSameTag(fresh.step, seen)) return 'copied';
  }
  if ((lastValue(here) ?? REMOVED) !== REMOVED) {
    const isUnplaced = here.at(-1)?.how === 'fetch' && remoteValue(facts) === undefined;
    if (isPull && hasTrackingRef === undefined && isUnplaced) return 'unplaced';
    const hasNewLine = heard === undefined && recorded.length > recordedWhenHeard;
    if (hasNewLine && tagBranchDiffers(facts)) return `recorded ${recorded.length}`;
  }
  return isPull && isOffered ? 'offered' : undefined;
}

/**
 * Whether the local ref, which holds `own`, is to take the remote's. Only a floating tag does:
 * if the remote's commit is the only live one, or it has a newer tag object for the same commit.
 */
export function followsRemote({ facts, live }: WeighedTag, own: TagTarget): boolean {
  const { kind, here, there } = facts;
  const theirs = remoteValue(facts);
  if (kind !== 'floating') return false;
  if (theirs !== own.peeled) return live.length === 1 && live[0] === theirs;
  const objects = there.map(objectOf);
  const isOutdated = objects.includes(own.object) && (objects.at(-1) ?? own.object) !== own.object;
  return isOutdated && !freshTag(here, there);
}

/** Undefined if there is nothing to tell. A note is given again only when this text changes. */
export function troubleWith(tag: WeighedTag, alarm: Alarm | undefined): string | undefined {
  if (alarm) return `${alarm.kind} ${alarm.now}`;
  const fault = faultsOn(['local'], tag).at(0);
  return fault && (tag.status === 'conflict' ? tag.live : [fault.held.value, tag.value]).join();
}
