// Beginning and ending a bisection, and what else it asks of the executable.
import { refusal, usageError } from '../../model/errors.js';
import type { Backend, Opened } from '../backend.js';
import { statePath, type Terms } from './state.js';
import { startArguments, type SessionKind } from './writer.js';
import { asLines } from '../executable/objects.js';
import { GitRunner } from '../executable/runner.js';
import { requireGit, requireWorkTree } from '../layout.js';
import { withLock } from '../lock.js';

const VERBS = /^(extend|help|log|next|replay|reset|run|skip|start|terms|undo|view|visualize)$/;
const STATE_FILES = ['START', 'NAMES', 'LOG', 'TERMS', 'ANCESTORS_OK', 'RUN', 'FIRST_PARENT'];

/** Each worktree has a session of its own, so this names what belongs to one. */
export function sessionName({ layout: { gitDir, commonDir } }: Backend): string {
  return gitDir === commonDir ? 'bisect' : `bisect-${gitDir.slice(gitDir.lastIndexOf('/') + 1)}`;
}

export function withSessionLock<T>(backend: Backend, work: () => Promise<T>): Promise<T> {
  return withLock(backend, sessionName(backend), work);
}

/** On disk only Git may write refs. A repository in memory needs no Git. */
export function requireWriter(backend: Backend, action: string): void {
  if (backend.files.onDisk) requireGit(backend, action);
}

/** A session that is open is given up, as in Git. */
export async function beginSession({ backend, refs }: Opened, kind: SessionKind): Promise<void> {
  checkTerms(kind.terms);
  if (backend.git) {
    // Git would find a bad path only after it has thrown the open session away.
    if (kind.paths.length > 0) {
      const check = ['rev-list', '--max-count=0', 'HEAD', '--', ...kind.paths];
      await backend.git.run(check, { failure: 'usage' });
    }
    const args = ['bisect', 'start', ...startArguments(kind)];
    await backend.git.run(args, { env: { AMALGAM_SKIP: '1' }, failure: 'refused' });
    return;
  }
  // Nothing can be checked out here, so this is what `git bisect start --no-checkout` writes.
  const { id, branch } = refs.head;
  if (id === null) throw refusal('there is no commit to begin a bisection on');
  await backend.updateRefs([{ ref: 'BISECT_HEAD', to: id }], 'amalgam bisect');
  backend.files.write(statePath(backend, 'NAMES'), '\n');
  backend.files.write(statePath(backend, 'LOG'), "git bisect start '--no-checkout'\n");
  backend.files.write(statePath(backend, 'START'), `${branch ?? id}\n`);
}

/** Git checks them too, but only after it has thrown the open session away. */
function checkTerms(terms: Terms): void {
  const taken = { new: ['good', 'old', terms.old], old: ['bad', 'new'] };
  for (const side of ['new', 'old'] as const) {
    const term = terms[side];
    if (!/^[\p{L}\p{N}][\p{L}\p{N}_+-]*$/u.test(term))
      throw usageError(`a term is one word, and "${term}" is not`);
    if (VERBS.test(term) || taken[side].includes(term))
      throw usageError(`"${term}" can't be the ${side} term: it has another meaning`);
  }
}

/** Goes back to `to`, or else to where the session began. Returns what Git says of it. */
export async function endSession({ backend, refs }: Opened, to?: string): Promise<string> {
  const { files } = backend;
  const start = files.readText(statePath(backend, 'START'))?.trim();
  const staysHere =
    start === undefined ||
    files.exists(statePath(backend, 'HEAD')) ||
    start === (refs.head.branch ?? refs.head.id);
  if (backend.git || !staysHere) {
    const git = requireGit(backend, 'go back to where the bisection began');
    const args = ['bisect', 'reset', ...(to === undefined ? [] : [to])];
    const { stdout, stderr } = await git.run(args, { failure: 'refused' });
    return (stdout.toString() + stderr).trim();
  }
  const marks = [...refs.under('refs/bisect/').keys()].map((name) => `refs/bisect/${name}`);
  await backend.updateRefs(
    [...marks, 'BISECT_HEAD', 'BISECT_EXPECTED_REV'].map((ref) => ({ ref, to: null })),
    'amalgam bisect',
  );
  for (const name of STATE_FILES) files.remove(statePath(backend, name));
  return '';
}

/** Git spares the folder that it runs in, so the user's shell is not left in one that is gone. */
export async function checkOut(backend: Backend, commit: string): Promise<void> {
  const git = requireGit(backend, 'check out a commit');
  const folder = `${requireWorkTree(backend, 'bisect')}/${backend.layout.prefix}`;
  const here = backend.files.exists(folder)
    ? new GitRunner(folder, git.env, git.cancellation)
    : git;
  await here.run(['switch', '--quiet', '--no-overwrite-ignore', '--detach', commit], {
    env: { AMALGAM_SKIP: '1' },
    failure: 'refused',
  });
}

/** The commits that have lately been checked out by their full ids, as a bisection does it. */
export async function recentCheckouts({ git }: Backend): Promise<Set<string>> {
  const flags = ['--walk-reflogs', '--max-count=200', '--no-show-signature', '--format=%gs'];
  const log = (await git?.textIfAny(['log', ...flags, 'HEAD', '--'])) ?? '';
  return new Set([...log.matchAll(/^checkout: .* to ([0-9a-f]{40,64})$/gm)].map(([, id]) => id));
}

/** The commits of `::tips - ::excluded` that Git would test in a session limited to `paths`. */
export async function commitsTouching(
  backend: Backend,
  { paths, firstParent }: Pick<SessionKind, 'paths' | 'firstParent'>,
  tips: string[],
  excluded: string[],
): Promise<string[]> {
  const git = requireGit(backend, 'read a bisection that is limited to paths');
  const flags = ['--stdin', ...(firstParent ? ['--first-parent'] : [])];
  const input = asLines([...tips, ...excluded.map((id) => `^${id}`)]);
  return (await git.text(['rev-list', ...flags, '--', ...paths], { input })).split('\n');
}

/** Whether some of the commits have the folder that we were started in, and others lack it. */
export async function folderComesAndGoes(backend: Backend, commits: string[]): Promise<boolean> {
  const { git, layout } = backend;
  if (!git || layout.prefix === '' || layout.prefix.includes('\n')) return false;
  const input = asLines(commits.map((id) => `${id}:${layout.prefix.slice(0, -1)}`));
  const types = await git.text(['cat-file', '--batch-check=%(objecttype)'], { input });
  const found = types.split('\n').filter((type) => type === 'tree').length;
  return found > 0 && found < commits.length;
}

/** `path` is from the folder that we were started in. One outside the work tree is not tracked. */
export async function isTracked(backend: Backend, path: string): Promise<boolean> {
  const args = ['--literal-pathspecs', 'ls-files', '--', backend.layout.prefix + path];
  return Boolean(await backend.git?.textIfAny(args));
}
