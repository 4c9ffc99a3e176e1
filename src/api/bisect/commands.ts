import { beginSession, endSession } from '../../git/bisect-commands.js';
import { readBisection, type StoredBisection } from '../../git/bisect-state.js';
import { writeMarks } from '../../git/bisect-writer.js';
import { requireGit } from '../../git/layout.js';
import { WorkTree } from '../../git/work-tree.js';
import { contradiction, directionOf } from '../../model/bisect-search.js';
import { opposite, type Verdict } from '../../model/bisect-sets.js';
import { idsOf } from '../../model/commit-table.js';
import { AmalgamError, refusal, toAmalgamError, usageError } from '../../model/errors.js';
import { hint, shortId } from '../../model/wording.js';
import { runQuery, selectOne } from '../query.js';
import type { Session } from '../../adapter/session.js';
import { marksOn } from '../../adapter/bisect/marks.js';
import { bisectStatus, type BisectStatus } from './status.js';

export interface StepOptions {
  /** False leaves the work tree where it is. */
  checkout?: boolean | undefined;
}

export const START_OVER = hint('to start over', ['git', 'amalgam', 'bisect', 'reset']);

/** Marks a revset, by default the commit under test, and goes to the next one. */
export async function markCommits(
  session: Session,
  verdict: Verdict,
  revset?: string,
  options: StepOptions = {},
): Promise<BisectStatus> {
  const status = await recordMarks(session, verdict, revset);
  return status.next === null ? status : goTo(session, status, status.next, options);
}

export async function recordMarks(
  session: Session,
  verdict: Verdict,
  revset?: string,
): Promise<BisectStatus> {
  if (!['good', 'bad', 'skip'].includes(verdict))
    throw usageError(`a verdict is good, bad or skip, not "${verdict}"`);
  requireGit(session.backend, 'mark commits');
  await session.requireNoOperation('bisect', 'bisect');
  const source = revset ?? (await readBisection(session))?.detachedAt ?? 'HEAD';
  const { graph, selection, bisection } = await runQuery(session, source);
  if (selection.set.isEmpty())
    throw new AmalgamError('bad-revset', `"${source}" selects no commit`);

  const before = marksOn(graph, bisection);
  const clash =
    verdict === 'skip' ? undefined : contradiction(graph.dag, before, verdict, selection.set);
  if (verdict !== 'skip' && clash) {
    const [commit, against] = [clash.commit, clash.against].map((c) => shortId(graph.idOf(c)));
    const relation = clash.against < clash.commit ? 'ancestor' : 'descendant';
    const other = commit === against ? 'it' : `its ${relation} ${against}`;
    throw refusal(
      `${commit} can't be ${verdict}: ${other} is marked ${opposite(verdict)}`,
      START_OVER,
    );
  }

  if (!bisection) await beginSession(session.backend);
  const marks = { ...before, [verdict]: before[verdict].or(selection.set) };
  await session.rereadRefs();
  await writeMarks(session, await requireBisection(session), {
    verdict,
    ids: idsOf(graph, selection.set.minus(before[verdict])),
    all: {
      good: idsOf(graph, marks.good),
      bad: idsOf(graph, marks.bad),
      skip: idsOf(graph, marks.skip),
    },
    seeking: directionOf(graph.dag, marks),
  });
  await session.rereadRefs();
  return bisectStatus(session);
}

export async function extendBisection(
  session: Session,
  options: StepOptions = {},
): Promise<BisectStatus> {
  requireGit(session.backend, 'extend a bisection');
  await requireBisection(session);
  await session.requireNoOperation('bisect', 'bisect');
  const status = await bisectStatus(session);
  if (status.extension !== null) return goTo(session, status, status.extension, options);
  const hasEnded = status.state !== 'testing' && status.state !== 'waiting';
  throw refusal(
    `there is nothing to extend: ${hasEnded ? 'no untested commit could change the result' : 'the search has not ended'}`,
    hint('to see where it stands', ['git', 'amalgam', 'bisect']),
  );
}

/** Returns what Git says of it. */
export async function resetBisection(session: Session, commit?: string): Promise<string> {
  requireGit(session.backend, 'end a bisection');
  const to = commit === undefined ? undefined : await checkoutName(session, commit);
  const said = await endSession(session.backend, to);
  await session.rereadRefs();
  return said;
}

async function checkoutName(session: Session, name: string): Promise<string> {
  const isBranch = !name.startsWith('-') && session.refs.all.has(`refs/heads/${name}`);
  return isBranch ? name : selectOne(session, name);
}

export async function requireBisection(session: Session): Promise<StoredBisection> {
  const stored = await readBisection(session);
  if (stored) return stored;
  throw refusal(
    'no bisection is in progress',
    hint('to start one here', ['git', 'amalgam', 'bisect', 'bad']),
  );
}

/** Makes a commit the one under test, for Git as well. */
export async function goTo(
  session: Session,
  status: BisectStatus,
  id: string,
  { checkout = true }: StepOptions = {},
): Promise<BisectStatus> {
  const { backend } = session;
  const hasNoCheckout = (await requireBisection(session)).detachedAt !== null;
  const refs = ['BISECT_EXPECTED_REV', ...(hasNoCheckout ? ['BISECT_HEAD'] : [])];
  await backend.updateRefs(
    refs.map((ref) => ({ ref, to: id })),
    'amalgam bisect',
  );
  if (checkout && !hasNoCheckout) {
    try {
      await new WorkTree(backend, 'bisect').detach(id);
    } catch (error) {
      throw refusal(
        `the marks are recorded, but ${shortId(id)} can't be checked out: ${toAmalgamError(error).message}`,
        hint(
          'to set your changes aside and go on',
          ['git', 'stash', '--include-untracked'],
          ['git', 'switch', '--detach', shortId(id)],
        ),
      );
    }
    await session.rereadRefs();
  }
  return { ...status, counts: { ...status.counts, current: 1 } };
}
