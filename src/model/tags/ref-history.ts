// Turns the steps of a tag in this clone, and on one remote, into two claims for the tag rule.
//
// A ref's claim is its value and the values before it, starting from "absent" (0). Take a tag
// that both sides have at A. Three things can happen next:
//
//     1. They move it.     2. I move it.       3. They move it, I take that and move it back.
//        here    0 A          here    0 A B       here    0 A B A
//        remote  0 A B        remote  0 A         remote  0 A B
//                                                             ^ the two last agreed here
//
// In 1 the remote knows my value and I don't know its own, so mine is obsolete. 2 is the reverse.
// In 3 each knows the other's, so we count moves since the two last agreed: one here, none there.
// Mine wins. Earlier moves don't count, because we may have seen more of them on one side.
//
// If they remove the tag instead (remote: 0 A 0), mine is obsolete as in 1. But if I then tag A
// again by hand, my tag is fresh: set after I last saw it on the remote. `onTopOf` makes such a
// tag win, as if I had taken their value first.
import { inOrder, isSameTag, type Step } from './ref-steps.js';
import type { Claim } from './tag-rule.js';
import { REMOVED } from './tag-value.js';

export interface RefClaims {
  local: Claim | null;
  remote: Claim | null;
}

/** With `pushed`, the local claim is that value on top of this clone's history. */
export function refClaims(
  localSteps: readonly Step[],
  remoteSteps: readonly Step[],
  pushed?: string,
): RefClaims {
  const local = [REMOVED];
  const remote = [REMOVED];
  /** Values that the local ref never held, but that this clone pushed or overruled. */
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
  // A value that was merely copied from a remote is nobody's decision to go back to it.
  if (last?.how === 'fetch' || last?.byHand === false)
    agreed = { local: local.length - 1, remote: 0 };

  const value = local[local.length - 1];
  const hasLocalClaim = value !== REMOVED || last?.how === 'decided';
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
    remote:
      remote.length > 1
        ? {
            kind: 'ref',
            value: remote[remote.length - 1],
            history: remote.slice(0, -1),
            agreedAt: agreed.remote,
          }
        : null,
  };
}

export interface HandSetTag {
  step: Step;
  /** The remote's value as this clone last saw it before the tag was set. */
  seenBefore: string | undefined;
  /**
   * It is `published` once it has been seen on the remote, `overtaken` once a fetch has brought
   * another commit for it, and `fresh` until then. Our own look at the remote is no fetch.
   */
  fate: 'fresh' | 'published' | 'overtaken';
}

/** The local tag, if a person has chosen its value. */
export function handSetTag(here: readonly Step[], there: readonly Step[]): HandSetTag | undefined {
  const step = here.at(-1);
  if (!step?.byHand || step.value === REMOVED) return undefined;
  const tag: HandSetTag = { step, seenBefore: undefined, fate: 'fresh' };
  let isSet = false;
  for (const [side, other] of inOrder(here, there)) {
    const isAnother = ![REMOVED, step.value, tag.seenBefore].includes(other.value);
    if (side === 'local') isSet = other === step;
    else if (!isSet) tag.seenBefore = other.value ?? undefined;
    else if (isSameTag(other, step)) return { ...tag, fate: 'published' };
    else if (other.how === 'fetch' && isAnother && !isWrittenBefore(other, step))
      tag.fate = 'overtaken';
  }
  return tag;
}

/** A backdated tag seems to have been set before a fetch. The order of the logs' writing tells. */
function isWrittenBefore(a: Step, b: Step): boolean {
  return a.run === b.run && (a.order ?? Infinity) < (b.order ?? 0);
}

export function freshTag(here: readonly Step[], there: readonly Step[]): HandSetTag | undefined {
  const tag = handSetTag(here, there);
  return tag?.fate === 'fresh' ? tag : undefined;
}

/** The claims, as if the local ref had taken each of `known` and then the remote's value. */
export function onTopOf(local: Claim, remote: Claim | null, known: readonly string[]): RefClaims {
  const history = [...local.history, ...known, ...(remote ? [remote.value] : [])];
  return {
    local: { ...local, history, agreedAt: history.length - 1 },
    remote: remote && { ...remote, agreedAt: remote.history.length },
  };
}
