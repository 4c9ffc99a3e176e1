import * as git from 'isomorphic-git';
import { unique } from '../../model/collections.js';
import { AmalgamError } from '../../model/errors.js';
import type { ReflogEntry } from '../../model/reflog.js';
import type {
  Backend,
  BlobInfo,
  CommitVisitor,
  FileChange,
  FileCommit,
  GitObject,
  Layout,
  Opened,
  RefUpdate,
  RemoteListing,
} from '../backend.js';
import { Cancellation } from '../cancellation.js';
import { commitsAmong, missingObject } from '../commits.js';
import type { Config } from '../config.js';
import type { Files } from '../files.js';
import type { HttpOptions } from '../http-options.js';
import { readReflogFile } from '../reflog.js';
import { branchInHeadFile, Refs, type RefTarget } from '../refs.js';
import { isTagRef, localPathOf, rewriteUrl, unreachable } from '../remotes.js';
import { commitFile, identity } from './commit-file.js';
import { readConfigFiles } from './config-file.js';
import { cannotRead, findLayout, refuseUnreadableLayouts } from './discover.js';
import { HttpRemotes } from './http-remote.js';
import { ObjectStore } from './object-store.js';
import { readRefFiles, writeRefFiles } from './ref-store.js';
import { resolveName } from './resolve.js';

/** A server finds a common commit among far fewer, and may refuse a long request. */
const MAX_HAVES = 256;

type Options = HttpOptions & { signal?: AbortSignal | undefined };

export async function openWithIsomorphicGit(
  files: Files,
  dir: string,
  options: Options,
): Promise<Opened> {
  const { backend, config } = backendAt(files, dir, options);
  return { backend, config, refs: await backend.readRefs() };
}

function backendAt(
  files: Files,
  dir: string,
  options: Options,
): { backend: IsomorphicBackend; config: Config } {
  const layout = findLayout(files, dir);
  const config = readConfigFiles(files, layout);
  refuseUnreadableLayouts(files, layout, config);
  return { backend: new IsomorphicBackend(files, layout, options), config };
}

/** One at a time: the library would otherwise load the same pack once for each. */
async function mapInTurn<T, R>(items: readonly T[], map: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  for (const item of items) results.push(await map(item));
  return results;
}

class IsomorphicBackend implements Backend {
  readonly git = null;
  readonly cancellation: Cancellation;
  private readonly objects: ObjectStore;
  private readonly http: HttpRemotes;

  constructor(
    readonly files: Files,
    readonly layout: Layout,
    private readonly options: Options,
  ) {
    this.cancellation = new Cancellation(options.signal);
    this.objects = new ObjectStore(files, layout, this.cancellation);
    this.http = new HttpRemotes(options);
  }

  readConfig(): Promise<Config> {
    return Promise.resolve(readConfigFiles(this.files, this.layout));
  }

  async readRefs(): Promise<Refs> {
    const all = new Map<string, RefTarget>();
    for (const [ref, object] of readRefFiles(this.files, this.layout)) {
      if (ref.startsWith('refs/replace/')) throw cannotRead('replace refs');
      const peeled = isTagRef(ref) ? (await this.objects.peel(object))?.id : object;
      if (peeled === undefined) throw missingObject(object);
      all.set(ref, { object, peeled });
    }
    const id = all.get('HEAD')?.peeled ?? null;
    all.delete('HEAD');
    const branch = branchInHeadFile(this.files.readText(`${this.layout.gitDir}/HEAD`) ?? '');
    return new Refs({ id, branch }, all);
  }

  readReflog(ref: string): Promise<ReflogEntry[]> {
    return Promise.resolve(readReflogFile(this.files, `${this.layout.commonDir}/logs/${ref}`));
  }

  async resolve(name: string): Promise<string | null> {
    const object = await resolveName(this, this.objects, await this.readRefs(), name);
    const peeled = object ? await this.objects.peel(object) : null;
    return peeled?.type === 'commit' ? peeled.id : null;
  }

  peel(ids: readonly string[]): Promise<({ id: string; type: string } | null)[]> {
    return mapInTurn(ids, (id) => this.objects.peel(id));
  }

  readObjects(ids: readonly string[]): Promise<(GitObject | null)[]> {
    return mapInTurn(ids, (id) => this.objects.read(id));
  }

  findFile(commits: readonly string[], path: string): Promise<(BlobInfo | null)[]> {
    return mapInTurn(commits, async (tip) => {
      const [commit] = await commitsAmong(this, [tip]);
      const id = commit && (await this.objects.blobAt(commit, path));
      if (!id) return null;
      const blob = await this.objects.read(id);
      if (!blob) throw missingObject(id);
      return { id, size: blob.content.length };
    });
  }

  changedFiles(commits: readonly string[]): Promise<FileChange[][]> {
    return mapInTurn(commits, (commit) => this.objects.changedFiles(commit));
  }

  /** Follows parents for as long as one has the same text at the same line. */
  async lineOrigin(commit: string, path: string, line: number): Promise<string | null> {
    const texts = new Map<string | undefined, string | undefined>();
    const textAt = async (id: string): Promise<string | undefined> => {
      const blob = await this.objects.blobAt(id, path);
      if (blob !== undefined && !texts.has(blob)) {
        texts.set(blob, (await this.objects.read(blob))?.content.toString().split('\n')[line - 1]);
      }
      return texts.get(blob);
    };
    const text = await textAt(commit);
    for (let origin = commit; text !== undefined;) {
      const { parents } = await this.objects.commit(origin);
      const same = (await mapInTurn(parents, textAt)).indexOf(text);
      if (same < 0) return origin;
      origin = parents[same];
    }
    return null;
  }

  async walk(
    tips: readonly string[],
    excluded: readonly string[],
    visit: CommitVisitor,
  ): Promise<void> {
    const hidden = await this.objects.ancestors(await commitsAmong(this, excluded));
    await this.objects.walk(await commitsAmong(this, tips), hidden, visit);
  }

  async mergeBase(a: string, b: string): Promise<string | null> {
    const [ofA, ofB] = [await this.objects.ancestors([a]), await this.objects.ancestors([b])];
    const best = new Set([...ofB].filter((id) => ofA.has(id)));
    for (const id of [...best]) {
      for (const parent of (await this.objects.commit(id)).parents) best.delete(parent);
    }
    return [...best].at(0) ?? null;
  }

  async listRemote(remote: string, seconds: number): Promise<RemoteListing> {
    const { url, neighbour } = await this.locate(remote);
    if (!neighbour) return this.http.list(url, seconds);
    const { head, all } = await neighbour.readRefs();
    return { head: head.id, refs: new Map(all) };
  }

  async fetchObjects(remote: string, refs: readonly string[], seconds: number): Promise<void> {
    const { url, neighbour } = await this.locate(remote);
    if (!neighbour) return this.fetchOverHttp(url, refs, seconds);
    const theirs = readRefFiles(this.files, neighbour.layout);
    for (const ref of refs) {
      const object = theirs.get(ref);
      if (object !== undefined) await neighbour.objects.copyTo(this.objects, object);
    }
  }

  updateRefs(updates: readonly RefUpdate[], reason: string): Promise<void> {
    return Promise.resolve().then(() => {
      if (updates.length === 0) return;
      this.requireMemory();
      this.cancellation.beginChange();
      writeRefFiles(this.files, this.layout, updates, reason);
    });
  }

  async writeTagObject(tag: string, object: string, message: string): Promise<string> {
    this.requireMemory();
    const tagger = await identity(this);
    return git.writeTag({
      ...this.objects.place,
      tag: { object, type: 'commit', tag, tagger, message: message.trimEnd() },
    });
  }

  async commitFile(commit: FileCommit): Promise<string> {
    this.requireMemory();
    this.cancellation.beginChange();
    await commitFile(this, this.objects, commit);
    return '';
  }

  /** A file system in memory ends with its process, so nothing is ever left. */
  undoInterruptedCommit(): Promise<void> {
    return Promise.resolve();
  }

  private async fetchOverHttp(
    url: string,
    refs: readonly string[],
    seconds: number,
  ): Promise<void> {
    const theirs = (await this.http.list(url, seconds)).refs;
    const named = unique(refs.flatMap((ref) => theirs.get(ref)?.object ?? []));
    const found = await this.peel(named);
    const wants = named.filter((_, i) => found[i] === null);
    if (wants.length === 0) return;
    const ours = await this.readRefs();
    const tips = unique([...ours.branchTips(), ...ours.tips()]).slice(0, MAX_HAVES);
    // The remote's tips that an earlier call has fetched are under no ref here.
    const haves = await commitsAmong(this, unique([theirs.get('HEAD')?.peeled ?? [], tips].flat()));
    const shallow = [...this.objects.boundary];
    const pack = await this.http.fetchPack(url, { wants, haves, shallow }, seconds);
    if (!(await this.objects.addPack(pack)))
      throw unreachable(url, 'the pack that it sent is damaged');
  }

  private requireMemory(): void {
    if (!this.files.onDisk) return;
    const message = 'the isomorphic-git backend never changes a repository on disk; that takes git';
    throw new AmalgamError('unsupported', message);
  }

  /** A remote on the same file system is opened directly. */
  private async locate(remote: string): Promise<{ url: string; neighbour?: IsomorphicBackend }> {
    const config = await this.readConfig();
    const url = rewriteUrl(config, config.all(`remote.${remote}.url`).at(0) ?? remote);
    const path = localPathOf(this, url);
    if (path === undefined) return { url };
    const dir = [`${path}/.git`, `${path}/HEAD`, `${path}.git/HEAD`].find((p) =>
      this.files.exists(p),
    );
    if (dir === undefined) throw unreachable(url, 'there is no repository there');
    const root = dir.slice(0, dir.lastIndexOf('/'));
    return { url, neighbour: backendAt(this.files, root, this.options).backend };
  }
}
