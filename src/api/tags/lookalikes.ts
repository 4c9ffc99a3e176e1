import type { RemoteListing } from '../../git/backend.js';
import type { Journal } from '../../adapter/tags/journal.js';
import { BRANCHES, REMOTE_BRANCHES, TAGS } from '../../git/refs.js';
import { groupBy, once } from '../../model/collections.js';
import type { Session } from '../../adapter/session.js';
import type { Place } from '../../adapter/tags/remotes.js';

/** Gives the warnings for a new tag whose name is easily taken for another. */
export function lookalikeWarnings(
  { refs }: Session,
  journal: Journal,
  place: Place,
  listing: RemoteListing | undefined,
  pushed: readonly string[],
): (name: string) => string[] {
  const bySpelling = once(() => {
    const remote = journal.presentNames(place.key);
    return groupBy([...refs.under(TAGS).keys(), ...remote, ...pushed], (name) =>
      name.toLowerCase(),
    );
  });
  return (name) => {
    const twin = bySpelling()
      .get(name.toLowerCase())
      ?.find((other) => other !== name);
    const isBranch =
      refs.all.has(BRANCHES + name) ||
      refs.all.has(`${REMOTE_BRANCHES}${place.remote?.name}/${name}`) ||
      listing?.refs.has(BRANCHES + name);
    return [
      ...(twin === undefined ? [] : [`tag "${name}" differs from tag "${twin}" only by case`]),
      ...(isBranch ? [`tag "${name}" has the name of a branch`] : []),
    ];
  };
}
