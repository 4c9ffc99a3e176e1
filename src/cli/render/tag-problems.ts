import type { TagSource } from '../../adapter/tags/sources.js';
import type { TagProblem, TagValue } from '../../api/tags/problems.js';
import type { PushVerdict } from '../../api/tags/push-check.js';
import { plural, shortId } from '../../model/wording.js';
import { hintLines } from '../failure.js';
import { table } from '../output.js';

export function valueText(id: string | null): string {
  return id === null ? 'removed' : shortId(id);
}

export function sourceText(source: TagSource): string {
  if (source.kind === 'local') return 'this clone';
  if (source.kind === 'remote') return source.remote;
  const { path, head, line, commit, author } = source;
  return commit === null
    ? `${path} at ${shortId(head)}, line ${line}`
    : `${path}, commit ${shortId(commit)} by ${author}`;
}

export function problemSummary({ name, reason, held }: TagProblem): string {
  const where = held.source.kind === 'remote' ? `on ${held.source.remote}` : 'here';
  if (reason === 'conflict') return `tag "${name}" is in conflict: no value replaces the others`;
  if (reason === 'removed') return `tag "${name}" was removed, but is still ${where}`;
  return `tag "${name}" is obsolete ${where}: it has moved`;
}

export function problemLines(problem: TagProblem): string[] {
  const { reason, held, others, hints } = problem;
  const row = (label: string, { id, source }: TagValue): string[] => [
    label,
    valueText(id),
    `from ${sourceText(source)}`,
  ];
  return [
    problemSummary(problem),
    ...table([
      row(held.source.kind === 'remote' ? 'stale' : 'yours', held),
      ...others.map((other) => row(reason === 'conflict' ? 'theirs' : 'live', other)),
    ]),
    ...hintLines(hints),
  ];
}

/** One line a tag, and each hint once. */
export function noteLines(problems: readonly TagProblem[]): string[] {
  const describe = ({ id, source }: TagValue): string => `${valueText(id)} (${sourceText(source)})`;
  const note = ({ name, reason, held, others }: TagProblem): string => {
    if (reason === 'conflict')
      return `tag "${name}" is in conflict: ${[held, ...others].map(describe).join(' against ')}`;
    const mine = `yours, ${valueText(held.id)}, is obsolete`;
    if (reason === 'removed')
      return `tag "${name}" was removed (${sourceText(others[0].source)}); ${mine}`;
    return `tag "${name}" has moved to ${describe(others[0])}; ${mine}`;
  };
  return [
    ...problems.map((problem) => `note: ${note(problem)}`),
    ...hintLines(
      problems.flatMap(({ reason, hints }) => (reason === 'conflict' ? hints : hints.slice(0, 1))),
    ),
  ];
}

export function pushLines({ ok, refusals, warnings, incomplete }: PushVerdict): string[] {
  const isStrict = !ok && refusals.length === 0;
  return [
    ...warnings.map((warning) => `warning: ${warning}`),
    ...(incomplete === null
      ? []
      : [
          `git-amalgam: ${isStrict ? 'push refused (amalgam.strict)' : 'tags were only partly checked'}: ${incomplete}`,
        ]),
    ...(refusals.length === 0
      ? []
      : [`git-amalgam: push refused, because of ${plural(refusals.length, 'tag')}`]),
    ...refusals.flatMap(problemLines),
  ];
}
