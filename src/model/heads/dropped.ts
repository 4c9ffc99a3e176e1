// What became of the commits that a force-push dropped, judged by their patches.
import { groupBy } from '../collections.js';
import type { CommitRange } from './heads.js';

/** A commit that is no merge, as far as comparing it with others goes. */
export interface Change {
  id: string;
  /** Its author, author date and subject, which outlive a rebase and an edit. */
  stamp: string;
  authored: number;
  message: string;
  authorIsMe: boolean;
  committerIsMe: boolean;
}

/** By commit, an id of its added and removed lines. A commit that changes nothing has none. */
export type Patches = ReadonlyMap<string, string>;

function patchOf({ id, stamp }: Change, patches: Patches): string {
  return patches.get(id) ?? `empty ${stamp}`;
}

/** Those of `these` whose patch none of `those` has. */
export function withoutTwins(
  these: readonly Change[],
  those: readonly Change[],
  patches: Patches | null,
): Change[] {
  if (patches === null) return [...these];
  const there = new Set(those.map((change) => patchOf(change, patches)));
  return these.filter((change) => !there.has(patchOf(change, patches)));
}

export interface Loss {
  lost: string[];
  /** The lost commits that are mine. */
  mine: string[];
  /** False if patches could not be compared, so that every commit counts as lost. */
  isCompared: boolean;
}

/**
 * | of the added commits                 | the dropped commit is        |
 * | ------------------------------------ | ---------------------------- |
 * | one has its patch                    | not lost                     |
 * | one has its author, date and subject | lost, but edited on purpose  |
 * | none has either                      | lost, and mine if I wrote it |
 */
export function lossOf(
  dropped: readonly Change[],
  added: readonly Change[],
  patches: Patches | null,
): Loss {
  const lost = withoutTwins(dropped, added, patches);
  const edited = new Set(added.map(({ stamp }) => stamp));
  const mine = lost.filter(({ authorIsMe, stamp }) => authorIsMe && !edited.has(stamp));
  return { lost: idsOf(lost), mine: idsOf(mine), isCompared: patches !== null };
}

export type ForcePushKind = 'rebased' | 'lost' | 'lost-mine';

/**
 * | the dropped commits         | kind        | the hook says            | the first hint  |
 * | --------------------------- | ----------- | ------------------------ | --------------- |
 * | none is lost                | `rebased`   | rebased                  | `update --onto` |
 * | some are lost, none of mine | `lost`      | force-pushed             | `update --onto` |
 * | some of mine are lost       | `lost-mine` | force-pushed, "of yours" | only shows them |
 */
export function kindOf({ lost, mine }: { lost: number; mine: number }): ForcePushKind {
  return mine > 0 ? 'lost-mine' : lost > 0 ? 'lost' : 'rebased';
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
 * | is on the remote, message and patch alike   | the remote's choice as well |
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
  const keyOf = (change: Change): string =>
    [change.stamp, patchOf(change, patches), change.message].join('\n');
  const onRemote = new Set(theirs.map(keyOf));
  const copies = new Map<string, string[]>();
  for (const { commit, originals } of suspects) {
    const same = originals.filter((other) => patchOf(other, patches) === patchOf(commit, patches));
    if (same.length > 0 && !onRemote.has(keyOf(commit))) copies.set(commit.id, idsOf(same));
  }
  return copies;
}

/** The dropped commits that a branch holds. */
export interface Dropped {
  /** They and their copies, the newest first. */
  ids: string[];
  /** By copy, its originals. */
  copies: ReadonlyMap<string, string[]>;
  /** All that the branch has and the remote's tip lacks. */
  ours: CommitRange;
}

export function originalsOf(ids: readonly string[], copies: Dropped['copies']): string[] {
  return ids.flatMap((id) => copies.get(id) ?? id);
}

/**
 * Leaves out what `update --keep` has replayed onto `tip`: copies of the `kept` commits, and those
 * of them that needed no copy. Anywhere else a kept commit is still dropped, as after `--undo`.
 */
export function withoutKept(dropped: Dropped, tip: string, kept: ReadonlySet<string>): string[] {
  const { ids, copies, ours } = dropped;
  const wanted = new Set([tip]);
  for (const id of ids.toReversed()) {
    const isReplayed = copies.has(id) || wanted.has(ours.get(id)?.parents[0] ?? '');
    if (isReplayed && originalsOf([id], copies).some((each) => kept.has(each))) wanted.add(id);
  }
  return ids.filter((id) => !wanted.has(id));
}

export function idsOf(commits: readonly { id: string }[]): string[] {
  return commits.map(({ id }) => id);
}
