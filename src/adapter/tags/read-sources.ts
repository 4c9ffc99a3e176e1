import type { Session } from '../session.js';
import { observeTags, warnOfDamage } from './observe.js';
import { findPlace } from './remotes.js';
import { TagBook } from './sources.js';
import { tagFilePath, tagFilesAtHeads } from './tag-files.js';

/** The tag files at the heads, this clone's tags, and what is known of the default remote's. */
export async function readTagSources(session: Session): Promise<TagBook> {
  const path = tagFilePath(session);
  const journal = await observeTags(session, { thorough: true });
  warnOfDamage(session, journal);
  const files = await tagFilesAtHeads(session, path);
  return new TagBook(session, path, files, journal, findPlace(session, journal));
}
