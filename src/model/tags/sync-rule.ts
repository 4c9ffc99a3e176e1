// What `tags sync` does with one tag.
import type { WeighedTag } from './live-value.js';
import { REMOVED } from './tag-value.js';

/** `doubtful` is a move that may be stray. */
export type Obstacle = 'alarm' | 'doubtful' | 'conflict';

export type SyncStep =
  | { skips: Obstacle }
  /** `accepts` says that the value goes against the rule, and so is a decision. */
  | { takes: string; accepts: boolean };

/**
 * `isNamed` says that the user has asked for this tag by name.
 *
 *     obstacle            named   the remote      sync
 *     none                                        takes the live value
 *     any                 no                      skips it
 *     any                 yes     has the tag     accepts the remote's value
 *     an alarm            yes     lacks it        accepts the removal
 *     doubt or conflict   yes     lacks it        skips it: there is no value to take
 */
export function planSync(
  { status, value, facts: { heard } }: WeighedTag,
  suspicion: 'alarm' | 'doubtful' | undefined,
  isNamed: boolean,
): SyncStep {
  const obstacle = suspicion ?? (status === 'conflict' ? status : undefined);
  if (obstacle === undefined) return { takes: value, accepts: false };
  const hasValue = heard !== undefined && (heard !== REMOVED || obstacle === 'alarm');
  return isNamed && hasValue ? { takes: heard, accepts: true } : { skips: obstacle };
}
