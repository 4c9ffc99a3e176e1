// Turns the state of one tag ref, and its reflog, into what is new to the journal.
import type { Step } from './ref-steps.js';
import { cursorAfter, isEarlier, positionOf, type ReflogEntry } from '../reflog.js';
import { NULL_ID, toTagValue } from './tag-value.js';

/** The reason in the reflog when one of our commands copies a value into a local tag. */
export const SYNC_REASON = 'amalgam tags sync';

/** How a ref in this clone stood when it was last read. */
export interface RefState {
  /** Unpeeled; the null id if there was no ref. */
  object: string;
  /** How far its reflog has been read. */
  cursor: string | undefined;
}

export interface RefChange {
  /** Unpeeled; the null id for a deletion. */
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

/** The options of `git pull` and `git fetch` whose value may be the next word. */
const TAKES_VALUE =
  /^-[a-np-rt-z46]*[sXo]$|^--(strategy|cleanup|depth|deepen|shallow-[se]|upload-p|refmap|negotiation-|server-o|jobs|filter|submodule-p)[\w-]*$/;

/** The remote and the refspecs in a command line such as `pull -X theirs origin main`. */
export function operandsOf(command: string): string[] {
  const words = command.split(' ');
  // A number is the value of `-j`. A rebase adds a word in brackets, such as `(finish)`.
  const isOperand = (word: string, i: number): boolean =>
    i > 0 && !/^(-|\d+$|\(\w+\)$)/.test(word) && !TAKES_VALUE.test(words[i - 1]);
  return words.filter(isOperand);
}

/** Whether a person chose the value. "push" is someone else's push into this repository. */
export function isByHand({ how, entry }: RefChange): boolean {
  return how === 'set' && entry?.message !== SYNC_REASON && entry?.message !== 'push';
}

/** `logs` are successive reflogs of the ref: Git deletes a log with its ref. */
export function newsOf(
  state: RefState,
  logs: readonly (readonly ReflogEntry[])[],
  current: string | undefined,
): RefNews {
  const changes: RefChange[] = [];
  let { object, cursor } = state;
  const moveTo = (next: string, how: Step['how'], entry?: ReflogEntry): void => {
    if (next !== object) changes.push({ object: next, how, entry });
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
  moveTo(current ?? NULL_ID, 'seen');
  return { changes, cursor: current === undefined ? undefined : cursor };
}

function howOf(entry: ReflogEntry): Step['how'] {
  if (entry.message === 'update by push') return 'push';
  const command = fetchCommandOf(entry);
  if (command === undefined) return 'set';
  // The user has seen nothing of what our own fetch brings.
  return / --refmap= .*--stdin /.test(command) ? 'asked' : 'fetch';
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
  const broughtTags = (entry: ReflogEntry): boolean => !/ (--no-tags|-n)\b/.test(entry.message);
  return remote.findLast(
    ({ how, entry }) => how === 'fetch' && entry && broughtTags(entry) && isEarlier(entry, created),
  );
}
