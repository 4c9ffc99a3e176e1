import { decodeBytes } from '../../model/bytes.js';
import { withoutCredentials } from '../remotes.js';
import { attemptOnRemote } from './remote.js';
import { gitComplaint, type GitRunner } from './runner.js';

export interface RefPush {
  ref: string;
  /** Null deletes the ref. */
  to: string | null;
  /** What the remote's ref must hold, null for nothing. Without it, the push is not forced. */
  lease?: string | null;
}

/** No setting may add to the refs given. */
const ONLY_THESE = ['--no-follow-tags', '--recurse-submodules=no'];

/** Pushes all of the refs or none. Returns why it failed, or null. `verify` runs `pre-push`. */
export async function pushAtomically(
  git: GitRunner,
  remote: string,
  refs: readonly RefPush[],
  seconds: number,
  { verify = false } = {},
): Promise<string | null> {
  const args = [
    ...(/[=:]|^[./]/.test(remote) ? [] : ['-c', `remote.${remote}.mirror=false`]),
    'push',
    '--porcelain',
    ...ONLY_THESE,
    ...(verify ? [] : ['--no-verify']),
    ...(refs.length > 1 ? ['--atomic'] : []),
    ...refs.flatMap(({ ref, lease }) =>
      lease === undefined ? [] : [`--force-with-lease=${ref}:${lease ?? ''}`],
    ),
    '--',
    remote,
    ...refs.map(({ ref, to }) => `${to ?? ''}:${ref}`),
  ];
  const result = await attemptOnRemote(git, remote, args, seconds);
  if (result.status === 0) return null;
  const turnedDown = [...decodeBytes(result.stdout).matchAll(/^!\t.*:(.*)\t.*?\((.*)\)$/gm)]
    .filter(([, , why]) => !why.startsWith('atomic'))
    .map(([, ref, why]) => `${ref}: ${why}`);
  const stderr = result.stderr.replace(
    /^error: (failed to push some refs|atomic push failed).*/gm,
    '',
  );
  const said =
    turnedDown.length > 0 && !/^remote: /m.test(stderr)
      ? []
      : [gitComplaint({ ...result, stderr })];
  return withoutCredentials([...turnedDown.slice(0, 3), ...said].join('; '));
}

/** Where pushes to a remote go, after `pushurl` and `pushInsteadOf`. */
export async function pushUrlsOf(git: GitRunner, remote: string): Promise<string[]> {
  return (await git.text(['remote', 'get-url', '--push', '--all', '--', remote]))
    .trimEnd()
    .split('\n');
}
