import { readCommits } from '../../git/commits.js';
import type { Verdict } from '../../model/bisect-sets.js';
import { refusal } from '../../model/errors.js';
import { hint } from '../../model/wording.js';
import type { Session } from '../../adapter/session.js';
import { goTo, recordMarks, requireBisection } from './commands.js';
import { bisectStatus, type BisectStatus } from './status.js';

export interface TestContext {
  subject: string;
  /** The search has gone beyond its first range to reach this commit. */
  extended: boolean;
  /** Runs `action` with a commit that is marked good checked out, then comes back. */
  onGoodCommit<T>(action: () => Promise<T>): Promise<T>;
}

/** Judges the commit that is checked out. Throwing stops the run and leaves the session open. */
export type BisectTest = (id: string, context: TestContext) => Verdict | Promise<Verdict>;

/** Tests and extends until no test could change the result. */
export async function runBisection(session: Session, test: BisectTest): Promise<BisectStatus> {
  await requireBisection(session);
  await session.requireNoOperation('bisect', 'bisect');
  let status = await bisectStatus(session);
  if (status.state === 'waiting') {
    const lacking = status.counts.bad === 0 ? 'bad' : 'good';
    throw refusal(
      `mark a ${lacking} commit first`,
      hint('to see where it stands', ['git', 'amalgam', 'bisect']),
    );
  }
  for (;;) {
    const id = status.next ?? status.extension;
    if (id === null) return status;
    await goTo(session, status, id);
    const verdict = await test(id, {
      subject: (await readCommits(session.backend, [id]))[0].subject,
      extended: status.next === null,
      onGoodCommit: async (action) => {
        await goTo(session, status, (await requireBisection(session)).marks.good[0]);
        return action().finally(() => goTo(session, status, id));
      },
    });
    status = await recordMarks(session, verdict, id);
  }
}
