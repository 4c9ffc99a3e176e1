import { inBatches } from '../../model/collections.js';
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
import type { GitOptions, Preloaded } from '../git-options.js';
import { Config } from '../config.js';
import { completeLayout, hasShallowFile, promisorRemote } from '../layout.js';
import { readReflogAt } from '../reflog.js';
import type { Refs } from '../refs.js';
import { remoteTimeLimit } from '../remotes.js';
import type { Capabilities } from '../capabilities/index.js';
import { NODE_HOST } from '../node/host.js';
import { nodeStorage } from '../node/storage.js';
import type { Storage } from '../storage.js';
import { capabilitiesOf } from './capabilities/index.js';
import { FileCommitter } from './commit-file.js';
import { discover, forNamedFolder, runnerFor, runnerIn } from './discover.js';
import { asLines, blobsAt, changedFiles, describeObjects, readObjects } from './objects.js';
import {
  prefetchObjects,
  prefetchPath,
  prefetchTrees,
  presentObjects,
  type Promisor,
} from './partial-clone.js';
import { completeRefs, listRefs, withHead } from './ref-listing.js';
import { ReftableLogs } from './reftable-logs.js';
import { fetchQuietly, listRemote } from './remote.js';
import { failureOf, type GitRunner } from './runner.js';
import { writeTagObject } from './tag-object.js';

export async function openWithGit(dir: string, options: GitOptions): Promise<Opened> {
  const { obeyGitDir = false, gitdir, preloaded } = options;
  const storage = nodeStorage();
  const plain = runnerIn(dir, obeyGitDir, new Cancellation(options.signal));
  const here = obeyGitDir ? plain : await forNamedFolder(plain, storage, gitdir);
  // Every hook waits for these, so they run side by side.
  const listed = preloaded ? Promise.resolve('') : listRefs(here);
  const configured = preloaded
    ? Promise.resolve(parseConfigList(preloaded.config))
    : listConfig(here);
  const found = discover(
    here,
    storage,
    listed.then(() => configured),
  );
  await Promise.allSettled([listed, configured, found]);
  const layout = await completeLayout(storage, await found);
  const config = await configured;
  const git = runnerFor(here, { storage, layout }, config, options);
  const backend = new GitBackend(git, storage, layout, config, preloaded?.files);
  const refs = preloaded
    ? await withHead(backend, git, preloaded.refs)
    : await completeRefs(backend, git, await listed);
  return { backend, config, refs };
}

async function listConfig(git: GitRunner): Promise<Config> {
  return parseConfigList(await git.text(['config', '--list', '-z']));
}

function parseConfigList(text: string): Config {
  const entries = text.split('\0').filter(Boolean);
  return new Config(
    entries.map((entry) => {
      const gap = entry.indexOf('\n');
      return gap < 0
        ? { key: entry, value: null }
        : { key: entry.slice(0, gap), value: entry.slice(gap + 1) };
    }),
  );
}

/** Uses only plumbing, whose output no user setting changes. */
class GitBackend implements Backend {
  readonly name = 'git';
  readonly host = NODE_HOST;
  readonly can: Capabilities;
  private readonly promisor: Promisor | undefined;
  private readonly reftableLogs: ReftableLogs | undefined;

  constructor(
    private readonly git: GitRunner,
    readonly storage: Storage,
    readonly layout: Layout,
    config: Config,
    private readonly knownFiles?: Preloaded['files'],
  ) {
    this.can = capabilitiesOf(git, this);
    const remote = promisorRemote(config);
    this.promisor = remote === undefined ? undefined : { remote, seconds: remoteTimeLimit(config) };
    if (layout.usesReftable)
      this.reftableLogs = new ReftableLogs(storage, `${layout.commonDir}/reftable`);
  }

  get cancellation(): Cancellation {
    return this.git.cancellation;
  }

  readConfig(): Promise<Config> {
    return listConfig(this.git);
  }

  async readRefs(): Promise<Refs> {
    this.layout.isShallow = await hasShallowFile(this.storage, this.layout.commonDir);
    return completeRefs(this, this.git, await listRefs(this.git));
  }

  readReflog(ref: string): Promise<ReflogEntry[]> {
    return (
      this.reftableLogs?.read(ref) ??
      readReflogAt(this.storage, `${this.layout.commonDir}/logs/${ref}`)
    );
  }

  readSymbolicRef(ref: string): Promise<string | null> {
    return this.git.ask(['symbolic-ref', '--quiet', '--', ref]);
  }

  resolve(name: string): Promise<string | null> {
    if (/^[-^:]|\0/.test(name)) return Promise.resolve(null);
    return this.git.ask(['rev-parse', '--quiet', '--verify', `${name}^{commit}`]);
  }

  async peel(ids: readonly string[]): Promise<({ id: string; type: string } | null)[]> {
    const present = this.promisor ? await presentObjects(this.git, ids) : undefined;
    const asked = ids.filter((id) => present?.has(id) ?? true);
    const found = await describeObjects(
      this.git,
      asked.map((id) => `${id}^{}`),
    );
    const answers = new Map(asked.map((id, i) => [id, found[i]]));
    return ids.map((id) => {
      const answer = answers.get(id);
      return answer ? { id: answer.id, type: answer.type } : null;
    });
  }

  async readObjects(ids: readonly string[]): Promise<(GitObject | null)[]> {
    if (this.promisor && ids.length > 0) await prefetchObjects(this.git, this.promisor, ids);
    return readObjects(this.git, ids);
  }

  async findFile(commits: readonly string[], path: string): Promise<(BlobInfo | null)[]> {
    const known = commits.map((commit) => this.knownFiles?.get(`${commit}:${path}`));
    // In a partial clone, a file that was not found may only be waiting to be fetched.
    if (!this.promisor && known.every((file) => file !== undefined)) return known;
    if (this.promisor && commits.length > 0) {
      await prefetchPath(this.git, this.promisor, commits, path);
    }
    const found = await describeObjects(
      this.git,
      commits.map((commit) => `${commit}:${path}`),
    );
    return found.map((file) => (file?.type === 'blob' ? { id: file.id, size: file.size } : null));
  }

  blobsAt(commit: string, paths: readonly string[]): Promise<Map<string, string>> {
    return blobsAt(this.git, commit, paths);
  }

  async changedFiles(
    commits: readonly string[],
    under?: readonly string[],
  ): Promise<FileChange[][]> {
    if (this.promisor && commits.length > 0) await prefetchTrees(this.git, this.promisor, commits);
    return changedFiles(this.git, commits, under);
  }

  async patchIds(commits: readonly string[]): Promise<Map<string, string> | null> {
    return this.promisor ? null : (await import('../patches.js')).patchIdsOf(this, commits);
  }

  async lineOrigin(commit: string, path: string, line: number): Promise<string | null> {
    if (this.promisor) return null;
    const flags = ['--porcelain', '--no-textconv', '--ignore-revs-file=', `-L${line},${line}`];
    return (await this.git.ask(['blame', ...flags, commit, '--', path]))?.split(' ')[0] ?? null;
  }

  async walk(
    tips: readonly string[],
    excluded: readonly string[],
    visit: CommitVisitor,
    { asStored = false } = {},
  ): Promise<void> {
    if (tips.length === 0) return;
    // In a partial clone, naming a missing object would fetch it.
    const here = this.promisor && (await presentObjects(this.git, excluded));
    const present = excluded.filter((id) => here?.has(id) ?? true);
    const args = ['rev-list', '--parents', '--timestamp', '--ignore-missing', '--stdin'];
    await this.git.run(asStored ? ['--no-replace-objects', ...args] : args, {
      input: asLines([...tips, ...present.map((id) => `^${id}`)]),
      onLines: (lines) =>
        lines.every((line) => {
          const words = line.split(' ');
          return visit(words[1], Number(words[0]), words.slice(2)) !== false;
        }),
    });
  }

  async mergeBase(a: string, b: string): Promise<string | null> {
    const args = ['merge-base', a, b];
    const result = await this.git.attempt(args);
    if (result.status === 0) return result.stdout.toString().trim();
    if (result.status === 1 && !/^error:/m.test(result.stderr)) return null;
    throw failureOf(args, result);
  }

  listRemote(remote: string, seconds: number): Promise<RemoteListing> {
    return listRemote(this.git, remote, seconds);
  }

  fetchObjects(remote: string, refs: readonly string[], seconds: number): Promise<void> {
    return fetchQuietly(this.git, remote, refs, seconds);
  }

  async updateRefs(updates: readonly RefUpdate[], reason: string): Promise<void> {
    if (updates.length === 0) return;
    const none = '0'.repeat(this.layout.idLength);
    const input = updates.map(
      ({ ref, to, from }) =>
        `update ${ref}\0${to ?? none}\0${from === null ? none : (from ?? '')}\0`,
    );
    await this.git.run(['update-ref', '--no-deref', '-m', reason, '--stdin', '-z'], {
      input: input.join(''),
      uninterruptible: true,
      failure: 'refused',
    });
  }

  async expireReflogs(refs: readonly string[]): Promise<void> {
    for (const batch of inBatches(refs, 100)) {
      await this.git.run(['reflog', 'expire', '--expire=all', ...batch], { failure: 'refused' });
    }
  }

  async writeObject(type: string, content: Uint8Array): Promise<string> {
    const args = ['hash-object', '-t', type, '-w', '--literally', '--stdin'];
    return (await this.git.text(args, { input: content, failure: 'io' })).trim();
  }

  writeTagObject(name: string, commit: string, message: string): Promise<string> {
    return writeTagObject(this.git, name, commit, message);
  }

  commitFile(commit: FileCommit): Promise<string> {
    return new FileCommitter(this, this.git, commit.path).commit(commit);
  }

  undoInterruptedCommit(path: string): Promise<void> {
    return new FileCommitter(this, this.git, path).undoInterrupted();
  }
}
