import { Journal } from '../../adapter/tags/journal.js';
import { TAGS } from '../../git/refs.js';
import type { Hint } from '../../model/errors.js';
import { isRefName, REMOVED } from '../../model/tag-value.js';
import { hint } from '../../model/wording.js';
import type { Session } from '../../adapter/session.js';
import { findPlace } from '../../adapter/tags/remotes.js';
import type { TagChange } from './set.js';

/** The push that publishes a change. The tag goes with its commit, or other clones can't know. */
export function publishHint(session: Session, { names, id, commit }: TagChange): Hint[] {
  const journal = new Journal(session.backend);
  const place = findPlace(session, journal);
  if (!place) return [];
  const tags = names.filter(isRefName).flatMap((name) => {
    const there = journal.valueOf(place.key, name);
    if (id === null)
      return there === REMOVED && journal.memory(place.key, name).steps.length > 0
        ? []
        : [`:${TAGS}${name}`];
    return there === id ? [] : [`${there === REMOVED ? '' : '+'}${TAGS}${name}`];
  });
  const isOnBranch = session.refs.head.branch !== null;
  const refspecs = [...(commit !== null && isOnBranch ? ['HEAD'] : []), ...tags];
  const atomic = refspecs.length > 1 ? ['--atomic'] : [];
  return refspecs.length === 0
    ? []
    : [hint('to publish it', ['git', 'push', ...atomic, place.label, ...refspecs])];
}
