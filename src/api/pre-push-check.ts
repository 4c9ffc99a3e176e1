import { REMOVED } from '../model/tag-value.js';
import type { Repository } from './repository.js';
import type { PushVerdict } from './tags/push-check.js';

/** What isomorphic-git gives its `onPrePush` callback. */
export interface PrePushParams {
  remote?: string | undefined;
  url: string;
  localRef: { ref: string; oid: string };
  remoteRef: { ref: string; oid: string };
}

export interface PrePushCheckOptions {
  /** Gets the reasons, which isomorphic-git's own error leaves out. */
  onVerdict?: ((verdict: PushVerdict) => void) | undefined;
  askRemote?: boolean | undefined;
}

/**
 * The push check for isomorphic-git, which runs no hooks.
 *
 * @example
 * await git.push({ fs, http, dir, ref: 'v1', onPrePush: prePushCheck(repository) });
 */
export function prePushCheck(
  repository: Repository,
  { onVerdict, askRemote }: PrePushCheckOptions = {},
): (params: PrePushParams) => Promise<boolean> {
  return async ({ remote, url, localRef, remoteRef }) => {
    const verdict = await repository.checkPush({
      // The URL is where the push really goes. It is matched to a remote if it is one's.
      remote: url || (remote ?? 'origin'),
      refs: [
        { localId: localRef.oid, remoteRef: remoteRef.ref, remoteId: remoteRef.oid || REMOVED },
      ],
      askRemote,
    });
    onVerdict?.(verdict);
    return verdict.ok;
  };
}
