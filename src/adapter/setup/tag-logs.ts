// Git keeps no reflogs for tags unless it is told to.
import { TAGS } from '../../git/refs.js';
import type { Session } from '../session.js';
import { observeTags } from '../tags/journal/observe.js';
import type { Ledger } from './ledger.js';

const LOG_ALL = 'core.logallrefupdates';
const OWN_REFS = 'refs/amalgam/';

export async function startTagLogs(session: Session, ledger: Ledger): Promise<void> {
  if (session.config.get(LOG_ALL) !== 'always') {
    const earlier = await logsUnder(session, TAGS);
    await ledger.note((stored) => (stored.earlierTagLogs ??= earlier));
  }
  await keepGcQuiet(ledger);
  await ledger.setConfig(LOG_ALL, 'always');
}

/**
 * Older Gits print an error for each tag object in a reflog when `gc` looks for unreachable
 * entries. A pattern with only that turned off never expires, and would keep a purged commit for
 * ever, so all entries get the 30 days that Git gives unreachable ones.
 */
export async function keepGcQuiet(ledger: Ledger): Promise<void> {
  for (const prefix of [TAGS, OWN_REFS]) {
    await ledger.setDefault(`gc.${prefix}*.reflogExpire`, '30.days');
    await ledger.setDefault(`gc.${prefix}*.reflogExpireUnreachable`, 'never');
  }
}

export function hasStartedTagLogs({ stored }: Ledger): boolean {
  return LOG_ALL in stored.config;
}

/** Git goes on writing to a reflog that exists, so `gc` would complain of ours for ever. */
export async function removeTagLogs(session: Session, ledger: Ledger): Promise<void> {
  const earlier = new Set(ledger.stored.earlierTagLogs);
  const ofTags = hasStartedTagLogs(ledger)
    ? (await logsUnder(session, TAGS)).filter((ref) => !earlier.has(ref))
    : [];
  // The journal takes over what they tell.
  if (ofTags.length > 0) await observeTags(session, { thorough: true });
  const { storage, layout } = session.backend;
  for (const ref of [...ofTags, ...(await logsUnder(session, OWN_REFS))])
    await storage.remove(`${layout.commonDir}/logs/${ref}`);
}

/** None under reftable, whose Gits have no such trouble. */
async function logsUnder({ backend }: Session, prefix: string): Promise<string[]> {
  const names = await backend.storage.listBelow(`${backend.layout.commonDir}/logs/${prefix}`);
  return names.map((name) => prefix + name);
}
