import type { Session } from '../../../adapter/session.js';
import { Journal } from '../../../adapter/tags/journal/journal.js';
import { fetchedTagBranch } from '../../../adapter/tags/files/tag-branch-file.js';
import { findTagRemote } from '../../../adapter/tags/remote/remotes.js';
import { TAGS } from '../../../git/refs.js';
import type { Hint } from '../../../model/errors.js';
import { isRefName, REMOVED } from '../../../model/tags/tag-value.js';
import { hint } from '../../../model/wording.js';
import type { TagChange } from './decide.js';
import { settleCommand } from '../hints.js';

/** The push that publishes a change. The tag goes with its commit, or other clones can't know. */
export async function publishHint(
  session: Session,
  { names, id, commit, pushed }: TagChange,
): Promise<Hint[]> {
  if (pushed !== undefined) return [];
  const journal = await Journal.open(session.backend);
  const remote = await findTagRemote(session, journal);
  if (!remote) return [];
  const unpublished = names.filter(isRefName).filter((name) => {
    const there = journal.memory(remote.key, name).steps.at(-1);
    const object = session.refs.all.get(TAGS + name)?.object;
    // A remote that has been listed and never showed the tag has nothing to remove.
    if (id === null) return there ? there.value !== REMOVED : !journal.addresses.has(remote.key);
    return there?.value !== id || (there.listed ?? there.object ?? object) !== object;
  });
  const carriesDecision = commit !== null && session.refs.head.branch !== null;
  if (
    !carriesDecision &&
    unpublished.length > 0 &&
    fetchedTagBranch(session, remote) !== undefined
  ) {
    const commands = unpublished.map((name) => settleCommand(name, id ?? REMOVED, ['--push']));
    return [hint('to publish it', ...commands)];
  }
  const tags = unpublished.map((name) => {
    const isThere = (journal.valueOf(remote.key, name) ?? REMOVED) !== REMOVED;
    return `${id === null ? ':' : isThere ? '+' : ''}${TAGS}${name}`;
  });
  const refspecs = [...(carriesDecision ? ['HEAD'] : []), ...tags];
  const atomic = refspecs.length > 1 ? ['--atomic'] : [];
  return refspecs.length === 0
    ? []
    : [hint('to publish it', ['git', 'push', ...atomic, remote.label, ...refspecs])];
}
