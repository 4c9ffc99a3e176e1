import { isAbsolute, resolve } from 'node:path';
import type { Session } from '../adapter/session.js';
import { readBisection } from '../git/bisect/state.js';

export interface TestPlace {
  /** The folder to run in, from the root of the work tree. */
  prefix: string;
  program: string;
}

/**
 * Where a test command runs: in the user's folder, or at the root if some commits lack that.
 * An untracked script is in no other folder or worktree, so it is then named by its whole path.
 */
export async function testPlace(
  session: Session,
  program: string,
  inJobTrees: boolean,
): Promise<TestPlace> {
  const { backend } = session;
  const { workTree, prefix } = backend.layout;
  const git = backend.can.bisecting;
  const marks = (await readBisection(session))?.marks;
  const movesToRoot = marks && (await git?.folderComesAndGoes([...marks.good, ...marks.bad]));
  const isRelative = program.includes('/') && !isAbsolute(program);
  const path = workTree !== null && isRelative ? resolve(workTree, prefix, program) : undefined;
  const staysBehind =
    (movesToRoot || inJobTrees) &&
    path &&
    (await backend.storage.exists(path)) &&
    !(await git?.isTracked(program));
  return { prefix: movesToRoot ? '' : prefix, program: staysBehind ? path : program };
}
