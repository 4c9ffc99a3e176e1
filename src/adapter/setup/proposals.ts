import { TAGS } from '../../git/refs.js';
import { proposeSettings, type Proposal } from '../../model/setup/proposals.js';
import type { Session } from '../session.js';
import { settingsOf, TEAM_FILE } from '../settings.js';

/** None where a name has been declared fixed or floating, even in a file yet to be committed. */
export async function proposedSettings(session: Session): Promise<Proposal[]> {
  const { storage, layout } = session.backend;
  const tags = [...session.refs.under(TAGS)].map(([name, { peeled }]) => [name, peeled] as const);
  const proposals = proposeSettings(new Map(tags));
  if (proposals.length === 0) return [];
  const settings = await settingsOf(session);
  const draft = layout.workTree && (await storage.readText(`${layout.workTree}/${TEAM_FILE}`));
  const isDeclared =
    ['fixedTag', 'floatingTag'].some((key) => settings.get(`amalgam.${key}`) !== undefined) ||
    /^\s*(fixed|floating)Tag\b/im.test(draft ?? '');
  return isDeclared ? [] : proposals;
}
