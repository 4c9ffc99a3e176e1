import * as git from 'isomorphic-git';
import http from 'isomorphic-git/http/node';
import { toAmalgamError } from '../../model/errors.js';
import type { RemoteListing } from '../backend.js';
import { unreachable } from '../remotes.js';

export async function listHttpRemote(url: string, seconds: number): Promise<RemoteListing> {
  // The library would try HTTP on any URL.
  if (!/^https?:\/\//.test(url)) throw unreachable(url, 'isomorphic-git speaks only HTTP');
  const signal = AbortSignal.timeout(seconds * 1000);
  const limited: git.HttpClient = {
    request: (request) => http.request({ ...request, fetchOptions: { signal } }),
  };
  try {
    const listed = await git.listServerRefs({ http: limited, url, peelTags: true });
    const refs = new Map(
      listed.map(({ ref, oid, peeled }) => [ref, { object: oid, peeled: peeled ?? oid }]),
    );
    return { head: refs.get('HEAD')?.peeled ?? null, refs };
  } catch (error) {
    throw unreachable(
      url,
      signal.aborted ? `no answer in ${seconds} s` : toAmalgamError(error).message,
    );
  }
}
