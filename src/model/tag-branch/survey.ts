// What `tags record` makes of a remote's tags. It sees only how they stand, not the pushes.
import { unique } from '../collections.js';
import type { BranchEntry, TagBranch } from './format.js';
import {
  isRecorded,
  judgeChange,
  valueOf,
  type RejectionReason,
  type TagPast,
  type TagTarget,
} from './rule.js';
import { valuesIn, type TagFile } from '../tags/tag-file.js';
import type { TagNames } from '../tags/tag-names.js';
import { fileClaim, replaces } from '../tags/tag-rule.js';

export interface RejectedChange extends BranchEntry {
  reason: RejectionReason;
}

export interface Survey {
  taken: BranchEntry[];
  rejected: RejectedChange[];
}

/** `files` are the tag files of the remote's other branches. */
export function surveyTags(
  record: TagBranch,
  tags: ReadonlyMap<string, TagTarget>,
  names: TagNames,
  files: readonly TagFile[] = [],
): Survey {
  const survey: Survey = { taken: [], rejected: [] };
  for (const name of unique([...tags.keys(), ...record.names()]).sort()) {
    const [past, target] = [record.pastOf(name), tags.get(name) ?? null];
    if (isRecorded(past, target)) continue;
    const value = valueOf(target);
    const decision = files
      .map((file) => valuesIn(file, name))
      .find((own) => decides(own, value, past));
    const reason = judgeChange(past, target, names.kindOf(name), decision !== undefined);
    // Once the record is as long as that file, the same lines can't decide a second time.
    const missing = (decision?.length ?? 0) - past.values.length - 1;
    const before = new Array<string>(Math.max(0, missing)).fill(value);
    if (reason === null) survey.taken.push({ name, target, before });
    else survey.rejected.push({ name, target, reason });
  }
  return survey;
}

/** Whether a tag file's `values` win against the record, as every clone will find. */
function decides(values: readonly string[], value: string, past: TagPast): boolean {
  return (
    values.at(-1) === value &&
    past.values.length > 0 &&
    replaces(fileClaim(values), fileClaim(past.values))
  );
}
