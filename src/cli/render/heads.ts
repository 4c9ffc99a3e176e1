import { IGNORE_REMOTE } from '../../adapter/heads/family.js';
import type { CommitSample } from '../../api/heads/commit-sample.js';
import type { HeadInfo, HeadsReport } from '../../api/heads/report.js';
import type { Status } from '../../api/status.js';
import { keepingHint } from '../../api/update/obstacles.js';
import type { HookReport } from '../../hooks/post.js';
import { unique } from '../../model/collections.js';
import { kindOf } from '../../model/heads/dropped.js';
import { hint, plural, shortId } from '../../model/wording.js';
import { hintLines } from '../failure.js';

/** A hook's message must fit on a small screen, with Git's own. */
const MAX_NEWS_LINES = 22;
const MAX_HEADS = 4;
const MAX_SILENCED = 3;
const MAX_NAMES = 5;

export function someOf(names: readonly string[]): string {
  const more = names.length - MAX_NAMES;
  return `${names.slice(0, MAX_NAMES).join(', ')}${more > 0 ? ` and ${more} more` : ''}`;
}

function headLine({ id, refs, subject }: HeadInfo, remark: string): string {
  return `  ${shortId(id)} ${someOf(refs)}  ${subject}${remark === '' ? '' : ` (${remark})`}`;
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

function forcePushLines(branch: string | null, head: HeadInfo): string[] {
  const { refs, dropped, loss, newCommits } = head;
  if (dropped === null) return [];
  const { count, lost, mine } = dropped;
  const stillHas = `branch "${branch}" still has`;
  const forced = `was force-pushed: it has dropped ${plural(lost, 'commit')} that ${stillHas}`;
  const title = {
    rebased: `was rebased: no change is lost, but ${stillHas} ${plural(count, 'old commit')}`,
    lost: forced,
    'lost-mine': `${forced}, ${mine} of yours`,
  }[kindOf(dropped)];
  return [
    `${refs[0]} ${title}`,
    headLine(head, newCommits > 0 ? lacking(head) : ''),
    ...(loss ? sampleLines(loss.commits, 'dropped: ') : []),
    ...(loss?.alsoHeldBy.length ? [`  also held by: ${someOf(loss.alsoHeldBy)}`] : []),
    ...(loss?.incomplete ? [`  ${loss.incomplete}`] : []),
  ];
}

/** Followed remotes come first, so that the first hint is about one of them. */
function warnedHeads({ heads }: HeadsReport): HeadInfo[] {
  const rank = ({ followed, forcePushed }: HeadInfo): number => 2 * +followed + +forcePushed;
  return heads.filter(({ warning }) => warning !== null).sort((a, b) => rank(b) - rank(a));
}

/** Beyond `limit` heads, the rest are only named. */
export function headWarnings(
  report: HeadsReport,
  afterForcePush: string[] = [],
  limit = MAX_HEADS,
): string[] {
  const { branch } = report;
  const warned = warnedHeads(report);
  const [shown, rest] = [warned.slice(0, limit), warned.slice(limit)];
  const lines = [...shown.flatMap((head) => forcePushLines(branch, head)), ...afterForcePush];
  const withWarning = (heads: HeadInfo[], warning: string): HeadInfo[] =>
    heads.filter((head) => head.warning === warning && !head.forcePushed);
  for (const [warning, noun, subject] of [
    ['other-head', 'other head', `branch "${branch}"`],
    ['divergent-bookmark', 'other divergent bookmark', `"${branch}"`],
  ]) {
    const found = withWarning(shown, warning);
    if (found.length === 0) continue;
    lines.push(
      `${plural(withWarning(warned, warning).length, noun)} for ${subject}`,
      ...found.map((head) => headLine(head, lacking(head))),
    );
  }
  for (const head of withWarning(shown, 'newer-commits')) {
    lines.push(`newer commits exist on ${someOf(head.refs)}`, headLine(head, lacking(head)));
  }
  const hints = shown.flatMap((head) => head.hints);
  if (rest.length > 0) {
    const forced = rest.filter(({ forcePushed }) => forcePushed).length;
    const count = plural(rest.length, 'more head') + (forced > 0 ? `, ${forced} force-pushed` : '');
    lines.push(`and ${count}: ${someOf(rest.map(({ refs }) => refs[0]))}`);
    hints.push(hint('to list them all', ['git', 'amalgam', 'heads']));
  }
  return [...lines, ...hintLines(hints)];
}

/** What a `post-*` hook tells of heads, with as many of them spelled out as fit. */
export function newsLines(report: HookReport): string[] {
  const lines = pullLines(report);
  for (let limit = MAX_HEADS; ; limit--) {
    const all = [...lines, ...headNewsLines(report, limit)];
    if (all.length <= MAX_NEWS_LINES || limit === 1) return all;
  }
}

function headNewsLines({ event, heads, restored, silencing }: HookReport, limit: number): string[] {
  if (heads === undefined) return [];
  const happened =
    event?.kind === 'updated' ? updatedLine(event.id, event.subject) : 'created new head';
  const restoration = {
    merge: 'this merge has brought back what was dropped',
    rebase: 'this rebase has replayed what was dropped, so it is back',
  };
  const shown = warnedHeads(heads).slice(0, limit);
  const remotes = unique(shown.flatMap(({ id }) => silencing?.get(id) ?? []));
  const silencers = remotes
    .slice(0, Math.min(limit, MAX_SILENCED))
    .map((name) =>
      hint(`to hear no more of ${name}`, ['git', 'config', '--add', IGNORE_REMOTE, name]),
    );
  return [
    ...(event ? [happened] : []),
    ...headWarnings(heads, restored ? [restoration[restored]] : [], limit),
    ...hintLines(silencers),
  ];
}

/** What a pull or a merge has done with commits that a remote once dropped. */
function pullLines({ taken, back }: HookReport): string[] {
  const lines: string[] = [];
  if (taken) {
    const count = plural(taken.commits.count, 'commit');
    const title = `this pull has taken ${count} of yours off branch "${taken.branch}", after a force-push`;
    lines.push(title, ...sampleLines(taken.commits), ...hintLines(taken.hints));
  }
  if (back) {
    const { count } = back.commits;
    const [was, is] = count === 1 ? ['was', 'is'] : ['were', 'are'];
    const title = `${plural(count, 'commit')} that ${was} removed from ${back.ref} by force ${is} back`;
    lines.push(title, ...sampleLines(back.commits), ...hintLines(back.hints));
  }
  return lines;
}

export function headsLines(report: HeadsReport, limit = MAX_HEADS): string[] {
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
    ...headWarnings(report, [], limit),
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
