// When a change to a remote's tag is not to be followed until a person has looked at it.
import { isSameTag, valuesOf, type Step } from './ref-steps.js';
import { fileClaim, type Claim } from './tag-rule.js';
import { REMOVED } from './tag-value.js';

/**
 * What a fixed name must stay at: its first published value, unless someone who knew a published
 * value has decided on another. `filed` is the live claim of the tag files, which counts as
 * published if nothing else is known to be. Undefined until the name has been published.
 */
export function fixedClaim(
  filed: Claim | undefined,
  localSteps: readonly Step[],
  publishedValues: readonly string[],
): Claim | undefined {
  const published = publishedValues.filter((value) => value !== REMOVED);
  const first = published.at(0) ?? filed?.value;
  if (first === undefined) return undefined;
  const step = localSteps.findLast(({ how }) => how === 'decided');
  const decided = step && fileClaim([...(step.replaces ?? []), step.value ?? REMOVED]);
  const overrules = (step?.overrules ?? -1) >= (filed?.history.length ?? -1);
  const knowsRemote = (claim: Claim | undefined): boolean =>
    claim !== undefined &&
    [claim.value, ...claim.history].some((value) => value === first || published.includes(value));
  return (overrules ? [decided, filed] : [filed]).find(knowsRemote) ?? fileClaim([first]);
}

/** Whether the remote has left a fixed value, and is not merely waiting for its push. */
export function hasLeft(fixed: Claim, remoteSteps: readonly Step[]): boolean {
  const values = valuesOf(remoteSteps);
  const now = values.at(-1);
  if (now === undefined || now === fixed.value) return false;
  return values.includes(fixed.value) || !fixed.history.includes(now);
}

/** The remote's steps since this clone last pushed or chose the remote's value, that included. */
function sinceAccepted(localSteps: readonly Step[], remoteSteps: readonly Step[]): Step[] {
  const chosen = localSteps.findLast(({ how }) => how === 'set' || how === 'decided');
  const isAccepted = (step: Step): boolean =>
    step.how === 'push' ||
    (step.value === chosen?.value && (chosen.how === 'set' || step.run < chosen.run));
  return remoteSteps.slice(Math.max(0, remoteSteps.findLastIndex(isAccepted)));
}

/** The commits that the remote's tag has moved from without this clone's say, latest first. */
export function movedFrom(localSteps: readonly Step[], remoteSteps: readonly Step[]): string[] {
  const values = valuesOf(sinceAccepted(localSteps, remoteSteps));
  const now = values.pop();
  return now === REMOVED ? [] : values.filter((v) => v !== REMOVED && v !== now).reverse();
}

/** Whether the remote's tag is one that it had lost, and nobody here has put it back or kept it. */
export function hasReturned(localSteps: readonly Step[], remoteSteps: readonly Step[]): boolean {
  const now = remoteSteps.at(-1);
  const gone = remoteSteps.findLastIndex(({ value }) => value === REMOVED);
  if (!now || gone < 0 || now.value === REMOVED) return false;
  const since = remoteSteps.slice(gone + 1);
  const isKept = ({ how, byHand, value, run }: Step): boolean =>
    (how === 'decided' || byHand === true) && value === now.value && run > remoteSteps[gone].run;
  return (
    remoteSteps.slice(0, gone).some((step) => isSameTag(step, now)) &&
    since.every((step) => step.how !== 'push' && isSameTag(step, now)) &&
    !localSteps.some(isKept)
  );
}
