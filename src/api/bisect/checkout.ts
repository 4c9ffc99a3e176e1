import type { Bisection } from '../../adapter/bisect/search.js';
import type { Session } from '../../adapter/session.js';
import { capability } from '../../git/capabilities/index.js';
import { ownPath } from '../../git/layout.js';
import { refusal, toAmalgamError, type Hint } from '../../model/errors.js';
import { hint, shortId } from '../../model/wording.js';
import type { BisectStatus } from './status.js';

const MOST_PATHS_IN_HINT = 4;

export interface StepOptions {
  /** False leaves the work tree where it is. */
  checkout?: boolean | undefined;
}

/** Refuses, before anything has changed, a step that the backend could not finish. */
export function requireCanCheckOut(
  { backend }: Session,
  { stored }: Bisection,
  { checkout = true }: StepOptions = {},
): void {
  if (checkout && !stored.noCheckout) capability(backend, 'bisecting', 'check out a commit');
}

/** Makes a commit the one under test, for Git as well. */
export async function goTo(
  session: Session,
  { stored }: Bisection,
  id: string,
  { checkout = true }: StepOptions = {},
): Promise<void> {
  const { backend } = session;
  const refs = ['BISECT_EXPECTED_REV', ...(stored.noCheckout ? ['BISECT_HEAD'] : [])];
  await backend.updateRefs(
    refs.map((ref) => ({ ref, to: id })),
    'amalgam bisect',
  );
  if (checkout && !stored.noCheckout) await checkOut(session, id);
}

export async function checkOut(session: Session, id: string): Promise<void> {
  try {
    await capability(session.backend, 'bisecting', 'check out a commit').checkOut(id);
  } catch (error) {
    const { code, message } = toAmalgamError(error);
    if (code !== 'refused') throw error;
    const hints = await waysPastObstacles(session, id);
    throw refusal(
      `the marks are kept, but ${shortId(id)} can't be checked out: ${message}`,
      ...hints,
    );
  }
  await session.rereadRefs();
}

/** The edited and the untracked files that checking out a commit would overwrite. */
export async function obstaclesTo(
  { backend }: Session,
  id: string,
): Promise<{ edited: string[]; untracked: string[] }> {
  const tree = capability(backend, 'workTree', 'check out a commit');
  const { all, added } = await tree.difference(await backend.resolve('HEAD'), id);
  const { changed } = await tree.changes();
  return {
    edited: all.filter((path) => changed.has(path)),
    untracked: await tree.untrackedInTheWay(added),
  };
}

/** Stashes only what is in the way, since the test script may be an edited or untracked file too. */
async function waysPastObstacles(session: Session, id: string): Promise<Hint[]> {
  const { backend } = session;
  const { edited, untracked } = await obstaclesTo(session, id);
  const pathspecs = [...edited, ...untracked].map((path) =>
    backend.layout.prefix === '' && /^[\w./ -]+$/.test(path) ? path : `:(top,literal)${path}`,
  );
  if (pathspecs.length === 0) return [];
  let which = ['--', ...pathspecs];
  if (pathspecs.length > MOST_PATHS_IN_HINT) {
    const list = ownPath(backend, 'in-the-way');
    await backend.storage.write(list, pathspecs.map((pathspec) => `${pathspec}\n`).join(''));
    which = [`--pathspec-from-file=${list}`];
  }
  const stash = ['git', 'stash', 'push', ...(untracked.length > 0 ? ['--all'] : []), ...which];
  return [
    hint('to stash what is in the way and go on', stash, [
      'git',
      'switch',
      '--detach',
      shortId(id),
    ]),
  ];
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
  if (root !== null && session.refs.head.id === id) {
    const watch = new SubmoduleWatch(session, bisection);
    if (await watch.areDeclaredIn(root)) await watch.check(root, id);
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

  areDeclaredIn(root: string): Promise<boolean> {
    return this.session.backend.storage.exists(`${root}/.gitmodules`);
  }

  /** A test may update them itself, so a run calls this after it. */
  async check(root: string, commit: string): Promise<void> {
    const git = this.session.backend.can.bisecting;
    if (this.hasWarned || !git) return;
    if (!(await this.areDeclaredIn(root))) {
      const [first, ...others] = this.ends;
      this.endsDiffer ??= git.differingSubmodules(first, others).then(({ size }) => size > 0);
      if (!(await this.endsDiffer)) return;
    }
    const versions = await git.differingSubmodules(commit, this.ends);
    for (const [path, version] of versions) {
      if (version === null || version === (await git.submoduleHead(`${root}/${path}`))) continue;
      this.hasWarned = true;
      this.session.warn(
        `the submodule "${path}" differs across the range; run git submodule update --init before each test, or results may be wrong`,
      );
      return;
    }
  }
}
