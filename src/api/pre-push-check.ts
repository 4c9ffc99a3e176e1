import { REMOVED } from '../model/tags/tag-value.js';
import { boolean, callback, objectOf, optional, withMethods, word } from './argument-checks.js';
import { REMOTE_FIELDS, type RemoteOptions } from './options.js';
import type { PushVerdict } from './push.js';
import type { Repository } from './repository.js';

/** What isomorphic-git gives its `onPrePush` callback. */
export interface PrePushParams {
  remote?: string | undefined;
  url: string;
  localRef: { ref: string; oid: string };
  remoteRef: { ref: string; oid: string };
}

export interface PrePushCheckOptions extends RemoteOptions {
  /** Gets the reasons, which isomorphic-git's own error leaves out. */
  onVerdict?: ((verdict: PushVerdict) => void) | undefined;
  askRemote?: boolean | undefined;
}

const checkOptions = optional(
  objectOf<PrePushCheckOptions>({ ...REMOTE_FIELDS, onVerdict: callback, askRemote: boolean }),
);
const checkParams = objectOf<PrePushParams>(
  {
    remote: word,
    url: word,
    localRef: objectOf({ oid: word }, 'oid'),
    remoteRef: objectOf({ ref: word, oid: word }, 'ref'),
  },
  'localRef',
  'remoteRef',
);

/**
 * The push check for isomorphic-git, which runs no hooks. It asks the remote with the repository's
 * `http`, `onAuth` and `headers`, unless `options` has its own.
 *
 * @example
 * await git.push({ fs, http, dir, onAuth, ref: 'v1', onPrePush: prePushCheck(repository) });
 */
export function prePushCheck(
  repository: Repository,
  options?: PrePushCheckOptions,
): (params: PrePushParams) => Promise<boolean> {
  withMethods('an opened repository', 'checkPush')(repository, 'repository');
  checkOptions(options, 'options');
  const { onVerdict, ...shared } = options ?? {};
  return async (params) => {
    const { remote, url, localRef, remoteRef } = checkParams(params, 'params') as PrePushParams;
    const verdict = await repository.checkPush({
      ...shared,
      // The URL is where the push really goes. It is matched to a remote if it is one's.
      remote: url || (remote ?? 'origin'),
      refs: [
        { localId: localRef.oid, remoteRef: remoteRef.ref, remoteId: remoteRef.oid || REMOVED },
      ],
    });
    onVerdict?.(verdict);
    return verdict.ok;
  };
}
