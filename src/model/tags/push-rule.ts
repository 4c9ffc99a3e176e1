// The verdicts on a pushed tag that don't come from weighing claims.
import type { Step } from './ref-steps.js';
import type { NameKind } from './tag-names.js';
import { REMOVED } from './tag-value.js';

export interface TagPush {
  name: string;
  kind: NameKind;
  /** Peeled, as the remote has it now and as it would be. */
  from: string;
  to: string;
  /** For a fixed name that has been published, the value that it must keep. */
  fixed: string | undefined;
}

/** Why the name alone forbids the push; null if it doesn't. */
export function refusalByName(push: TagPush): 'retired' | 'lookalike' | 'fixed' | null {
  const { name, kind, from, to, fixed } = push;
  if (kind === 'retired') return to === REMOVED ? null : 'retired';
  if (from === REMOVED && to !== REMOVED && looksLikeRef(name)) return 'lookalike';
  return fixed !== undefined && to !== fixed ? 'fixed' : null;
}

/** Git would take such a tag for another ref. `git filter-repo` makes them by accident. */
export function looksLikeRef(name: string): boolean {
  return name === 'HEAD' || name.startsWith('refs/');
}

/**
 * Whether whoever deletes the remote's tag has had its value: as a local tag, by their own push,
 * or by their own fetch. If not, the deletion passes only when the commit is in their history.
 */
export function hasHadValue(localSteps: readonly Step[], remoteSteps: readonly Step[]): boolean {
  const value = remoteSteps.at(-1)?.value;
  return (
    localSteps.some((step) => step.value === value) ||
    remoteSteps.some((step) => step.value === value && /^(push|fetch)$/.test(step.how))
  );
}
