import { decodeBytes } from '../../model/bytes.js';
import type { RemoteListing } from '../backend.js';
import { parseRefListing } from '../refs.js';
import { unreachable } from '../remotes.js';
import { asLines } from './objects.js';
import { remoteComplaint, type RunResult } from './run-result.js';
import { commandOf, type GitRunner } from './runner.js';

/** Only the refspecs given count, and nothing else in the repository changes. */
const QUIET_FETCH = [
  '--quiet',
  '--no-tags',
  '--no-prune',
  '--no-write-fetch-head',
  '--no-recurse-submodules',
  '--no-auto-gc',
  '--no-write-commit-graph',
  '--refmap=',
];

/** Runs any command that connects to `remote`, with the prompts and the limit that `Login` allows. */
export function attemptOnRemote(
  git: GitRunner,
  remote: string,
  args: readonly string[],
  seconds: number,
  input = '',
): Promise<RunResult> {
  if (!git.login) throw unreachable(remote, 'no repository is open');
  return git.login.converse({
    remote,
    seconds,
    isPush: commandOf(args) === 'push',
    run: (options) => git.attempt(args, { ...options, input }),
  });
}

async function talkTo(...call: Parameters<typeof attemptOnRemote>): Promise<string> {
  const result = await attemptOnRemote(...call);
  if (result.status === 0) return decodeBytes(result.stdout);
  throw unreachable(call[1], remoteComplaint(result));
}

export async function listRemote(
  git: GitRunner,
  remote: string,
  seconds: number,
): Promise<RemoteListing> {
  const args = ['ls-remote', '--', remote, 'HEAD', 'refs/heads/*', 'refs/tags/*'];
  const refs = parseRefListing(await talkTo(git, remote, args, seconds));
  return { head: refs.get('HEAD')?.peeled ?? null, refs };
}

/** `wanted` are refspecs or object ids. */
export async function fetchQuietly(
  git: GitRunner,
  remote: string,
  wanted: readonly string[],
  seconds: number,
  objectsOnly = false,
): Promise<void> {
  // Negotiating would tell the remote that we have the commits, and so their missing files.
  const before = objectsOnly ? ['-c', 'fetch.negotiationAlgorithm=noop'] : [];
  const after = objectsOnly ? ['--filter=blob:none'] : [];
  const args = [...before, 'fetch', ...QUIET_FETCH, ...after, '--stdin', '--', remote];
  await talkTo(git, remote, args, seconds, asLines(wanted));
}
