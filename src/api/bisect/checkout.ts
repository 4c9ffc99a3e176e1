import type { Bisection } from '../../adapter/bisect/search.js';
import type { Session } from '../../adapter/session.js';
import { checkOut } from '../../git/bisect/commands.js';
import { differingSubmodules, submoduleHead } from '../../git/bisect/submodules.js';
import { refusal, toAmalgamError } from '../../model/errors.js';
import { hint, shortId } from '../../model/wording.js';
import type { BisectStatus } from './status.js';

export interface StepOptions {
  /** False leaves the work tree where it is. */
  checkout?: boolean | undefined;
}

/** Makes a commit the one under test, for Git as well. */
export async function goTo(
  session: Session,
  { stored }: Bisection,
  id: string,
  { checkout = true }: StepOptions = {},
): Promise<void> {
  const { backend } = session;
  const hasNoCheckout = stored.detachedAt !== null;
  const refs = ['BISECT_EXPECTED_REV', ...(hasNoCheckout ? ['BISECT_HEAD'] : [])];
  await backend.updateRefs(
    refs.map((ref) => ({ ref, to: id })),
    'amalgam bisect',
  );
  if (!checkout || hasNoCheckout) return;
  try {
    await checkOut(backend, id);
  } catch (error) {
    const { code, message } = toAmalgamError(error);
    if (code !== 'refused') throw error;
    throw refusal(
      `the marks are recorded, but ${shortId(id)} can't be checked out: ${message}`,
      hint(
        'to set your changes aside and go on',
        ['git', 'stash', '--include-untracked'],
        ['git', 'switch', '--detach', shortId(id)],
      ),
    );
  }
  await session.rereadRefs();
}

/** Goes to the commit, if there is one, that a person is to test next. */
export async function handOver(
  session: Session,
  bisection: Bisection,
  status: BisectStatus,
  id: string | null,
  options?: StepOptions,
): Promise<BisectStatus> {
  if (id === null) return status;
  await goTo(session, bisection, id, options);
  const root = session.backend.layout.workTree;
  if (session.backend.git && root !== null && session.refs.head.id === id) {
    const watch = new SubmoduleWatch(session, bisection);
    if (watch.areDeclaredIn(root)) await watch.check(root, id);
  }
  return { ...status, counts: { ...status.counts, current: 1 } };
}

/** Warns when a commit is tested with another commit's version of a submodule. */
export class SubmoduleWatch {
  private readonly ends: string[];
  private endsDiffer: Promise<boolean> | undefined;
  private hasWarned = false;

  constructor(
    private readonly session: Session,
    { graph, marks }: Bisection,
  ) {
    const all = marks.good.or(marks.bad);
    this.ends = [all.first(), all.last()].flatMap((end) =>
      end === undefined ? [] : graph.idOf(end),
    );
  }

  areDeclaredIn(root: string): boolean {
    return this.session.backend.files.exists(`${root}/.gitmodules`);
  }

  /** A test may update them itself, so a run calls this after it. */
  async check(root: string, commit: string): Promise<void> {
    if (this.hasWarned) return;
    const { backend } = this.session;
    if (!this.areDeclaredIn(root)) {
      const [first, ...others] = this.ends;
      this.endsDiffer ??= differingSubmodules(backend, first, others).then(({ size }) => size > 0);
      if (!(await this.endsDiffer)) return;
    }
    const versions = await differingSubmodules(backend, commit, this.ends);
    for (const [path, version] of versions) {
      if (version === null || version === (await submoduleHead(backend, `${root}/${path}`)))
        continue;
      this.hasWarned = true;
      this.session.warn(
        `the submodule "${path}" differs across the range and is not being updated, so results may be wrong; run git submodule update --init before each test`,
      );
      return;
    }
  }
}
