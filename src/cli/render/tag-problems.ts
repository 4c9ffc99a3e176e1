import type { TagProblem, TagValue } from '../../api/tags/problems.js';
import type { PushVerdict } from '../../api/tags/push/push.js';
import { groupBy } from '../../model/collections.js';
import type { TagSource } from '../../model/tags/tag-source.js';
import { hint, plural, shortId } from '../../model/wording.js';
import { hintLines } from '../failure.js';
import { table } from '../output.js';

/** With Git's own lines, a refusal must fit a small terminal. */
const MAX_LINES = 21;
const SHOWN_WARNINGS = 4;
const SHOWN_NAMES = 8;

export function valueText(id: string | null): string {
  return id === null ? 'removed' : shortId(id);
}

export function sourceText(source: TagSource): string {
  if (source.kind === 'local') return 'this clone';
  if (source.kind === 'remote') return source.remote;
  const { path, head, line, commit, author, branch } = source;
  const file = branch === undefined ? path : 'the tag branch';
  return commit === null
    ? `${file} at ${shortId(head)}, line ${line}`
    : `${file}, commit ${shortId(commit)} by ${author}`;
}

/** What is wrong, to follow the tag's name. */
function complaint({ reason, held, alarm }: TagProblem): string {
  const isRemote = held.source.kind === 'remote';
  const where = isRemote ? `on ${sourceText(held.source)}` : 'here';
  const stray = "to a commit that is on none of the remote's branches";
  switch (reason) {
    case 'conflict':
      return 'is in conflict: no value replaces the others';
    case 'removed':
      return `was removed, but is ${alarm === 'returned' && isRemote ? 'back' : 'still'} ${where}`;
    case 'obsolete':
      return `is obsolete ${where}: it has moved${alarm === 'stray' ? `, ${stray} (alarm)` : ''}`;
    case 'fixed':
      return `is fixed: its first published value stays${alarm ? ", and the remote's has changed (alarm)" : ''}`;
    case 'retired':
      return `is retired, but is still ${where}`;
    case 'lookalike':
      return 'is a lookalike: Git would take it for another ref';
    case 'alarm':
      if (alarm === 'stray') return `has moved ${where}, ${stray}`;
      return `is fixed, but has ${held.id === null ? 'been removed' : 'moved'} ${where}`;
  }
}

export function problemSummary(problem: TagProblem): string {
  return `${problem.reason === 'alarm' ? 'alarm: ' : ''}tag "${problem.name}" ${complaint(problem)}`;
}

export function problemLines(problem: TagProblem): string[] {
  const { reason, held, others, hints, alarm } = problem;
  const row = (label: string, { id, source }: TagValue): string[] => [
    label,
    valueText(id),
    `from ${sourceText(source)}`,
  ];
  const isRemote = held.source.kind === 'remote';
  const [mine, other] =
    alarm && isRemote
      ? ['now', 'was']
      : [
          isRemote ? 'stale' : 'yours',
          reason === 'fixed' ? 'fixed' : reason === 'conflict' || alarm ? 'theirs' : 'live',
        ];
  return [
    problemSummary(problem),
    ...table([row(mine, held), ...others.map((value) => row(other, value))]),
    ...hintLines(hints),
  ];
}

/** One line for all the tags that have the same complaint. */
function groupLines(problems: readonly TagProblem[]): string[] {
  return [...groupBy(problems, complaint)].map(([text, group]) => {
    if (group.length === 1) return problemSummary(group[0]);
    const names = group.slice(0, SHOWN_NAMES).map(({ name }) => name);
    const more = group.length > names.length ? ` and ${group.length - names.length} more` : '';
    return `each of ${group.length} tags ${text} (${names.join(', ')}${more})`;
  });
}

/** One line a tag, and each hint once. An alarm is told in full. */
export function noteLines(problems: readonly TagProblem[]): string[] {
  const describe = ({ id, source }: TagValue): string => `${valueText(id)} (${sourceText(source)})`;
  const note = (problem: TagProblem): string => {
    const { name, reason, held, others } = problem;
    if (reason === 'retired') return problemSummary(problem);
    if (reason === 'conflict')
      return `tag "${name}" is in conflict: ${[held, ...others].map(describe).join(' against ')}`;
    const mine = `yours, ${valueText(held.id)}, is obsolete`;
    if (reason === 'removed')
      return `tag "${name}" was removed (${sourceText(others[0].source)}); ${mine}`;
    return `tag "${name}" has moved to ${describe(others[0])}; ${mine}`;
  };
  const plain = problems.filter(({ alarm }) => !alarm);
  const lines = [
    ...problems.filter(({ alarm }) => alarm).flatMap(problemLines),
    ...plain.map((problem) => `note: ${note(problem)}`),
    ...hintLines(
      plain.flatMap(({ reason, hints }) => hints.slice(0, reason === 'conflict' ? 2 : 1)),
    ),
  ];
  if (lines.length <= MAX_LINES) return lines;
  const mended = plain.filter(({ reason }) => reason === 'obsolete' || reason === 'removed');
  const details = hint('for details and remedies', ['git', 'amalgam', 'tags', 'check']);
  return [
    ...groupLines(problems).map((line) => `note: ${line}`),
    ...hintLines([...mended.slice(0, 1).map(({ hints }) => hints[0]), details]),
  ];
}

export function pushLines({ ok, refusals, warnings, incomplete, remedy }: PushVerdict): string[] {
  const isStrict = !ok && refusals.length === 0;
  const shown = warnings.length > SHOWN_WARNINGS + 1 ? SHOWN_WARNINGS : warnings.length;
  const opening = [
    ...warnings.slice(0, shown).map((warning) => `warning: ${warning}`),
    ...(shown < warnings.length ? [`warning: and ${warnings.length - shown} more like these`] : []),
    ...(incomplete === null
      ? []
      : [
          `git-amalgam: ${isStrict ? 'push refused (amalgam.strict)' : 'tags were only partly checked'}: ${incomplete}`,
        ]),
    ...(refusals.length === 0
      ? []
      : [`git-amalgam: push refused, because of ${plural(refusals.length, 'tag')}`]),
  ];
  const inFull = refusals.slice(0, MAX_LINES).flatMap(problemLines);
  if (!remedy || opening.length + inFull.length <= MAX_LINES) return [...opening, ...inFull];
  return [
    ...opening,
    ...groupLines(refusals),
    ...hintLines([remedy]),
    "(for one tag's details and other ways out, push it alone)",
  ];
}
