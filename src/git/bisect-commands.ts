// What a bisection asks of the executable.
import type { Backend } from './backend.js';
import { asLines } from './executable/objects.js';
import { requireGit } from './layout.js';

export async function beginSession(backend: Backend): Promise<void> {
  await requireGit(backend, 'mark commits').run(['bisect', 'start'], { failure: 'refused' });
}

/** Goes back to `to`, or else to where the session began. Returns what Git says of it. */
export async function endSession(backend: Backend, to?: string): Promise<string> {
  const git = requireGit(backend, 'end a bisection');
  const args = ['bisect', 'reset', ...(to === undefined ? [] : [to])];
  const { stdout, stderr } = await git.run(args, { failure: 'refused' });
  return (stdout.toString() + stderr).trim();
}

/** The commits of `::tips - ::excluded` that Git would test in a session limited to `paths`. */
export async function commitsTouching(
  backend: Backend,
  { paths, firstParent }: { paths: string[]; firstParent: boolean },
  tips: string[],
  excluded: string[],
): Promise<string[]> {
  const git = requireGit(backend, 'read a bisection that is limited to paths');
  if (tips.length === 0) return [];
  const flags = ['--stdin', ...(firstParent ? ['--first-parent'] : [])];
  const input = asLines([...tips, ...excluded.map((id) => `^${id}`)]);
  return (await git.text(['rev-list', ...flags, '--', ...paths], { input })).split('\n');
}
