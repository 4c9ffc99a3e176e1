// What became of the commits that a force-push dropped, judged by their patches.
import { groupBy } from '../collections.js';

/** A commit that is no merge, as far as comparing it with others goes. */
export interface Change {
  id: string;
  /** Its author, author date and subject, which outlive a rebase and an edit. */
  stamp: string;
  message: string;
  authorIsMe: boolean;
  committerIsMe: boolean;
}

/** By commit, an id of its added and removed lines. A commit that changes nothing has none. */
export type Patches = ReadonlyMap<string, string>;

function patchOf({ id, stamp }: Change, patches: Patches): string {
  return patches.get(id) ?? `empty ${stamp}`;
}

/** A commit of my branch, with the dropped commits that it may be a copy of. */
export interface Suspect {
  commit: Change;
  originals: Change[];
}

/**
 * `git rebase origin/main` replays what a force-push has dropped, under new ids. A commit of my
 * branch is such a copy unless a row says otherwise:
 *
 * | the commit                                  | is                          |
 * | ------------------------------------------- | --------------------------- |
 * | has the stamp of no dropped commit          | other work                  |
 * | was committed by someone else               | not of my making            |
 * | was cherry-picked                           | wanted                      |
 * | has another patch than the dropped commit   | edited                      |
 * | is on the remote too, under another id      | the remote's choice as well |
 *
 * `suspectedCopies` applies the first three rows, which need no patches.
 */
export function suspectedCopies(
  own: readonly Change[],
  dropped: readonly Change[],
  pickedTitles: ReadonlySet<string>,
): Suspect[] {
  const byStamp = groupBy(dropped, ({ stamp }) => stamp);
  const titleOf = (message: string): string =>
    message.split('\n', 1)[0].trim().replace(/\s+/g, ' ');
  return own
    .map((commit) => ({ commit, originals: byStamp.get(commit.stamp) ?? [] }))
    .filter(({ commit, originals }) => originals.length > 0 && commit.committerIsMe)
    .filter(({ commit }) => !pickedTitles.has(titleOf(commit.message)));
}

/** By copy, the dropped commits that it is a copy of. `theirs` is what only the remote has. */
export function confirmedCopies(
  suspects: readonly Suspect[],
  theirs: readonly Change[],
  patches: Patches,
): Map<string, string[]> {
  const onRemote = new Set(theirs.map(({ stamp }) => stamp));
  const copies = new Map<string, string[]>();
  for (const { commit, originals } of suspects) {
    const same = originals.filter((other) => patchOf(other, patches) === patchOf(commit, patches));
    if (same.length > 0 && !onRemote.has(commit.stamp)) copies.set(commit.id, idsOf(same));
  }
  return copies;
}

export function idsOf(commits: readonly { id: string }[]): string[] {
  return commits.map(({ id }) => id);
}
