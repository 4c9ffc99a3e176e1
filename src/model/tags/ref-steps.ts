// What the journal knows of one tag ref, here or on a remote, is a list of steps.
import { isEarlier } from '../reflog.js';

/**
 * How a ref came to hold a value: `set` in this clone, by a `fetch` or a `push`, `seen` with no
 * reflog to say, `asked` of the remote itself, or `decided` by one of our commands.
 */
export const STEP_KINDS = ['set', 'fetch', 'push', 'seen', 'asked', 'decided'] as const;

/** One value that this clone saw a tag hold. */
export interface Step {
  /** Peeled. Null when a remote gets a new address: what came before was another repository's. */
  value: string | null;
  how: (typeof STEP_KINDS)[number];
  /** Steps of a later run happened later. */
  run: number;
  /** For a push that we heard of only later: the run after which it was made. */
  since?: number | undefined;
  time: number;
  /** As in a reflog entry. */
  order?: number | undefined;
  who?: string | undefined;
  /** Whether a person chose this value, or we copied it. The first release didn't say. */
  byHand?: boolean | undefined;
  /** What the ref in this clone held afterwards, unpeeled. */
  object?: string | undefined;
  /** What the remote itself said that it holds, unpeeled. */
  listed?: string | undefined;
  /** For `decided`: the other values known then, and the longest history of a tag file. */
  replaces?: string[] | undefined;
  overrules?: number | undefined;
}

/** The tag object, or the commit of a lightweight tag. Older journals don't always have it. */
export function objectOf(step: Step): string | undefined {
  return step.listed ?? step.object;
}

export function lastObject(steps: readonly Step[]): string | undefined {
  const last = steps.at(-1);
  return last && objectOf(last);
}

/** Whether two steps are of the same tag, object and all, as far as can be told. */
export function isSameTag(a: Step, b: Step): boolean {
  return a.value === b.value && (objectOf(a) ?? objectOf(b)) === (objectOf(b) ?? objectOf(a));
}

/** The values, without repeats in a row. */
export function valuesOf(steps: readonly Step[]): string[] {
  return steps.flatMap(({ value }, i) =>
    value === null || value === steps[i - 1]?.value ? [] : [value],
  );
}

/**
 * Merges the two lists into the order of events. Reflogs count in whole seconds, by a clock that
 * can be overridden. So within one run, cause goes before time: a value is on the remote before
 * it is fetched, and here before it is pushed.
 */
export function* inOrder(
  local: readonly Step[],
  remote: readonly Step[],
): Generator<['local' | 'remote', Step]> {
  const runOf = ({ run, since }: Step): number => (since === undefined ? run : since + 0.5);
  let [l, r] = [0, 0];
  const comesLater = (steps: readonly Step[], from: number, step: Step): boolean => {
    for (let i = from; i < steps.length && steps[i].run === step.run; i++) {
      if (isSameTag(steps[i], step)) return true;
    }
    return false;
  };
  const isLocalNext = (): boolean => {
    const [here, there] = [local[l], remote[r]];
    if (runOf(here) !== runOf(there)) return runOf(here) < runOf(there);
    if (here.how === 'fetch') {
      return remote[r - 1]?.value === here.value || !comesLater(remote, r, here);
    }
    if (there.how !== 'push') return isEarlier(here, there) || there.how === 'asked';
    const isHeld = l > 0 && isSameTag(local[l - 1], there);
    return comesLater(local, l, there) && (!isHeld || isEarlier(here, there));
  };
  while (l < local.length || r < remote.length) {
    if (r === remote.length || (l < local.length && isLocalNext())) yield ['local', local[l++]];
    else yield ['remote', remote[r++]];
  }
}
