import type { BranchProblem, BranchVerdict } from '../../api/heads/branch-check.js';
import { BRANCHES } from '../../git/refs.js';
import { plural } from '../../model/wording.js';
import { hintLines } from '../failure.js';
import { sampleLines, someOf } from './heads.js';

const SHOWN_PROBLEMS = 4;

function summary({ kind, ref, branch, remote, commits }: BranchProblem): string {
  const place = `"${branch}" on ${remote}`;
  if (commits === null) {
    const when = kind === 'may-drop' ? 'if forced, ' : '';
    return `${when}this push drops commits from ${place} that this clone has not fetched`;
  }
  const count = plural(commits.count, 'commit');
  if (kind === 'drops') return `this push drops ${count} from ${place} that your branch never had`;
  const what = ref === BRANCHES + branch ? 'this push' : `this push of ${nameOf(ref)}`;
  const were = commits.count === 1 ? 'was' : 'were';
  return `${what} brings back ${count} that ${were} removed from ${place} by force`;
}

function nameOf(ref: string): string {
  return ref
    .replace(/^refs\/heads\/(.*)/s, 'branch "$1"')
    .replace(/^refs\/tags\/(.*)/s, 'tag "$1"');
}

/** `goesAhead` says that nothing, the other checks included, has refused the push. */
export function branchCheckLines({ ok, problems }: BranchVerdict, goesAhead: boolean): string[] {
  const [shown, others] = [problems.slice(0, SHOWN_PROBLEMS), problems.slice(SHOWN_PROBLEMS)];
  // Undoing a push over unfetched commits fetches them, which is the whole remedy.
  const remedies = shown.flatMap(({ commits, remedies }) =>
    goesAhead && !commits ? [] : remedies,
  );
  const hints = goesAhead
    ? [
        ...shown.map(({ undo }) => undo),
        ...remedies.map((remedy) => ({
          ...remedy,
          purpose: `then${remedy.purpose.startsWith('if ') ? ',' : ''} ${remedy.purpose}`,
        })),
      ]
    : [...remedies, ...(ok ? [] : shown.map(({ insist }) => insist))];
  return [
    ...(ok ? [] : ['git-amalgam: push refused (amalgam.branchCheck)']),
    ...shown.flatMap((problem) => [
      `${ok ? 'warning: ' : ''}${summary(problem)}`,
      ...(problem.commits === null ? [] : sampleLines(problem.commits)),
      ...(problem.incomplete === null ? [] : [`  ${problem.incomplete}`]),
    ]),
    ...(others.length > 0 ? [`and likewise ${someOf(others.map(({ ref }) => nameOf(ref)))}`] : []),
    ...hintLines(hints),
  ];
}
