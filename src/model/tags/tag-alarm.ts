// When a change to a remote's tag is not to be followed until a person has looked at it.
import { isSameTag, valuesOf, type Step } from './ref-steps.js';
import { branchClaims, fixedClaim, lastValue, remoteValue, type TagFacts } from './tag-facts.js';
import { REMOVED } from './tag-value.js';

/**
 * `fixed`: a fixed tag has changed. `stray`: a tag has moved off the remote's branches, as
 * hijacked releases have. `returned`: a tag that was removed is back.
 */
export type AlarmKind = 'fixed' | 'stray' | 'returned';

export interface Alarm {
  kind: AlarmKind;
  was: string;
  now: string;
}

/** A move that nobody here has made or accepted. It is stray if it has left the branches. */
export interface Move {
  kind: 'move';
  /** Latest first. */
  from: string[];
  now: string;
  /**
   * For a floating tag, the one of those that only the tag branch shows. Leaving it gets a warning
   * and no alarm: the new commit may have been on a branch that was squashed and deleted since.
   */
  unseen: string | undefined;
}

/**
 * What the remote's history of a tag gives cause for. With `onlyHeld`, an earlier value on the tag
 * branch counts only if this clone holds it. The first row that fits:
 *
 *     the name is retired                                            nothing
 *     it is fixed, and the remote has left the fixed value           alarm: fixed
 *     it is fixed                                                    nothing
 *     the same tag is back after a removal that no file has          alarm: returned
 *     a branch's tag file has the remote's value                     nothing
 *     it has moved since this clone last pushed or chose its value   a move to judge
 */
export function suspicionOf(facts: TagFacts, onlyHeld: boolean): Alarm | Move | undefined {
  const { kind, here, recorded } = facts;
  const earlier = recordedEarlier(facts, onlyHeld);
  const there = stepsWith(earlier, facts);
  const now = lastValue(there);
  if (now === undefined || kind === 'retired') return undefined;
  const fixed = fixedClaim(facts);
  if (fixed) {
    const awaitsPush = fixed.history.includes(now) && !valuesOf(there).includes(fixed.value);
    return now === fixed.value || awaitsPush ? undefined : { kind: 'fixed', was: fixed.value, now };
  }
  if (there.length < 2) return undefined;

  // Where a file has the removal, weighing the claims shows that the tag has come back.
  const filed = branchClaims(facts);
  const isFiled =
    recorded.length > 0 ||
    filed.some(({ value, history }) => [value, ...history].includes(REMOVED));
  if (kind !== 'floating' && !isFiled && hasReturned(here, there)) {
    return { kind: 'returned', was: REMOVED, now };
  }
  const from = movedFrom(here, there);
  if (from.length === 0 || filed.some(({ value }) => value === now)) return undefined;
  const wasSeen = earlier === lastValue(here) || valuesOf(facts.there).includes(earlier ?? '');
  return { kind: 'move', from, now, unseen: kind === 'floating' && !wasSeen ? earlier : undefined };
}

/** What is known of the commits of the remote's branches. */
export interface Reach {
  onBranch: ReadonlySet<string>;
  /** The remote has just listed its branches, and this clone has them all. */
  isComplete: boolean;
  /** Those that may be on a branch beyond the cut of a shallow clone. */
  beyondCut: ReadonlySet<string>;
}

/** The commit that a stray move has left; null for a harmless move. */
export type MoveVerdict = string | null;

/**
 * `noted` is an earlier verdict on the same move. Undefined if it can't be told.
 *
 *     it was found harmless before                           harmless: branches get deleted
 *     the new commit is on a branch                          harmless
 *     not all the branches are known                         as noted
 *     an old commit is on a branch, the new one surely not   stray
 *     otherwise                                              harmless
 */
export function judgeMove(
  { from, now }: Move,
  { onBranch, isComplete, beyondCut }: Reach,
  noted: MoveVerdict | undefined,
): MoveVerdict | undefined {
  if (noted === null || onBranch.has(now)) return null;
  if (!isComplete) return noted;
  return beyondCut.has(now) ? null : (from.find((id) => onBranch.has(id)) ?? null);
}

/** The recorded value that this clone holds, or else the last one before the remote's. */
function recordedEarlier(facts: TagFacts, onlyHeld: boolean): string | undefined {
  const { recorded, here } = facts;
  const theirs = remoteValue(facts);
  const earlier = recorded.filter((value) => value !== theirs && value !== REMOVED);
  // A line that repeats the remote's value says that the team has accepted it.
  const isAccepted = recorded.at(-1) === theirs && recorded.at(-2) === theirs;
  const held = earlier.find((value) => value === lastValue(here));
  return held ?? (isAccepted || onlyHeld ? undefined : earlier.at(-1));
}

/** The remote's steps, with what only its tag branch shows before and after them. */
function stepsWith(earlier: string | undefined, facts: TagFacts): readonly Step[] {
  const { there, recorded } = facts;
  if (recorded.length === 0) return there;
  const step = (value: string | undefined, run: number): Step[] =>
    value === undefined ? [] : [{ value, how: 'asked', run, time: 0 }];
  const theirs = remoteValue(facts);
  return [
    ...(there.some(({ value }) => value === earlier) ? [] : step(earlier, 0)),
    ...there,
    ...(theirs === lastValue(there) ? [] : step(theirs, Infinity)),
  ];
}

/** The commits that the remote has had since this clone last pushed or chose its value. */
function movedFrom(here: readonly Step[], there: readonly Step[]): string[] {
  const chosen = here.findLast(({ how }) => how === 'set' || how === 'decided');
  const isAccepted = (step: Step): boolean =>
    step.how === 'push' ||
    (step.value === chosen?.value && (chosen.how === 'set' || step.run < chosen.run));
  const values = valuesOf(there.slice(Math.max(0, there.findLastIndex(isAccepted))));
  const now = values.pop();
  return now === REMOVED ? [] : values.filter((v) => v !== REMOVED && v !== now).reverse();
}

/** Whether the remote's tag is one that it had lost, and nobody here has put it back or kept it. */
function hasReturned(here: readonly Step[], there: readonly Step[]): boolean {
  const now = there.at(-1);
  const gone = there.findLastIndex(({ value }) => value === REMOVED);
  if (!now || gone < 0 || now.value === REMOVED) return false;
  const isKept = ({ how, byHand, value, run }: Step): boolean =>
    (how === 'decided' || byHand === true) && value === now.value && run > there[gone].run;
  return (
    there.slice(0, gone).some((step) => isSameTag(step, now)) &&
    there.slice(gone + 1).every((step) => step.how !== 'push' && isSameTag(step, now)) &&
    !here.some(isKept)
  );
}
