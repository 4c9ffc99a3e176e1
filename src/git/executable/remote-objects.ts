// Questions to a remote that its branches and tags don't answer.
import { decodeBytes } from '../../model/bytes.js';
import { isObjectId } from '../../model/tags/tag-value.js';
import { parseRefListing, type RefTarget } from '../refs.js';
import { unreachable } from '../remotes.js';
import { asLines } from './objects.js';
import { attemptOnRemote } from './remote.js';
import { remoteComplaint } from './run-result.js';
import type { GitRunner } from './runner.js';

/**
 * Those of our commits, or their ancestors, that the remote says it has too.
 * Empty if it can't be asked, as before Git 2.32.
 */
export async function commitsInCommon(
  git: GitRunner,
  remote: string,
  commits: readonly string[],
  seconds: number,
): Promise<string[]> {
  const tips = commits.map((id) => `--negotiation-tip=${id}`);
  const args = ['fetch', '--negotiate-only', '--no-recurse-submodules', ...tips, '--', remote];
  const { stdout } = await attemptOnRemote(git, remote, args, seconds);
  return stdout.toString().split('\n').filter(isObjectId);
}

export async function remoteRefsMatching(
  git: GitRunner,
  remote: string,
  pattern: string,
  seconds: number,
): Promise<Map<string, RefTarget>> {
  const result = await attemptOnRemote(git, remote, ['ls-remote', '--', remote, pattern], seconds);
  if (result.status !== 0) throw unreachable(remote, remoteComplaint(result));
  return parseRefListing(decodeBytes(result.stdout));
}

/** Fetches the whole history of the commits into a shallow clone. No ref moves. */
export async function unshallow(
  git: GitRunner,
  remote: string,
  commits: readonly string[],
  seconds: number,
): Promise<void> {
  const flags = ['--unshallow', '--no-tags', '--no-write-fetch-head', '--no-recurse-submodules'];
  const args = ['fetch', '--quiet', ...flags, '--stdin', '--', remote];
  const result = await attemptOnRemote(git, remote, args, seconds, asLines(commits));
  if (result.status !== 0) throw unreachable(remote, remoteComplaint(result));
}
