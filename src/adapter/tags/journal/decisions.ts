import { TAGS } from '../../../git/refs.js';
import { unique } from '../../../model/collections.js';
import type { Claim } from '../../../model/tags/tag-rule.js';
import type { Session } from '../../session.js';
import { now, type Journal, type TagEntry } from './journal.js';

export interface Decision {
  name: string;
  value: string;
  /** All that it overrules. */
  claims: readonly Claim[];
}

/** Makes values the only live ones for this clone. `byHand` unless they are the remote's own. */
export async function noteDecisions(
  { refs }: Session,
  journal: Journal,
  decisions: readonly Decision[],
  byHand: boolean,
): Promise<void> {
  await journal.update(() =>
    decisions.map(({ name, value, claims }): TagEntry => {
      const files = claims.filter(({ kind }) => kind === 'file');
      return {
        time: now(),
        name,
        value,
        how: 'decided',
        byHand: byHand || undefined,
        object: refs.all.get(TAGS + name)?.object,
        replaces: unique(claims.map((claim) => claim.value)).filter((other) => other !== value),
        overrules:
          files.length > 0 ? Math.max(...files.map(({ history }) => history.length)) : undefined,
      };
    }),
  );
  if (journal.writeError) throw journal.writeError;
}
