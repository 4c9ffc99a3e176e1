import type { RemoteListing } from '../../git/backend.js';
import { unique } from '../../model/collections.js';
import { countOnly } from '../ancestry.js';
import type { Session } from '../session.js';
import type { RecordedRemote } from './recorded-remote.js';

/**
 * Fetches those of the commits that the remote still has, and returns the others. That this clone
 * has a commit proves nothing: pushing it could undo a purge.
 */
export async function obtainCommits(
  session: Session,
  remote: RecordedRemote,
  listing: RemoteListing,
  commits: readonly string[],
): Promise<Set<string>> {
  const refs = [...listing.refs.values()];
  const advertised = unique(refs.map(({ object }) => object));
  // Each way gives commits that the remote has, and so has the history of. The cheapest is first.
  const ways: ((missing: string[], here: string[]) => Promise<string[]>)[] = [
    (missing) => remote.fetchIfThere(missing),
    (_, here) => remote.inCommon(here),
    // An older server gives out only what its refs point at.
    () => remote.fetchHistory(advertised).then(() => []),
  ];
  const proven = refs.map(({ peeled }) => peeled);
  let left = unique(commits);
  for (const way of ways) {
    if (left.length === 0) break;
    const missing = await remote.missingAmong(left);
    proven.push(
      ...(await way(
        missing,
        left.filter((id) => !missing.includes(id)),
      )),
    );
    left = await outsideHistory(session, left, await remote.missingAmong(left), proven);
  }
  return new Set(left);
}

async function outsideHistory(
  { backend }: Session,
  commits: readonly string[],
  missing: readonly string[],
  tips: readonly string[],
): Promise<string[]> {
  const outside = [];
  for (const id of commits) {
    if (missing.includes(id) || (await countOnly(backend, id, tips, 1)) > 0) outside.push(id);
  }
  return outside;
}
