import type { RecordedTag, RecordResult, RejectedTag } from '../../api/team/job.js';
import { TAG_BRANCH } from '../../git/refs.js';
import { plural, shortId } from '../../model/wording.js';
import { hintLines } from '../failure.js';
import { rejectionLine } from './rejection.js';

const SHOWN_TAGS = 10;

/** Every rejection is listed: a job's log may be the only trace of what a repair replaced. */
export function recordLines(result: RecordResult, dryRun: boolean): string[] {
  const { remote, started, recorded, rejected } = result;
  const record = dryRun ? 'would record' : 'recorded';
  const recordedLine = ({ name, id }: RecordedTag): string =>
    `${record} ${id === null ? `the removal of tag "${name}"` : `tag "${name}" at ${shortId(id)}`}`;
  const outcome = ({ obstacle, hints, live }: RejectedTag): string[] => {
    if (obstacle !== null) return [`  can't repair it: ${obstacle}`];
    if (hints.length > 0) return [];
    const repair = live.id === null ? 'removed' : `put back at ${shortId(live.id)}`;
    return [`  ${dryRun ? 'would be repaired' : 'repaired'}: ${repair} on ${remote}`];
  };
  const start = `${dryRun ? 'would start' : 'started'} ${TAG_BRANCH} on ${remote}`;
  const lines = [
    ...(started
      ? [`${start} with ${plural(recorded.length, 'tag')}`]
      : recorded.length > SHOWN_TAGS
        ? [`${record} ${plural(recorded.length, 'tag')}`]
        : recorded.map(recordedLine)),
    ...rejected.flatMap((tag) => [`rejected: ${rejectionLine(tag)}`, ...outcome(tag)]),
    ...hintLines(rejected.flatMap(({ hints }) => hints)).slice(0, SHOWN_TAGS),
  ];
  return lines.length > 0 ? lines : [`nothing new to record on ${remote}`];
}
