// Turns the state of one tag ref, and its reflog, into what is new to the journal.
import { cursorAfter, isEarlier, positionOf, type ReflogEntry } from './reflog.js';
import type { Step } from './ref-history.js';
import { REMOVED, toTagValue } from './tag-value.js';

/** All that the journal says of one tag in one place. */
export interface RefMemory {
  steps: Step[];
  object: string;
  cursor: string | undefined;
  /** The last word came from the remote itself, so its tracking ref may be behind. */
  asked: boolean;
}

export interface RefChange {
  /** Unpeeled. */
  object: string;
  how: Step['how'];
  entry?: ReflogEntry;
}

export interface RefNews {
  changes: RefChange[];
  cursor: string | undefined;
}

const FETCHED = /^(.*): (?:storing (?:tag|head|ref)|updating tag|fast-forward|forced-update)$/;

/** The command, such as `fetch origin`, if a fetch wrote the entry. */
export function fetchCommandOf(entry: ReflogEntry | undefined): string | undefined {
  return FETCHED.exec(entry?.message ?? '')?.[1];
}

/** `logs` are successive reflogs of the ref: Git deletes a log with its ref. */
export function newsOf(
  memory: RefMemory,
  logs: readonly (readonly ReflogEntry[])[],
  current: string | undefined,
): RefNews {
  const changes: RefChange[] = [];
  let { object, cursor, asked } = memory;
  const moveTo = (next: string, how: Step['how'], entry?: ReflogEntry): void => {
    // When the remote's own word is newer than its tracking ref, it was we who deleted that.
    const isOurCorrection = next === REMOVED && asked;
    if (next !== object)
      changes.push({ object: next, how: isOurCorrection ? 'asked' : how, entry });
    asked &&= next === object || isOurCorrection;
    object = next;
  };
  for (const log of logs) {
    const start = positionOf(log, cursor);
    log.slice(start).forEach((entry, i) => {
      if (start + i === 0) moveTo(toTagValue(entry.before), 'seen', entry);
      moveTo(toTagValue(entry.after), howOf(entry), entry);
    });
    cursor = cursorAfter(log) ?? cursor;
  }
  moveTo(current ?? REMOVED, 'seen');
  return { changes, cursor: current === undefined ? undefined : cursor };
}

function howOf(entry: ReflogEntry): Step['how'] {
  if (entry.message === 'update by push') return 'push';
  return fetchCommandOf(entry) === undefined ? 'set' : 'fetch';
}

/**
 * `git tag -d` takes the tag's log with it. But if the tag was then made anew, after a fetch had
 * brought the remote's value, this clone must have held that value. Returns it.
 */
export function valueLostToDeletion(
  local: readonly RefChange[],
  remote: readonly RefChange[],
): RefChange | undefined {
  const created = local[0]?.how === 'set' ? local[0].entry : undefined;
  if (!created) return undefined;
  const cameEarlier = (entry: ReflogEntry): boolean => isEarlier(entry, created);
  return remote.findLast(({ how, entry }) => how === 'fetch' && entry && cameEarlier(entry));
}
