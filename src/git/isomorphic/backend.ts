import * as git from 'isomorphic-git';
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
import { hasShallowFile } from '../layout.js';
import { patchIdsOf } from '../patches.js';
import { readReflogFile } from '../reflog.js';
import { branchInHeadFile, Refs, type RefTarget } from '../refs.js';
import { isTagRef } from '../remotes.js';
import { NODE_HOST } from '../node/host.js';
import { storageOn } from '../node/storage.js';
import type { Storage } from '../storage.js';
import { commitFile, identity } from './commit-file.js';
import { readConfigFiles } from './config-file.js';
import { cannotRead, findLayout, refuseUnreadableLayouts } from './discover.js';
import { HttpRemotes } from './http-remote.js';
import { ObjectStore } from './object-store.js';
import { readRefFiles, writeRefFiles } from './ref-store.js';
import { Remotes } from './remotes.js';
import { resolveName } from './resolve.js';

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
  readonly name = 'isomorphic-git';
  readonly git = null;
  readonly host = NODE_HOST;
  readonly can = {};
  readonly storage: Storage;
  readonly cancellation: Cancellation;
  readonly objects: ObjectStore;
  private readonly remotes: Remotes;

  constructor(
    readonly files: Files,
    readonly layout: Layout,
    options: Options,
  ) {
    this.storage = storageOn(files);
    this.cancellation = new Cancellation(options.signal);
    this.objects = new ObjectStore(files, layout, this.cancellation);
    const openAt = (dir: string): IsomorphicBackend => backendAt(files, dir, options).backend;
    this.remotes = new Remotes(this, new HttpRemotes(options), openAt);
  }

  readConfig(): Promise<Config> {
    return Promise.resolve(readConfigFiles(this.files, this.layout));
  }

  async readRefs(): Promise<Refs> {
    this.layout.isShallow = await hasShallowFile(this.storage, this.layout.commonDir);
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

  async readSymbolicRef(ref: string): Promise<string | null> {
    const { gitDir, commonDir } = this.layout;
    const text = await this.storage.readText(`${ref === 'HEAD' ? gitDir : commonDir}/${ref}`);
    return /^ref:\s*(\S+)/.exec(text ?? '')?.[1] ?? null;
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

  async blobsAt(commit: string, paths: readonly string[]): Promise<Map<string, string>> {
    const blobs = new Map<string, string>();
    for (const path of paths) {
      const blob = await this.objects.blobAt(commit, path);
      if (blob !== undefined) blobs.set(path, blob);
    }
    return blobs;
  }

  patchIds(commits: readonly string[]): Promise<Map<string, string>> {
    return patchIdsOf(this, commits);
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

  listRemote(remote: string, seconds: number): Promise<RemoteListing> {
    return this.remotes.list(remote, seconds);
  }

  fetchObjects(remote: string, refs: readonly string[], seconds: number): Promise<void> {
    return this.remotes.fetch(remote, refs, seconds);
  }

  updateRefs(updates: readonly RefUpdate[], reason: string): Promise<void> {
    return Promise.resolve().then(() => {
      if (updates.length === 0) return;
      this.requireMemory();
      this.cancellation.beginChange();
      writeRefFiles(this.files, this.layout, updates, reason);
    });
  }

  async expireReflogs(refs: readonly string[]): Promise<void> {
    for (const ref of refs) await this.storage.write(`${this.layout.commonDir}/logs/${ref}`, '');
  }

  writeObject(type: string, content: Uint8Array): Promise<string> {
    return this.objects.write(type, content);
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

  private requireMemory(): void {
    if (!this.files.onDisk) return;
    const message = 'the isomorphic-git backend never changes a repository on disk; that takes git';
    throw new AmalgamError('unsupported', message);
  }
}
