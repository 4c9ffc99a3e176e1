import { decodeBytes } from '../../../model/bytes.js';
import { unique } from '../../../model/collections.js';
import type { PushFailure, Pushing, PushOptions, RefPush } from '../../capabilities/pushing.js';
import { TAGS } from '../../refs.js';
import { withoutCredentials } from '../../remotes.js';
import { attemptOnRemote } from '../remote.js';
import type { GitRunner } from '../runner.js';
import { gitComplaint, type RunResult } from '../run-result.js';

/** No setting may add to the refs given. */
const ONLY_THESE = ['--no-follow-tags', '--recurse-submodules=no'];
const LACKS_ATOMIC = /^fatal: .* does not support --atomic/m;
/** A line of `git push --porcelain`: a flag, which is `!` for a failure; the ref; and the cause. */
const REF_LINE = /^(.)\t.*:(.*)\t[^(\n]*(?:\((.*)\))?$/gm;
const SHOWN_HOST_LINES = 6;

export function pushing(git: GitRunner): Pushing {
  const withoutAtomic = new Set<string>();
  return {
    async push(remote, refs, options) {
      const send = (
        some: readonly RefPush[],
        flags: string[] = [],
        settings: string[] = [],
      ): Promise<RunResult> => {
        const command = [...settings, ...pushCommand(remote, some, options, flags)];
        return attemptOnRemote(git, remote, command, options.seconds);
      };
      if (refs.length === 1) return failureOf(await send(refs), refs);
      if (!withoutAtomic.has(remote)) {
        const result = await send(refs, ['--atomic']);
        if (!LACKS_ATOMIC.test(result.stderr)) return failureOf(result, refs);
        withoutAtomic.add(remote);
      }
      const [first, ...rest] = refs;
      const failure = failureOf(await send([first]), refs);
      // Our own hook has passed these beside their decision. Alone, they would look stale to it.
      const insisted = rest.flatMap(({ ref }) => [
        '-c',
        `amalgam.insist=${ref.slice(TAGS.length)}`,
      ]);
      return failure ?? failureOf(await send(rest, [], insisted), rest, true);
    },

    async pushUrls(remote) {
      const urls = await git.text(['remote', 'get-url', '--push', '--all', '--', remote]);
      return urls.trimEnd().split('\n');
    },
  };
}

function pushCommand(
  remote: string,
  refs: readonly RefPush[],
  { verify }: PushOptions,
  flags: readonly string[],
): string[] {
  return [
    ...(/[=:]|^[./]/.test(remote) ? [] : ['-c', `remote.${remote}.mirror=false`]),
    ...['push', '--porcelain', ...ONLY_THESE, ...flags],
    ...(verify ? [] : ['--no-verify']),
    ...refs.flatMap(({ ref, lease }) =>
      lease === undefined ? [] : [`--force-with-lease=${ref}:${lease ?? ''}`],
    ),
    ...['--', remote, ...refs.map(({ ref, to }) => `${to ?? ''}:${ref}`)],
  ];
}

function failureOf(
  result: RunResult,
  refs: readonly RefPush[],
  isPartial = false,
): PushFailure | null {
  if (result.status === 0) return null;
  const lines = [...decodeBytes(result.stdout).matchAll(REF_LINE)];
  const pushed = new Set(lines.flatMap(([, flag, ref]) => (flag === '!' ? [] : [ref])));
  const causes = lines.flatMap(([, flag, , cause]) => (flag === '!' && cause ? [cause] : []));
  return {
    reason: withoutCredentials(reasonOf(result, causes)),
    isPartial,
    left: refs.map(({ ref }) => ref).filter((ref) => !isPartial || !pushed.has(ref)),
  };
}

/** What the host said, without its banners and blank lines; then Git's own words in brackets. */
function reasonOf(result: RunResult, causes: readonly string[]): string {
  const host = [...result.stderr.matchAll(/^remote: *(?:(?:error|fatal): *)?(.*?)\s*$/gim)]
    .map(([, line]) => line)
    .filter((line) => /[\p{L}\p{N}]/u.test(line) && !/^(hint|Resolving deltas):/.test(line));
  const stderr = result.stderr.replace(/^(remote:|error: (failed to push|atomic push)).*/gm, '');
  const own = unique(causes).filter((cause) => !cause.startsWith('atomic'));
  const gits = own.length > 0 ? own.slice(0, 3).join('; ') : gitComplaint({ ...result, stderr });
  return host.length > 0 ? `${unique(host).slice(0, SHOWN_HOST_LINES).join(' ')} (${gits})` : gits;
}
