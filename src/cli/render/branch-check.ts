import type { BranchProblem, BranchVerdict } from '../../api/heads/branch-check.js';
import { plural } from '../../model/wording.js';
import { hintLines } from '../failure.js';
import { sampleLines } from './heads.js';

function summary({ kind, branch, remote, commits }: BranchProblem): string {
  const place = `"${branch}" on ${remote}`;
  if (commits === null) {
    const when = kind === 'may-drop' ? 'if forced, ' : '';
    return `${when}this push drops commits from ${place} that this clone has not fetched`;
  }
  const count = plural(commits.count, 'commit');
  return kind === 'drops'
    ? `this push drops ${count} from ${place} that your branch never had`
    : `this push brings back ${count} that ${commits.count === 1 ? 'was' : 'were'} removed from ${place} by force`;
}

/** `goesAhead` says that nothing, the tag check included, has refused the push. */
export function branchCheckLines({ ok, problems }: BranchVerdict, goesAhead: boolean): string[] {
  // Undoing a push over unfetched commits fetches them, which is the whole remedy.
  const remedies = problems.flatMap((problem) =>
    goesAhead && !problem.commits ? [] : problem.remedies,
  );
  const hints = goesAhead
    ? [
        ...problems.map(({ undo }) => undo),
        ...remedies.map((remedy) => ({ ...remedy, purpose: `then ${remedy.purpose}` })),
      ]
    : [...remedies, ...(ok ? [] : problems.map(({ insist }) => insist))];
  return [
    ...(ok ? [] : ['git-amalgam: push refused (amalgam.branchCheck)']),
    ...problems.flatMap((problem) => [
      `${ok ? 'warning: ' : ''}${summary(problem)}`,
      ...(problem.commits === null ? [] : sampleLines(problem.commits)),
    ]),
    ...hintLines(hints),
  ];
}
