import type { Findings, RejectedTag } from '../../api/team/findings.js';
import type { JobReport } from '../../api/team/job.js';
import type { RecordedTag } from '../../api/team/rejection.js';
import { TAG_BRANCH } from '../../git/refs.js';
import { plural, shortId } from '../../model/wording.js';
import { hintLines } from '../failure.js';
import { doubtLines, rejectionLine, SHOWN_TAGS } from './rejection.js';

/** Every rejection is listed: a job's log may be the only trace of what a repair replaced. */
export function recordLines(report: JobReport, dryRun: boolean): string[] {
  const { remote, started, recorded, unrecorded, doubted, rejected, repaired } = report;
  const repairedNames = new Set(repaired.map(({ name }) => name));
  const outcome = ({ name, obstacle, live }: RejectedTag): string[] => {
    if (obstacle !== null) return [`  can't repair it: ${obstacle}`];
    if (!repairedNames.has(name)) return [];
    const repair =
      live.id === null
        ? `removed on ${remote}, which also unpublishes any release made from it`
        : `put back at ${shortId(live.id)} on ${remote}`;
    return [`  ${dryRun ? 'would be repaired' : 'repaired'}: ${repair}`];
  };
  const start = `${dryRun ? 'would start' : 'started'} ${TAG_BRANCH} on ${remote}`;
  const lines = [
    ...(started
      ? [`${start} with ${plural(recorded.length, 'tag')}`]
      : recordedLines(dryRun ? 'would record' : 'recorded', recorded)),
    ...(unrecorded ?? []).flatMap((tag) => recordedLines('could not record', [tag])),
    ...doubtLines(doubted).map((line) => `doubted: ${line}`),
    ...rejected.flatMap((tag) => [`rejected: ${rejectionLine(tag)}`, ...outcome(tag)]),
    ...shownHints(report, repaired.length),
  ];
  return lines.length > 0 || unrecorded ? lines : [`nothing new to record on ${remote}`];
}

function recordedLines(verb: string, tags: readonly RecordedTag[]): string[] {
  if (tags.length > SHOWN_TAGS) return [`${verb} ${plural(tags.length, 'tag')}`];
  return tags.map(({ name, id }) =>
    id === null
      ? `${verb} the removal of tag "${name}"`
      : `${verb} tag "${name}" at ${shortId(id)}`,
  );
}

/** The way back from each repair is always among them, since no later run can give it. */
export function shownHints({ hints }: Findings, repairs = 0): string[] {
  return hintLines(hints).slice(0, SHOWN_TAGS + repairs);
}
