// After a pull, a floating tag follows the remote unless it is fresh.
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
import { followsRemote } from '../../../model/tags/pull-rule.js';
import { handSetTag } from '../../../model/tags/ref-history.js';
import { remoteValue } from '../../../model/tags/tag-facts.js';
import { REMOVED } from '../../../model/tags/tag-value.js';

/** Takes the remote's own objects. `ask` is called only for those that no tracking ref has. */
export async function followRemote(
  sources: TagSources,
  names: readonly string[],
  ask: () => Promise<RemoteAnswer | undefined>,
): Promise<void> {
  const { session, remote, parts } = sources;
  const prefix = trackingPrefix(remote?.configured);
  const targets = new Map<string, string | null>();
  const toFetch = new Map<string, string>();
  for (const name of names.filter((one) => parts.kinds.kindOf(one) === 'floating')) {
    const [tag, own] = [await sources.weigh(name), session.refs.all.get(TAGS + name)];
    if (!own || !followsRemote(tag, own)) continue;
    const value = remoteValue(tag.facts);
    const tracked = prefix === undefined ? undefined : session.refs.all.get(prefix + name);
    const target = tracked?.peeled === value ? tracked : (await ask())?.tags.get(name);
    if (target === undefined || (target?.peeled ?? REMOVED) !== value) continue;
    targets.set(name, target?.object ?? null);
    if (target) toFetch.set(TAGS + name, target.object);
  }
  if (!remote || targets.size === 0) return;
  const missing = await fetchMissing(session, remote, toFetch).catch(unlessUnreachable);
  const had = [...targets].filter(([, object]) => missing && !missing.has(object ?? ''));
  // A moved tag's reflog has its old value. A deletion, or a move that I never pushed, gets a copy.
  const needsCopy = (name: string): boolean => {
    const { here, there } = sources.facts(name);
    return targets.get(name) === null || handSetTag(here, there)?.fate === 'overtaken';
  };
  await moveLocalTags(session, new Map(had), SYNC_REASON, needsCopy).catch((error: unknown) => {
    // Someone is changing the tag at this moment, and a note will say how it stands.
    if (!(error instanceof AmalgamError) || error.code !== 'refused') throw error;
  });
  await observeTags(session, { journal: parts.journal });
}
