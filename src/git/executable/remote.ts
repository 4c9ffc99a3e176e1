import { decodeBytes } from '../../model/bytes.js';
import type { RemoteListing } from '../backend.js';
import { parseRefListing } from '../refs.js';
import { unreachable } from '../remotes.js';
import { asLines } from './objects.js';
import { gitComplaint, type GitRunner } from './runner.js';

const NO_PROMPTS = {
  GIT_TERMINAL_PROMPT: '0',
  GIT_ASKPASS: '',
  SSH_ASKPASS_REQUIRE: 'never',
  GCM_INTERACTIVE: 'never',
};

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

async function talkTo(
  git: GitRunner,
  remote: string,
  args: string[],
  seconds: number,
  input = '',
): Promise<string> {
  const result = await git.attempt(args, {
    env: NO_PROMPTS,
    timeLimitSeconds: seconds,
    input,
    signal: git.cancellation.signal,
  });
  if (result.status === 0) return decodeBytes(result.stdout);
  const cause = gitComplaint(result).replace(/ Could not read from remote.*/, '');
  throw unreachable(remote, cause);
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
