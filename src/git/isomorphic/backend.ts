import { encodeBytes } from '../../model/bytes.js';
import type { ReflogEntry } from '../../model/reflog.js';
import type { Backend, FileCommit, Layout, Opened, RefUpdate, RemoteListing } from '../backend.js';
import { Cancellation } from '../cancellation.js';
import type { Config } from '../config.js';
import type { BackendOptions } from '../git-options.js';
import type { Host } from '../host.js';
import { hasShallowFile } from '../layout.js';
import { readReflogAt } from '../reflog.js';
import type { Refs } from '../refs.js';
import type { Storage } from '../storage.js';
import { FileCommitter } from './commit-file.js';
import { readConfigFiles } from './config-file.js';
import { findLayout, objectFolders, refuseUnreadableLayouts } from './discover.js';
import { HttpRemotes } from './http-remote.js';
import { identity } from './identity.js';
import { ObjectReader } from './objects/reader.js';
import { folderOf, readRefs } from './read-refs.js';
import { Remotes } from './remotes.js';
import { resolveName } from './resolve.js';
import { expireReflogs, updateRefs } from './write-refs.js';
import { ObjectWriter } from './write-objects.js';

/** What the backend is made from, all of it read on opening. */
interface Parts {
  storage: Storage;
  host: Host;
  cancellation: Cancellation;
  layout: Layout;
  folders: string[];
  boundary: Set<string>;
}

export async function openWithIsomorphicGit(
  storage: Storage,
  host: Host,
  dir: string,
  options: BackendOptions,
): Promise<Opened & { backend: IsomorphicBackend }> {
  const layout = await findLayout(storage, dir, options.gitdir);
  const config = await readConfigFiles({ storage, host, layout });
  await refuseUnreadableLayouts(storage, layout, config);
  const folders = await objectFolders({ storage, host, layout });
  const boundary = new Set((await storage.readText(`${layout.commonDir}/shallow`))?.match(/\S+/g));
  const cancellation = new Cancellation(options.signal);
  const parts = { storage, host, cancellation, layout, folders, boundary };
  const backend = new IsomorphicBackend(parts, options);
  return { backend, config, refs: await backend.readRefs() };
}

/** Reads objects with our own reader. isomorphic-git writes them, and speaks to remotes. */
class IsomorphicBackend extends ObjectReader implements Backend {
  readonly name = 'isomorphic-git';
  readonly can = {};
  readonly storage: Storage;
  readonly host: Host;
  readonly layout: Layout;
  readonly cancellation: Cancellation;
  private readonly writer: ObjectWriter;
  private readonly remotes: Remotes;

  constructor(parts: Parts, options: BackendOptions) {
    super(parts);
    const { storage, host } = parts;
    this.storage = storage;
    this.host = host;
    this.layout = parts.layout;
    this.cancellation = parts.cancellation;
    this.writer = new ObjectWriter(this, options.cache);
    this.remotes = new Remotes(
      this,
      this.writer,
      new HttpRemotes(this, options),
      [...parts.boundary],
      (dir) => openWithIsomorphicGit(storage, host, dir, { ...options, gitdir: undefined }),
    );
  }

  readConfig(): Promise<Config> {
    return readConfigFiles(this);
  }

  async readRefs(): Promise<Refs> {
    this.layout.isShallow = await hasShallowFile(this.storage, this.layout.commonDir);
    return readRefs(this);
  }

  readReflog(ref: string): Promise<ReflogEntry[]> {
    return readReflogAt(this.storage, `${folderOf(this.layout, ref)}/logs/${ref}`);
  }

  async readSymbolicRef(ref: string): Promise<string | null> {
    const text = await this.storage.readText(`${folderOf(this.layout, ref)}/${ref}`);
    return /^ref:\s*(\S+)/.exec(text ?? '')?.[1] ?? null;
  }

  resolve(name: string): Promise<string | null> {
    return resolveName(this, name);
  }

  async blobsAt(commit: string, paths: readonly string[]): Promise<Map<string, string>> {
    const blobs = new Map<string, string>();
    for (const path of paths) {
      const [blob] = await this.findFile([commit], path);
      if (blob) blobs.set(path, blob.id);
    }
    return blobs;
  }

  async patchIds(commits: readonly string[]): Promise<Map<string, string>> {
    return (await import('../patches.js')).patchIdsOf(this, commits);
  }

  listRemote(remote: string, seconds: number): Promise<RemoteListing> {
    return this.remotes.list(remote, seconds);
  }

  fetchObjects(remote: string, refs: readonly string[], seconds: number): Promise<void> {
    return this.remotes.fetch(remote, refs, seconds);
  }

  updateRefs(updates: readonly RefUpdate[], reason: string): Promise<void> {
    return updateRefs(this, updates, reason);
  }

  expireReflogs(refs: readonly string[]): Promise<void> {
    return expireReflogs(this, refs);
  }

  writeObject(type: string, content: Uint8Array): Promise<string> {
    return this.writer.write(type, content);
  }

  async writeTagObject(name: string, commit: string, message: string): Promise<string> {
    const tagger = identity(this.host, await this.readConfig(), 'committer');
    const headers = `object ${commit}\ntype commit\ntag ${name}\ntagger ${tagger}`;
    return this.writeObject('tag', encodeBytes(`${headers}\n\n${message.trimEnd()}\n`));
  }

  async commitFile(commit: FileCommit): Promise<string> {
    await new FileCommitter(this, this.writer, commit.path).commit(commit);
    return '';
  }

  undoInterruptedCommit(path: string): Promise<void> {
    return new FileCommitter(this, this.writer, path).undoInterrupted();
  }
}
