// Forwards, until their users have moved to sources.ts.
import type { Session } from '../session.js';
import { TagSources } from './sources.js';

export { readTagSources } from './sources.js';
export const sourcesWithoutFiles = (
  session: Session,
  known: Parameters<typeof TagSources.read>[1],
): Promise<TagSources> => TagSources.read(session, known);
export const withFilesAtHeads = (
  sources: TagSources,
  tips: readonly string[],
): Promise<TagSources> => sources.withFilesAtHeads(tips);
