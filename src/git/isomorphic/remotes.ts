import { unique } from '../../model/collections.js';
import type { Backend, RemoteListing } from '../backend.js';
import { commitsAmong } from '../commits.js';
import { localPathOf, rewriteUrl, unreachable } from '../remotes.js';
import type { HttpRemotes } from './http-remote.js';
import type { ObjectStore } from './object-store.js';
import { readRefFiles } from './ref-store.js';

/** A server finds a common commit among far fewer, and may refuse a long request. */
const MAX_HAVES = 256;

export type BackendWithStore = Backend & { readonly objects: ObjectStore };

/** Reaches a remote over HTTP, or opens it directly if it is on the same file system. */
export class Remotes {
  constructor(
    private readonly here: BackendWithStore,
    private readonly http: HttpRemotes,
    private readonly openAt: (dir: string) => BackendWithStore,
  ) {}

  async list(remote: string, seconds: number): Promise<RemoteListing> {
    const { url, neighbour } = await this.locate(remote);
    if (!neighbour) return this.http.list(url, seconds);
    const { head, all } = await neighbour.readRefs();
    return { head: head.id, refs: new Map(all) };
  }

  async fetch(remote: string, refs: readonly string[], seconds: number): Promise<void> {
    const { url, neighbour } = await this.locate(remote);
    if (!neighbour) return this.fetchOverHttp(url, refs, seconds);
    const theirs = readRefFiles(neighbour.files, neighbour.layout);
    for (const ref of refs) {
      const object = theirs.get(ref);
      if (object !== undefined) await neighbour.objects.copyTo(this.here.objects, object);
    }
  }

  private async fetchOverHttp(
    url: string,
    refs: readonly string[],
    seconds: number,
  ): Promise<void> {
    const { here, http } = this;
    const theirs = await http.list(url, seconds);
    const named = unique(refs.flatMap((ref) => theirs.refs.get(ref)?.object ?? []));
    const found = await here.peel(named);
    const wants = named.filter((_, i) => found[i] === null);
    if (wants.length === 0) return;

    const ours = await here.readRefs();
    // An earlier call may have fetched the remote's default tip, which no ref here holds.
    const tips = unique([theirs.head ?? [], ours.branchTips(), ours.tips()].flat());
    const haves = await commitsAmong(here, tips.slice(0, MAX_HAVES));
    const shallow = [...here.objects.boundary];
    const pack = await http.fetchPack(url, { wants, haves, shallow }, seconds);
    const isWhole = await here.objects.addPack(pack);
    if (!isWhole) throw unreachable(url, 'the pack that it sent is damaged');
  }

  private async locate(remote: string): Promise<{ url: string; neighbour?: BackendWithStore }> {
    const config = await this.here.readConfig();
    const url = rewriteUrl(config, config.all(`remote.${remote}.url`).at(0) ?? remote);
    const path = localPathOf(this.here, url);
    if (path === undefined) return { url };
    const sign = [`${path}/.git`, `${path}/HEAD`, `${path}.git/HEAD`].find((candidate) =>
      this.here.files.exists(candidate),
    );
    if (sign === undefined) throw unreachable(url, 'there is no repository there');
    return { url, neighbour: this.openAt(sign.slice(0, sign.lastIndexOf('/'))) };
  }
}
