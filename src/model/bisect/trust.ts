// What the marks prove when a history may hold both a bug and its fix.
//
//     o - BUG - m - o - bad        Only in `::bad` does a good result clear its ancestors. The mark
//                \                 `good` would clear BUG, so the common ancestor m is tested first.
//                 FIX - good
//
//     o - BUG - bad - FIX - good   When the fix is sought, `side` is good only because it never
//      \                   /       had the bug. Its common ancestor with `bad` shows that.
//       o ------------- side
//
// Below, the side that is sought is "newer" and the other is "older".
import { directionOf } from './search.js';
import { opposite, type BisectMarks, type Side } from './sets.js';
import type { CommitSet } from '../graph/commit-set.js';
import type { Dag } from '../graph/dag.js';

export interface RunMarks extends BisectMarks {
  /** The commits that were marked by hand. */
  given: CommitSet;
  /** The commits that a run has tested, marked ends included. */
  tested: CommitSet;
}

export interface Trust {
  seeking: Side;
  /** The older marks that clear their ancestors. */
  older: CommitSet;
  /** The newer marks that have the culprit among their ancestors. */
  newer: CommitSet;
  /** Newer marks that owe their state to something before the older marks. */
  inherited: CommitSet;
  /** Newer marks before an older one, which show that the state changes more than once. */
  reversals: CommitSet;
  /** All commits that may be the culprit. */
  suspects: CommitSet;
  /** The suspects that are left if good marks on other branches clear their ancestors too. */
  likely: CommitSet;
  /** The best common ancestors on which it depends whether a mark can be believed. */
  bases: CommitSet;
}

function givenMarks({ good, bad, skip, given }: RunMarks): BisectMarks {
  return { good: good.and(given), bad: bad.and(given), skip };
}

/** With a `scope`, the culprit is one of its commits. */
export function trustOf(dag: Dag, marks: RunMarks, scope: CommitSet = dag.all()): Trust {
  const beforeBad = dag.ancestors(marks.bad);
  const seeking = sideToSeek(dag, marks, beforeBad);
  const older = seeking === 'bad' ? marks.good.and(beforeBad) : marks.bad;
  const cleared = dag.ancestors(older);
  const reversals = marks[seeking].and(cleared);
  let newer = marks[seeking].minus(cleared);

  const suspectsBelow = (ends: CommitSet, without: CommitSet): CommitSet => {
    const common = dag.commonAncestors(ends).minus(without);
    // With none in common the change was made twice, as by a cherry-pick: look for one of them.
    if (!common.and(scope).isEmpty()) return common;
    return dag.ancestors(dag.setOf(ends.toArray().subarray(0, 1))).minus(without);
  };

  const strays = marks[opposite(seeking)].minus(older);
  let bases = dag.heads(dag.ancestors(strays).and(beforeBad)).minus(cleared);
  const inherited = dag.setOf();
  // A newer mark that descends from no older one is believed until there is a reason to doubt it.
  const loose = newer.minus(dag.descendants(older));
  if (!reversals.isEmpty() || (seeking === 'good' && !rootsAmong(dag, loose).isEmpty())) {
    newer = newer.minus(loose);
    const explained = dag.ancestors(reversals);
    const inQuestion = dag.heads(dag.ancestors(loose.and(dag.ancestors(newer)))).and(loose);
    for (const commit of inQuestion.toArray()) {
      const forks = dag.heads(dag.ancestors(dag.setOf([commit])).and(cleared)).minus(explained);
      if (forks.isEmpty()) inherited.add(commit);
      bases = bases.or(forks);
    }
  }

  const suspects = suspectsBelow(newer, cleared.or(dag.ancestors(inherited)));
  const likely = suspects.minus(dag.ancestors(strays.minus(dag.descendants(marks[seeking]))));
  return { seeking, older, newer, inherited, reversals, suspects, likely, bases };
}

export function rootsAmong(dag: Dag, commits: CommitSet): CommitSet {
  return commits.filter((commit) => dag.parentsOf(commit).length === 0);
}

/** A run seeks the bug. It seeks the fix if the user's marks ask for it, or if no good mark comes before a bad one. */
function sideToSeek(dag: Dag, marks: RunMarks, beforeBad: CommitSet): Side {
  const canSeekFix = !marks.good.and(dag.descendants(marks.bad)).minus(beforeBad).isEmpty();
  if (!canSeekFix) return 'bad';
  const canSeekBug = !marks.good.and(beforeBad).isEmpty();
  return canSeekBug && directionOf(dag, givenMarks(marks)) !== 'good' ? 'bad' : 'good';
}
