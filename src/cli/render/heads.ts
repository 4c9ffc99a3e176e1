import type { HeadInfo, HeadsReport } from '../../api/heads/report.js';
import type { UpdateResult } from '../../api/heads/update.js';
import { hint, plural, shortId } from '../../model/wording.js';
import { hintLines } from '../failure.js';

function headLine({ id, refs, subject }: HeadInfo, remark: string): string {
  return `  ${shortId(id)} ${refs.join(', ')}  ${subject}${remark === '' ? '' : ` (${remark})`}`;
}

function lacking({ newCommits }: HeadInfo): string {
  return `${plural(newCommits, 'commit')} you don't have`;
}

export function updatedLine(id: string, subject: string, verb = 'updated'): string {
  return `${verb} to "${shortId(id)}: ${subject}"`;
}

/** `elsewhere` says that the branch is not checked out, so hints must go there first. */
export function headWarnings({ branch, heads }: HeadsReport, elsewhere = false): string[] {
  const goThere = elsewhere && branch !== null ? [['git', 'switch', branch]] : [];
  const lines: string[] = [];
  for (const [warning, noun, subject] of [
    ['other-head', 'other head', `branch "${branch}"`],
    ['divergent-bookmark', 'other divergent bookmark', `"${branch}"`],
  ]) {
    const found = heads.filter((head) => head.warning === warning);
    if (found.length === 0) continue;
    lines.push(
      `${plural(found.length, noun)} for ${subject}`,
      ...found.map((head) => headLine(head, lacking(head))),
      ...hintLines(
        found.map(({ refs }) => hint('to join them', ...goThere, ['git', 'merge', refs[0]])),
      ),
    );
  }
  const newer = heads.filter(({ warning }) => warning === 'newer-commits');
  return [
    ...lines,
    ...newer.flatMap((head) => [
      `newer commits exist on ${head.refs.join(', ')}`,
      headLine(head, lacking(head)),
    ]),
    ...hintLines(newer.map(() => hint('to get them', ...goThere, ['git', 'amalgam', 'update']))),
  ];
}

export function headsLines(report: HeadsReport, elsewhere = false): string[] {
  const { branch, heads } = report;
  if (heads.length === 0) return [`branch "${branch}" has no commits yet`];
  if (branch === null)
    return [`HEAD is detached at ${shortId(heads[0].id)}, so it has no other heads`];
  const remarkOn = (head: HeadInfo): string => {
    if (head.relation === 'rewritten') return 'rewritten here';
    return head.relation === 'diverged' ? `its upstream; ${lacking(head)}` : '';
  };
  const quiet = heads.filter(({ warning }) => warning === null);
  const title = heads.length === 1 ? `branch "${branch}" has no other heads` : `branch "${branch}"`;
  return [
    ...(quiet.length > 0 ? [title, ...quiet.map((head) => headLine(head, remarkOn(head)))] : []),
    ...headWarnings(report, elsewhere),
  ];
}

export function allHeadsLines({ heads }: HeadsReport): string[] {
  if (heads.length === 0) return ['this repository has no commits yet'];
  return [plural(heads.length, 'head'), ...heads.map((head) => headLine(head, head.relation))];
}

export function updateLines(result: UpdateResult, dryRun: boolean): string[] {
  const { id, subject, branch, moved, changes, stash } = result;
  const outcomes = {
    none: [],
    carried: [`your uncommitted changes ${dryRun ? 'would be' : 'were'} carried along`],
    conflicted: ['your uncommitted changes conflict with it: see git status'],
    discarded: [`your uncommitted changes ${dryRun ? 'would be' : 'were'} discarded`],
  };
  const apply =
    changes === 'discarded' && stash
      ? [hint('to get them back', ['git', 'stash', 'apply', stash])]
      : [];
  return [
    updatedLine(id, subject, dryRun ? 'would update' : 'updated'),
    ...(moved ? [] : ['(you were there already)']),
    ...(moved && branch === null && !dryRun ? ['HEAD is detached'] : []),
    ...(moved || changes !== 'carried' ? outcomes[changes] : []),
    ...(stash === null ? [] : [`they are kept, as they were, in ${stash}`]),
    ...hintLines(apply),
    ...headWarnings(result),
  ];
}
