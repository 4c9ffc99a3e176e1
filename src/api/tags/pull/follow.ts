// After a pull, a floating tag that was not moved here follows the remote.
import {
  fetchMissing,
  unlessUnreachable,
  type RemoteAnswer,
} from '../../../adapter/tags/remote/ask-remote.js';
import { moveLocalTags } from '../../../adapter/tags/local-refs.js';
import { observeTags } from '../../../adapter/tags/journal/observe.js';
import { trackingPrefix } from '../../../adapter/tags/remote/remotes.js';
import type { TagSources } from '../../../adapter/tags/sources.js';
import { TAGS } from '../../../git/refs.js';
import { AmalgamError } from '../../../model/errors.js';
import { SYNC_REASON } from '../../../model/tags/ref-changes.js';
import { freshTag } from '../../../model/tags/ref-history.js';
import { objectOf } from '../../../model/tags/ref-steps.js';
import { REMOVED } from '../../../model/tags/tag-value.js';

/** The floating tags whose live value is the remote's, and which hold another or an older object. */
export async function tagsToFollow(sources: TagSources): Promise<string[]> {
  const names: string[] = [];
  for (const [name, own] of sources.session.refs.under(TAGS)) {
    if (sources.kindOf(name) !== 'floating') continue;
    const [theirs, steps] = [sources.remoteValue(name), sources.remoteSteps(name)];
    if (theirs === undefined) continue;
    if (theirs === own.peeled) {
      const objects = steps.map(objectOf);
      const isOutdated =
        objects.includes(own.object) && (objects.at(-1) ?? own.object) !== own.object;
      if (isOutdated && !freshTag(sources.localSteps(name), steps)) names.push(name);
    } else if ((await sources.resolve(name)).live.join() === theirs) names.push(name);
  }
  return names;
}

/** Takes the remote's own objects. `ask` is called only for those that no tracking ref has. */
export async function followRemote(
  sources: TagSources,
  names: readonly string[],
  ask: () => Promise<RemoteAnswer | undefined>,
): Promise<void> {
  const { session, remote, parts } = sources;
  if (!remote || names.length === 0) return;
  const prefix = trackingPrefix(remote.configured);
  const targets = new Map<string, string | null>();
  const toFetch = new Map<string, string>();
  for (const name of names) {
    const value = sources.remoteValue(name);
    const tracked = prefix === undefined ? undefined : session.refs.all.get(prefix + name);
    const target = tracked?.peeled === value ? tracked : (await ask())?.tags.get(name);
    if (target === undefined || (target?.peeled ?? REMOVED) !== value) continue;
    targets.set(name, target?.object ?? null);
    if (target) toFetch.set(TAGS + name, target.object);
  }
  const missing = await fetchMissing(session, remote, toFetch).catch(unlessUnreachable);
  const had = [...targets].filter(([, object]) => missing && !missing.has(object ?? ''));
  // A moved tag's reflog has its old value. A deleted tag's goes with it, so that needs a copy.
  await moveLocalTags(
    session,
    new Map(had),
    SYNC_REASON,
    (name) => targets.get(name) === null,
  ).catch((error: unknown) => {
    // Someone is changing the tag at this moment, and a note will say how it stands.
    if (!(error instanceof AmalgamError) || error.code !== 'refused') throw error;
  });
  await observeTags(session, { journal: parts.journal });
}
