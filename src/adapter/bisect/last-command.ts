import type { Backend } from '../../git/backend.js';
import type { LoggedMark, LogStep } from '../../git/bisect/log.js';
import type { Bisection } from './search.js';

/** Git writes the refs of one command within this time, and takes longer to start another. */
const SAME_COMMAND_MS = 5;

/**
 * The index of the step with which the last marking command began. Git logs `git bisect skip A..B`
 * as it would log one command for each commit, so those steps are joined again: a command's refs
 * were written together, and a range runs from child to parent.
 */
export async function startOfLastCommand(
  { storage, layout }: Backend,
  { stored: { steps }, graph }: Bisection,
  checkedOut: ReadonlySet<string>,
): Promise<number> {
  const writtenAt = async ({ term, id }: LoggedMark): Promise<number> =>
    (await storage.stat(`${layout.gitDir}/refs/bisect/${term}-${id}`))?.modified ?? NaN;
  const isContinued = async (earlier: LogStep, later: LogStep): Promise<boolean> => {
    // A further line is a status or a result, with which Git has ended a command.
    if (earlier.by !== 'git' || later.by !== 'git' || earlier.lines.length > 2) return false;
    const [a, b] = [earlier.marks[0], later.marks[0]];
    if (a.term !== b.term || (checkedOut.has(a.id) && checkedOut.has(b.id))) return false;
    const gap = Math.abs((await writtenAt(b)) - (await writtenAt(a)));
    if (gap < SAME_COMMAND_MS) return true;
    const [child, parent] = [graph.find(a.id), graph.find(b.id)];
    if (a.term !== 'skip' || child === undefined || parent === undefined) return false;
    // A person takes more than a second to type the next command.
    return !(gap > 1000) && graph.dag.parentsOf(child).includes(parent);
  };
  let start = steps.length - 1;
  while (start > 0 && (await isContinued(steps[start - 1], steps[start]))) start--;
  return start;
}
