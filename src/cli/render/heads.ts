import type { CommitSample } from '../../api/heads/commit-sample.js';
import { keepingHint } from '../../api/heads/obstacles.js';
import type { HeadInfo, HeadsReport } from '../../api/heads/report.js';
import type { Status } from '../../api/status.js';
import type { HookReport } from '../../hooks/post.js';
import { hint, plural, shortId } from '../../model/wording.js';
import { hintLines } from '../failure.js';

function headLine({ id, refs, subject }: HeadInfo, remark: string): string {
  return `  ${shortId(id)} ${refs.join(', ')}  ${subject}${remark === '' ? '' : ` (${remark})`}`;
}

function lacking({ newCommits, removedCommits }: HeadInfo): string {
  const removed = removedCommits === 0 ? '' : `; ${removedCommits} removed on purpose`;
  return `${plural(newCommits, 'commit')} you don't have${removed}`;
}

/** One line a commit, with its author. */
export function sampleLines({ count, newest }: CommitSample, label = ''): string[] {
  const more = count - newest.length;
  return [
    ...newest.map(
      ({ id, author, subject }) => `  ${label}${shortId(id)} ${subject} (by ${author})`,
    ),
    ...(more > 0 ? [`  and ${more} more`] : []),
  ];
}

export function updatedLine(id: string, subject: string, verb = 'updated'): string {
  return `${verb} to "${shortId(id)}: ${subject}"`;
}

function forcePushLines(branch: string | null, head: HeadInfo, dropped: CommitSample): string[] {
  const count = plural(dropped.count, 'commit');
  return [
    `${head.refs[0]} was force-pushed: it has dropped ${count} that branch "${branch}" still has`,
    headLine(head, head.newCommits > 0 ? lacking(head) : ''),
    ...sampleLines(dropped, 'dropped: '),
  ];
}

/** Followed remotes come first, so that the first hint is about one of them. */
export function headWarnings(
  { branch, heads }: HeadsReport,
  afterForcePush: string[] = [],
): string[] {
  const warned = heads
    .filter(({ warning }) => warning !== null)
    .sort((a, b) => Number(b.followed) - Number(a.followed));
  const forced = warned.filter(({ forcePushed }) => forcePushed);
  const lines = [
    ...forced.flatMap((head) => (head.dropped ? forcePushLines(branch, head, head.dropped) : [])),
    ...afterForcePush,
  ];
  const others = warned.filter(({ forcePushed }) => !forcePushed);
  for (const [warning, noun, subject] of [
    ['other-head', 'other head', `branch "${branch}"`],
    ['divergent-bookmark', 'other divergent bookmark', `"${branch}"`],
  ]) {
    const found = others.filter((head) => head.warning === warning);
    if (found.length === 0) continue;
    lines.push(
      `${plural(found.length, noun)} for ${subject}`,
      ...found.map((head) => headLine(head, lacking(head))),
    );
  }
  for (const head of others.filter(({ warning }) => warning === 'newer-commits')) {
    lines.push(`newer commits exist on ${head.refs.join(', ')}`, headLine(head, lacking(head)));
  }
  return [...lines, ...hintLines(warned.flatMap(({ hints }) => hints))];
}

/** What a `post-*` hook tells of heads. */
export function newsLines({ event, heads, restored, silencing = [] }: HookReport): string[] {
  if (heads === undefined) return [];
  const happened =
    event?.kind === 'updated' ? updatedLine(event.id, event.subject) : 'created new head';
  const how = restored === 'rebase' ? 'rebase has replayed' : 'merge has brought back';
  return [
    ...(event ? [happened] : []),
    ...headWarnings(heads, restored ? [`this ${how} what was dropped`] : []),
    ...hintLines(silencing),
  ];
}

export function headsLines(report: HeadsReport): string[] {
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
    ...headWarnings(report),
  ];
}

/** Work that no branch holds, and a branch that its upstream has left. */
export function looseEndLines({ heads, strandedCommits, goneUpstream }: Status): string[] {
  if (strandedCommits > 0) {
    return [
      `only the detached HEAD holds ${plural(strandedCommits, 'commit')}`,
      ...hintLines([keepingHint(heads.heads[0].id)]),
    ];
  }
  if (goneUpstream === null) return [];
  return [
    `the upstream of branch "${heads.branch}", ${goneUpstream}, is gone`,
    ...hintLines([
      hint('to see which commits no remote has', [
        'git',
        'log',
        '--oneline',
        'HEAD',
        '--not',
        '--remotes',
        '--',
      ]),
      hint('to stop tracking it', ['git', 'branch', '--unset-upstream']),
    ]),
  ];
}

export function allHeadsLines({ heads }: HeadsReport): string[] {
  if (heads.length === 0) return ['this repository has no commits yet'];
  return [plural(heads.length, 'head'), ...heads.map((head) => headLine(head, head.relation))];
}
