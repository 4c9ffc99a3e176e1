// isomorphic-git's own `fetch` moves refs, and takes one ref or all. So it lists the refs and logs
// in, and the one request for a pack is made here.
import type * as git from 'isomorphic-git';
import { concatBytes, decodeBytes, encodeBytes } from '../../model/bytes.js';
import { AmalgamError, toAmalgamError } from '../../model/errors.js';
import type { Backend, RemoteListing } from '../backend.js';
import { onAbort, throwIfAborted, unlessAborted } from '../cancellation.js';
import type { HttpOptions } from '../http-options.js';
import { unreachable, withoutCredentials } from '../remotes.js';

/** Azure DevOps is reported to refuse a request without the first. */
const FEATURES = ' multi_ack_detailed ofs-delta no-progress';

export interface PackRequest {
  wants: readonly string[];
  /** Commits that we have with all their history, or as much of it as `shallow` leaves. */
  haves: readonly string[];
  shallow: readonly string[];
}

/** The remotes that one call reaches over HTTP. `onAuth` is asked once for each. */
export class HttpRemotes {
  /** The headers with which each URL has let us in. */
  private readonly accepted = new Map<string, Record<string, string>>();

  constructor(
    private readonly backend: Backend,
    private readonly options: HttpOptions & { signal?: AbortSignal | undefined },
  ) {}

  async list(url: string, seconds: number): Promise<RemoteListing> {
    const { listServerRefs } = await this.backend.host.loadIsomorphicGit();
    return this.within(url, seconds, async (http) => {
      const listed = await listServerRefs({
        http,
        url,
        onAuth: this.options.onAuth,
        headers: { ...this.headersFor(url) },
        peelTags: true,
        // It lists in one request, where version 2 takes two.
        protocolVersion: 1,
      });
      const refs = new Map(
        listed.map(({ ref, oid, peeled }) => [ref, { object: oid, peeled: peeled ?? oid }]),
      );
      return { head: refs.get('HEAD')?.peeled ?? null, refs };
    });
  }

  /** Call `list` first, which logs in. */
  fetchPack(
    url: string,
    { wants, haves, shallow }: PackRequest,
    seconds: number,
  ): Promise<Uint8Array> {
    const body = [
      ...wants.map((id, i) => packetOf(`want ${id}${i === 0 ? FEATURES : ''}`)),
      ...shallow.map((id) => packetOf(`shallow ${id}`)),
      '0000',
      ...haves.map((id) => packetOf(`have ${id}`)),
      packetOf('done'),
    ];
    return this.within(url, seconds, async (http) => {
      const response = await http.request({
        url: `${withoutCredentials(url).replace(/\/$/, '')}/git-upload-pack`,
        method: 'POST',
        headers: {
          ...this.headersFor(url),
          'content-type': 'application/x-git-upload-pack-request',
          accept: 'application/x-git-upload-pack-result',
        },
        // Clients take an array too, and can then send its length and follow a redirect.
        body: [encodeBytes(body.join(''))] as unknown as AsyncIterableIterator<Uint8Array>,
      });
      const chunks: Uint8Array[] = [];
      for await (const chunk of response.body ?? []) chunks.push(chunk);
      if (response.statusCode === 200) return packIn(concatBytes(chunks));
      throw new Error(`HTTP Error: ${response.statusCode} ${response.statusMessage}`);
    });
  }

  private headersFor(url: string): Record<string, string> | undefined {
    return this.accepted.get(url) ?? this.options.headers;
  }

  /** The limit holds even for a client that takes no signal. */
  private async within<T>(
    url: string,
    seconds: number,
    work: (http: git.HttpClient) => Promise<T>,
  ): Promise<T> {
    // The library would try HTTP on any URL.
    if (!/^https?:\/\//.test(url)) throw unreachable(url, 'isomorphic-git speaks only HTTP');
    const client: git.HttpClient = this.options.http ?? (await this.backend.host.loadHttpClient());
    // isomorphic-git's `clone` notes its proxy in the config.
    const proxy = this.options.corsProxy ?? (await this.backend.readConfig()).get('http.corsProxy');
    throwIfAborted(this.options.signal);
    const stop = new AbortController();
    const { signal } = stop;
    const timer = setTimeout(() => stop.abort(), seconds * 1000);
    const unlisten = onAbort(this.options.signal, () => stop.abort());
    const request: git.HttpClient['request'] = async (sent) => {
      const response = await client.request({
        ...sent,
        url: throughProxy(proxy, sent.url),
        signal,
        fetchOptions: { signal },
      });
      const isLogin = response.statusCode === 200 && sent.method === 'GET';
      if (isLogin) this.accepted.set(url, { ...sent.headers });
      return response;
    };
    try {
      return await unlessAborted(work({ request }), signal);
    } catch (error) {
      throwIfAborted(this.options.signal);
      if (signal.aborted) throw unreachable(url, `no answer in ${seconds} s`);
      throw error instanceof AmalgamError ? error : unreachable(url, toAmalgamError(error).message);
    } finally {
      clearTimeout(timer);
      unlisten();
    }
  }
}

/** In the two forms that isomorphic-git knows. */
function throughProxy(proxy: string | undefined, url: string): string {
  if (!proxy) return url;
  return proxy.endsWith('?') ? proxy + url : `${proxy}/${url.replace(/^https?:\/\//, '')}`;
}

/** A line in Git's framing, after its length. */
function packetOf(line: string): string {
  return `${(line.length + 5).toString(16).padStart(4, '0')}${line}\n`;
}

/** The pack follows the lines that acknowledge what we have. */
function packIn(response: Uint8Array): Uint8Array {
  for (let at = 0; ;) {
    const start = decodeBytes(response.subarray(at, at + 4));
    if (start === 'PACK') return response.subarray(at);
    if (!/^[0-9a-f]{4}$/.test(start)) throw new Error('its answer holds no pack');
    const end = at + Math.max(4, parseInt(start, 16));
    const line = decodeBytes(response.subarray(at + 4, end));
    if (line.startsWith('ERR ')) throw new Error(line.slice(4).trim());
    at = end;
  }
}
