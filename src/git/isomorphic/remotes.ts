import { unique } from '../../model/collections.js';
import type { Backend, Opened, RemoteListing } from '../backend.js';
import { commitsAmong } from '../commits.js';
import { dirnameOf } from '../paths.js';
import { localPathOf, rewriteUrl, unreachable } from '../remotes.js';
import type { HttpRemotes } from './http-remote.js';
import type { ObjectReader } from './objects/reader.js';
import type { ObjectWriter } from './write-objects.js';

/** A server finds a common commit among far fewer, and may refuse a long request. */
const MAX_HAVES = 256;

type Neighbour = Opened & { backend: ObjectReader };

/** Reaches a remote over HTTP, or opens it directly if it is on the same file system. */
export class Remotes {
  constructor(
    private readonly here: Backend,
    private readonly writer: ObjectWriter,
    private readonly http: HttpRemotes,
    /** The commits at which a shallow clone's history is cut off. */
    private readonly shallow: readonly string[],
    private readonly openAt: (dir: string) => Promise<Neighbour>,
  ) {}

  async list(remote: string, seconds: number): Promise<RemoteListing> {
    const { url, neighbour } = await this.locate(remote);
    if (!neighbour) return this.http.list(url, seconds);
    return { head: neighbour.refs.head.id, refs: new Map(neighbour.refs.all) };
  }

  async fetch(remote: string, refs: readonly string[], seconds: number): Promise<void> {
    const { url, neighbour } = await this.locate(remote);
    if (!neighbour) return this.fetchOverHttp(url, refs, seconds);
    const { here } = this;
    const has = async (id: string): Promise<boolean> => (await here.peel([id]))[0] !== null;
    for (const ref of refs) {
      const start = ref === 'HEAD' ? neighbour.refs.head.id : neighbour.refs.all.get(ref)?.object;
      if (!start) continue;
      for await (const { type, content } of neighbour.backend.reachableFrom(start, has)) {
        await this.writer.write(type, content);
      }
    }
  }

  private async fetchOverHttp(
    url: string,
    refs: readonly string[],
    seconds: number,
  ): Promise<void> {
    const { here, http, shallow } = this;
    const theirs = await http.list(url, seconds);
    const named = unique(refs.flatMap((ref) => theirs.refs.get(ref)?.object ?? []));
    const found = await here.peel(named);
    const wants = named.filter((_, i) => found[i] === null);
    if (wants.length === 0) return;

    const ours = await here.readRefs();
    // An earlier call may have fetched the remote's default tip, which no ref here holds.
    const tips = unique([theirs.head ?? [], ours.branchTips(), ours.tips()].flat());
    const haves = await commitsAmong(here, tips.slice(0, MAX_HAVES));
    const pack = await http.fetchPack(url, { wants, haves, shallow }, seconds);
    const isWhole = await this.writer.addPack(pack);
    if (!isWhole) throw unreachable(url, 'the pack that it sent is damaged');
  }

  private async locate(remote: string): Promise<{ url: string; neighbour?: Neighbour }> {
    const config = await this.here.readConfig();
    const url = rewriteUrl(config, config.all(`remote.${remote}.url`).at(0) ?? remote);
    const path = localPathOf(this.here, url);
    if (path === undefined) return { url };
    for (const sign of [`${path}/.git`, `${path}/HEAD`, `${path}.git/HEAD`]) {
      if (await this.here.storage.exists(sign))
        return { url, neighbour: await this.openAt(dirnameOf(sign)) };
    }
    throw unreachable(url, 'there is no repository there');
  }
}
