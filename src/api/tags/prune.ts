import type { Session } from '../../adapter/session.js';
import { askForTags, unlessUnreachable } from '../../adapter/tags/remote/ask-remote.js';
import { observeTags } from '../../adapter/tags/journal/observe.js';
import { configuredRemotes, trackingPrefix } from '../../adapter/tags/remote/remotes.js';
import { expireTagLogs, REPLACED_TAGS } from '../../adapter/tags/tidy.js';
import { withLock } from '../../git/lock.js';

export interface PruneResult {
  /** The refs of ours that were deleted. */
  dropped: string[];
}

/** Lets go of all that we keep of earlier tag values, so that `git gc` can delete their commits. */
export function pruneTags(session: Session): Promise<PruneResult> {
  return withLock(session.backend, 'tags', async () => {
    await session.rereadRefs();
    const before = [...session.refs.all.keys()].filter((ref) => ref.startsWith('refs/amalgam/'));
    const journal = await observeTags(session, { thorough: true });
    if (journal.writeError) throw journal.writeError;
    for (const remote of configuredRemotes(session, journal)) {
      if (trackingPrefix(remote.configured) === undefined) continue;
      const answer = await askForTags(session, journal, remote).catch(unlessUnreachable);
      if (!answer)
        session.warn(`can't reach ${remote.label}, so the tracking refs of its tags stay`);
    }
    const copies = [...session.refs.under(REPLACED_TAGS).keys()];
    await session.backend.updateRefs(
      copies.map((name) => ({ ref: REPLACED_TAGS + name, to: null })),
      'amalgam tags prune',
    );
    await session.rereadRefs();
    await expireTagLogs(session);
    return { dropped: before.filter((ref) => !session.refs.all.has(ref)) };
  });
}
