import { decodeBytes } from '../../../model/bytes.js';
import { isObjectId } from '../../../model/tags/tag-value.js';
import type { Recording } from '../../capabilities/recording.js';
import { BRANCHES, parseRefListing, TAGS } from '../../refs.js';
import { unreachable } from '../../remotes.js';
import { asLines } from '../objects.js';
import { attemptOnRemote } from '../remote.js';
import { remoteComplaint } from '../run-result.js';
import type { GitRunner } from '../runner.js';
import { writeCommit } from '../write-objects.js';

export function recording(git: GitRunner): Recording {
  const talkTo = async (
    remote: string,
    args: string[],
    seconds: number,
    input?: string,
  ): Promise<string> => {
    const result = await attemptOnRemote(git, remote, args, seconds, input);
    if (result.status !== 0) throw unreachable(remote, remoteComplaint(result));
    return decodeBytes(result.stdout);
  };
  return {
    writeCommit: (commit) => writeCommit(git, commit),
    userIdent: () => git.ask(['var', 'GIT_COMMITTER_IDENT']),

    async alteredFiles(older, newer) {
      const flags = ['-r', '-z', '--name-only', '--no-renames', '--diff-filter=a'];
      return (await git.text(['diff-tree', ...flags, older, newer])).split('\0').slice(0, -1);
    },

    async listBranchesAndTags(prefix) {
      // `show-ref` takes less than half the time, but fails where a ref is broken or there is none.
      const shown = prefix === '' ? await git.textIfAny(['show-ref', '--heads', '--tags']) : null;
      const format = `--format=%(objectname) %(refname:lstrip=${prefix.split('/').length - 1})`;
      return shown ?? git.text(['for-each-ref', format, prefix + BRANCHES, prefix + TAGS]);
    },

    async remoteRefs(remote, patterns, seconds) {
      return parseRefListing(
        await talkTo(remote, ['ls-remote', '--', remote, ...patterns], seconds),
      );
    },

    async commitsInCommon(remote, commits, seconds) {
      const tips = commits.map((id) => `--negotiation-tip=${id}`);
      const args = ['fetch', '--negotiate-only', '--no-recurse-submodules', ...tips, '--', remote];
      const { stdout } = await attemptOnRemote(git, remote, args, seconds);
      return decodeBytes(stdout).split('\n').filter(isObjectId);
    },

    async unshallow(remote, commits, seconds) {
      const flags = ['--no-tags', '--no-write-fetch-head', '--no-recurse-submodules', '--stdin'];
      const args = ['fetch', '--quiet', '--unshallow', ...flags, '--', remote];
      await talkTo(remote, args, seconds, asLines(commits));
    },
  };
}
