import { taggedObject } from '../../git/tag-content.js';
import { copyPath } from '../../model/tag-branch/format.js';
import type { Session } from '../session.js';
import { readFiles } from './read.js';

/** Makes a tag object anew from its copy at `tip`, bit for bit. False if there is no true copy. */
export async function restoreTagObject(
  session: Session,
  tip: string,
  id: string,
): Promise<boolean> {
  const [content] = (await readFiles(session, tip, [copyPath(id)])).values();
  if (content === undefined) return false;
  if ((await session.backend.writeObject('tag', content)) !== id) return false;
  const inner = taggedObject(content);
  return !inner.isTag || restoreTagObject(session, tip, inner.id);
}
