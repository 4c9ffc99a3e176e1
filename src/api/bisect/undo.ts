// The session's log: showing it, and taking back its last command.
import { startOfLastCommand } from '../../adapter/bisect/last-command.js';
import { asOnlyWriter, keepOnly, requireBisection } from '../../adapter/bisect/store.js';
import type { Session } from '../../adapter/session.js';
import { leavesFirstParents, linesBefore, logText, type LogStep } from '../../git/bisect/log.js';
import { setFirstParent } from '../../git/bisect/session.js';
import { startLine, verdictFor, type StoredBisection } from '../../git/bisect/state.js';
import { replayableLog } from '../../git/bisect/writer.js';
import type { Verdict } from '../../model/bisect/sets.js';
import { refusal } from '../../model/errors.js';
import { handOver, requireCanCheckOut, type StepOptions } from './checkout.js';
import { requireCanMark } from './commands.js';
import { statusOf, type BisectStatus } from './status.js';

interface Mark {
  id: string;
  verdict: Verdict;
}

/** The marks in the order in which they were made, and the lines that `git bisect replay` takes. */
export async function bisectLog(session: Session): Promise<{ marks: Mark[]; lines: string[] }> {
  const { stored } = await requireBisection(session);
  const text = logText(stored.steps.flatMap(({ lines }) => lines));
  return { marks: marksIn(stored, stored.steps), lines: replayableLog(stored, text) };
}

/** Takes back the last marking command, Git's or ours. A run counts as one. */
export async function undoMarks(
  session: Session,
  options: StepOptions = {},
): Promise<BisectStatus> {
  await requireCanMark(session);
  return asOnlyWriter(session, async () => {
    const before = await requireBisection(session);
    const { stored } = before;
    requireCanCheckOut(session, before, options);
    const checkedOut = (await session.backend.can.bisecting?.recentCheckouts()) ?? new Set();
    const start = await startOfLastCommand(session.backend, before, checkedOut);
    const logged = marksIn(stored, stored.steps.slice(start));
    if (start === 0 && logged.length === 0) throw refusal('there is no mark to take back');
    const kept = start === 0 ? [startLine(stored)] : linesBefore(stored.steps, start);
    if (leavesFirstParents(stored.steps[start])) await setFirstParent(session, true);
    await keepOnly(session, before, kept);

    const bisection = await requireBisection(session);
    // A mark that was made twice still stands.
    const { graph, marks } = bisection;
    const undone = logged.filter(({ id, verdict }) => !marks[verdict].has(graph.find(id) ?? -1));
    const status = { ...statusOf(bisection), undone };
    // The right verdict will be typed next, so it must find the same commit checked out.
    const wasUnderTest = undone.length === 1 && checkedOut.has(undone[0].id);
    return handOver(session, bisection, status, wasUnderTest ? undone[0].id : status.next, options);
  });
}

function marksIn({ terms }: StoredBisection, steps: LogStep[]): Mark[] {
  return steps
    .flatMap(({ marks }) => marks)
    .flatMap(({ term, id }) => {
      const verdict = verdictFor(terms, term);
      return verdict ? [{ id, verdict }] : [];
    });
}
