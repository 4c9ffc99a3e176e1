import { commitsAmong } from '../../git/commits.js';
import { BRANCHES } from '../../git/refs.js';
import { remoteTimeLimit } from '../../git/remotes.js';
import { throwIfCallersOwn } from '../../model/errors.js';
import type { Session } from '../session.js';

/**
 * Asks a remote for the tip of its default branch, and fetches that commit without moving a ref.
 * Undefined if the remote doesn't say. The commit is missing here if the fetch has failed.
 */
export async function askDefaultTip(session: Session, url: string): Promise<string | undefined> {
  const { backend, config } = session;
  const seconds = remoteTimeLimit(config);
  const listing = await backend.listRemote(url, seconds).catch(throwIfCallersOwn);
  if (!listing?.head) return undefined;
  const { head, refs } = listing;
  if ((await commitsAmong(backend, [head])).length > 0) return head;
  const branch = [...refs].find(([ref, { peeled }]) => ref.startsWith(BRANCHES) && peeled === head);
  if (branch) await backend.fetchObjects(url, [branch[0]], seconds).catch(throwIfCallersOwn);
  return head;
}
