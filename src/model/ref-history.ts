import type { Claim } from './tag-rule.js';
import { REMOVED } from './tag-value.js';

/**
 * How a ref came to hold a value: `set` in this clone, by a `fetch` or a `push`, `seen` with no
 * reflog to say, `asked` of the remote itself, or `decided` by `tags set --local`.
 */
export const STEP_KINDS = ['set', 'fetch', 'push', 'seen', 'asked', 'decided'] as const;

/** One value that this clone saw a tag hold, here or on a remote. */
export interface Step {
  /** Null when what we knew of a remote no longer holds, because its URL has changed. */
  value: string | null;
  how: (typeof STEP_KINDS)[number];
  /** Steps of a later run happened later. */
  run: number;
  time: number;
  who?: string | undefined;
  /** For `decided`: the other values known then, and the longest history of a tag file. */
  replaces?: string[] | undefined;
  overrules?: number | undefined;
}

export interface RefClaims {
  local: Claim | null;
  remote: Claim | null;
}

/**
 * The claims of this clone's tag and of one remote's. With `pushed`, the local claim is that
 * value on top of this clone's history.
 *
 * Moves count only from when the two last agreed: earlier ones are settled, and this clone may
 * have seen more of them on one side than on the other.
 */
export function refClaims(
  localSteps: readonly Step[],
  remoteSteps: readonly Step[],
  pushed?: string,
): RefClaims {
  const local = [REMOVED];
  const remote = [REMOVED];
  const alsoKnown = new Set<string>();
  let agreed = { local: 0, remote: 0 };
  const move = (values: string[], value: string): void => {
    if (values.at(-1) !== value) values.push(value);
    if (local.at(-1) === remote.at(-1)) {
      agreed = { local: local.length - 1, remote: remote.length - 1 };
    }
  };

  for (const [side, step] of inOrder(localSteps, remoteSteps)) {
    if (step.value === null) continue;
    if (step.how === 'push') alsoKnown.add(step.value);
    if (step.how === 'decided') {
      for (const value of step.replaces ?? []) alsoKnown.add(value);
      move(local, remote[remote.length - 1]);
    }
    move(side === 'local' ? local : remote, step.value);
  }

  let last = localSteps.at(-1);
  if (pushed !== undefined && pushed !== local.at(-1)) {
    move(local, pushed);
    last = undefined;
  }
  // A value that merely arrived by a fetch is nobody's decision to go back to it.
  if (last?.how === 'fetch') agreed = { local: local.length - 1, remote: 0 };

  const value = local[local.length - 1];
  const hasLocalClaim = value !== REMOVED || last?.how === 'decided';
  const hasRemoteClaim = remote.length > 1 && remoteSteps.at(-1)?.value !== null;
  return {
    local: hasLocalClaim
      ? {
          kind: 'ref',
          value,
          history: [...alsoKnown, ...local.slice(0, -1)],
          agreedAt: alsoKnown.size + agreed.local,
          overrules: last?.overrules,
        }
      : null,
    remote: hasRemoteClaim
      ? {
          kind: 'ref',
          value: remote[remote.length - 1],
          history: remote.slice(0, -1),
          agreedAt: agreed.remote,
        }
      : null,
  };
}

/**
 * Interleaves the two sides. Reflogs count in whole seconds, so within a run cause goes before
 * time: a value is on the remote before it is fetched, and here before it is pushed.
 */
function* inOrder(
  local: readonly Step[],
  remote: readonly Step[],
): Generator<['local' | 'remote', Step]> {
  const key = (step: Step): string => `${step.run} ${step.value}`;
  const lastPositions = (steps: readonly Step[]): Map<string, number> =>
    new Map(steps.map((step, position) => [key(step), position]));
  const [lastHere, lastThere] = [lastPositions(local), lastPositions(remote)];
  let [l, r] = [0, 0];
  const isLocalNext = (): boolean => {
    const [here, there] = [local[l], remote[r]];
    if (here.run !== there.run) return here.run < there.run;
    if (here.how === 'fetch') {
      return remote[r - 1]?.value === here.value || (lastThere.get(key(here)) ?? -1) < r;
    }
    if (there.how === 'push') {
      return local[l - 1]?.value !== there.value && (lastHere.get(key(there)) ?? -1) >= l;
    }
    return here.time < there.time || there.how === 'asked';
  };
  while (l < local.length || r < remote.length) {
    if (r === remote.length || (l < local.length && isLocalNext())) yield ['local', local[l++]];
    else yield ['remote', remote[r++]];
  }
}
