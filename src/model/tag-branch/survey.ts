// What the job and the server make of tags that differ from the tag branch.
import { valuesIn, type TagFile } from '../tags/tag-file.js';
import type { NameKind, TagNames } from '../tags/tag-names.js';
import { fileClaim, replaces } from '../tags/tag-rule.js';
import { doubtAfter, doubtAgainstRepair, isOlder, looksErased, type Evidence } from './doubt.js';
import type { BranchEntry, TagBranch } from './format.js';
import {
  isRecorded,
  judgeChange,
  liveValue,
  valueOf,
  type Doubt,
  type RejectionReason,
  type TagPast,
  type TagTarget,
} from './rule.js';

export interface Change {
  name: string;
  kind: NameKind;
  past: TagPast;
  /** Null where the tag is gone. */
  target: TagTarget | null;
  /** It came in a push that the server let pass, and the pusher may have `announced` it. */
  push?: 'passed' | 'announced';
}

export interface DoubtedChange extends Change {
  doubt: Doubt;
}

export interface RejectedChange extends Change {
  reason: RejectionReason;
  /** An earlier doubt that forbids a repair. */
  doubt: Doubt | undefined;
}

export interface Survey {
  /** What to append to the tag branch. The doubted changes are among them. */
  taken: BranchEntry[];
  doubted: DoubtedChange[];
  rejected: RejectedChange[];
}

/** Those of the tags that the branch doesn't have as they are. */
export function changesIn(
  branch: TagBranch,
  tags: Iterable<readonly [string, TagTarget | null]>,
  names: TagNames,
): Change[] {
  return [...tags].flatMap(([name, target]) => {
    const past = branch.pastOf(name);
    return isRecorded(past, target) ? [] : [{ name, kind: names.kindOf(name), past, target }];
  });
}

/** A floating tag may go anywhere, and a retired one nowhere, so neither is ever in doubt. */
export function mayBeDoubted(kind: NameKind): boolean {
  return kind !== 'floating' && kind !== 'retired';
}

/**
 * Sorts changes that were found at one time. `files` are the tag files of the code's branches.
 *
 *     the change                                       is
 *     announced by its pusher, or by a tag file        taken, which settles any doubt
 *     against the rule, but the server let it pass     the same: someone meant it
 *     against the rule                                 rejected
 *     like an accident                                 taken, and doubted
 *     any other                                        taken
 */
export function surveyChanges(
  changes: readonly Change[],
  evidence: Evidence,
  files: readonly TagFile[] = [],
): Survey {
  const decisionOn = ({ name, past, target }: Change): string[] | undefined =>
    files.map((file) => valuesIn(file, name)).find((own) => decides(own, valueOf(target), past));
  const isOpenToDoubt = (change: Change): boolean =>
    mayBeDoubted(change.kind) && change.push !== 'announced' && !decisionOn(change);
  const removals = changes.filter((change) => change.target === null && isOpenToDoubt(change));
  const isErased = looksErased(
    removals.map(({ past }) => liveValue(past)),
    evidence,
  );

  const survey: Survey = { taken: [], doubted: [], rejected: [] };
  for (const change of changes) {
    const { name, kind, past, target, push } = change;
    const decision = push ? undefined : decisionOn(change);
    const reason = judgeChange(past, target, kind, {
      isDecided: decision !== undefined,
      isOlder: isOlder(target, past.targets.at(-1), evidence),
    });
    if (reason !== null && !push) {
      const doubt = mayBeDoubted(kind) ? doubtAgainstRepair(past, target, evidence) : undefined;
      survey.rejected.push({ ...change, reason, doubt });
    } else if (reason === null && isOpenToDoubt(change)) {
      const { doubt, isNew } = doubtAfter(past, target, evidence, isErased);
      survey.taken.push({ name, target, doubt });
      if (doubt && isNew) survey.doubted.push({ ...change, doubt });
    } else {
      // Once the branch is as long as that file, the same lines can't decide a second time.
      const missing = Math.max(0, (decision?.length ?? 0) - past.values.length - 1);
      survey.taken.push({ name, target, before: new Array<string>(missing).fill(valueOf(target)) });
    }
  }
  return survey;
}

/** Whether a tag file's `values` win against the tag branch, as every clone will find. */
function decides(values: readonly string[], value: string, past: TagPast): boolean {
  return (
    values.at(-1) === value &&
    past.values.length > 0 &&
    replaces(fileClaim(values), fileClaim(past.values))
  );
}
