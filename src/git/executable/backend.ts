import { decodeBytes } from '../../model/bytes.js';
import { AmalgamError } from '../../model/errors.js';
import { REMOVED } from '../../model/tag-value.js';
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
import { Config } from '../config.js';
import { Files } from '../files.js';
import { promisorRemote, usesReftable } from '../layout.js';
import { readReflogFile, type ReflogEntry } from '../reflog.js';
import { branchInHeadFile, parseRefListing, Refs, type RefTarget } from '../refs.js';
import { remoteTimeLimit } from '../remotes.js';
import { FileCommitter } from './commit-file.js';
import { discover, runnerIn } from './discover.js';
import { asLines, changedFiles, describeObjects, readObjects } from './objects.js';
import {
  prefetchObjects,
  prefetchPath,
  prefetchTrees,
  presentObjects,
  type Promisor,
} from './partial-clone.js';
import { fetchQuietly, listRemote } from './remote.js';
import { gitComplaint, GitRunner } from './runner.js';

export async function openWithGit(dir: string, obeyGitDir: boolean): Promise<Opened> {
  const files = new Files();
  const here = runnerIn(dir, obeyGitDir);
  // Every hook waits for these three, so they run side by side.
  const answers = [discover(here, files), listRefs(here), listConfig(here)] as const;
  await Promise.allSettled(answers);
  const [layout, listing, config] = [await answers[0], await answers[1], await answers[2]];
  // From the root, paths are whole and the folder can't vanish in a checkout.
  const inSubfolder = layout.workTree !== null && layout.prefix !== '';
  const git = inSubfolder ? new GitRunner(layout.workTree ?? dir, here.env) : here;
  const backend = new GitBackend(git, files, layout, config);
  return { backend, config, refs: await backend.withHead(listing) };
}

async function listRefs(git: GitRunner): Promise<Map<string, RefTarget>> {
  const result = await git.attempt(['show-ref', '--head', '--dereference']);
  // 1 means that there are no refs.
  if (result.status > 1) throw new AmalgamError('unreadable', gitComplaint(result));
  return parseRefListing(decodeBytes(result.stdout));
}

async function listConfig(git: GitRunner): Promise<Config> {
  const entries = (await git.text(['config', '--list', '-z'])).split('\0').slice(0, -1);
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
  private readonly promisor: Promisor | undefined;
  private readonly inReftable: boolean;

  constructor(
    readonly git: GitRunner,
    readonly files: Files,
    readonly layout: Layout,
    config: Config,
  ) {
    const remote = promisorRemote(config);
    this.promisor = remote === undefined ? undefined : { remote, seconds: remoteTimeLimit(config) };
    this.inReftable = usesReftable(this);
  }

  readConfig(): Promise<Config> {
    return listConfig(this.git);
  }

  async readRefs(): Promise<Refs> {
    return this.withHead(await listRefs(this.git));
  }

  async withHead(listing: Map<string, RefTarget>): Promise<Refs> {
    const id = listing.get('HEAD')?.peeled ?? null;
    listing.delete('HEAD');
    const headFile = `${this.layout.gitDir}/HEAD`;
    const isPlainFile = !this.inReftable && this.files.stat(headFile)?.isFile();
    const text = isPlainFile
      ? this.files.readText(headFile)
      : `ref: ${await this.git.ask(['symbolic-ref', '-q', 'HEAD'])}`;
    return new Refs({ id, branch: branchInHeadFile(text ?? '') }, listing);
  }

  async readReflog(ref: string): Promise<ReflogEntry[]> {
    if (!this.inReftable) return readReflogFile(this.files, `${this.layout.commonDir}/logs/${ref}`);
    const flags = ['--walk-reflogs', '--no-show-signature', '--no-color', '--date=unix'];
    const format = '--format=%H%x00%gn%x00%gd%x00%gs';
    const { stdout } = await this.git.attempt(['log', ...flags, format, ref, '--']);
    let before = REMOVED;
    return decodeBytes(stdout)
      .split('\n')
      .slice(0, -1)
      .reverse()
      .map((line) => {
        const [after, who, selector, message] = line.split('\0');
        const entry = { before, after, who, time: Number(/(\d+)}$/.exec(selector)?.[1]), message };
        before = after;
        return entry;
      });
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
    if (this.promisor && commits.length > 0) {
      await prefetchPath(this.git, this.promisor, commits, path);
    }
    const found = await describeObjects(
      this.git,
      commits.map((commit) => `${commit}:${path}`),
    );
    return found.map((file) => (file?.type === 'blob' ? { id: file.id, size: file.size } : null));
  }

  async changedFiles(commits: readonly string[]): Promise<FileChange[][]> {
    if (this.promisor && commits.length > 0) await prefetchTrees(this.git, this.promisor, commits);
    return changedFiles(this.git, commits);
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
  ): Promise<void> {
    if (tips.length === 0) return;
    const peeled = await this.peel(excluded);
    const present = excluded.filter((_, i) => peeled[i]?.type === 'commit');
    await this.git.run(['rev-list', '--parents', '--timestamp', '--stdin'], {
      input: asLines([...tips, ...present.map((id) => `^${id}`)]),
      onLines: (lines) =>
        lines.every((line) => {
          const words = line.split(' ');
          return visit(words[1], Number(words[0]), words.slice(2)) !== false;
        }),
    });
  }

  async mergeBase(a: string, b: string): Promise<string | null> {
    const result = await this.git.attempt(['merge-base', a, b]);
    if (result.status === 0) return result.stdout.toString().trim();
    if (result.status === 1 && !/^error:/m.test(result.stderr)) return null;
    throw new AmalgamError('unreadable', `git merge-base failed: ${gitComplaint(result)}`);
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
      failure: 'refused',
    });
  }

  async writeTagObject(name: string, commit: string, message: string): Promise<string> {
    const tagger = await this.git.text(['var', 'GIT_COMMITTER_IDENT'], { failure: 'refused' });
    const input = `object ${commit}\ntype commit\ntag ${name}\ntagger ${tagger}\n${message.trimEnd()}\n`;
    return (await this.git.text(['mktag'], { input, failure: 'refused' })).trim();
  }

  commitFile(commit: FileCommit): Promise<string> {
    return new FileCommitter(this, this.git, commit.path).commit(commit);
  }

  undoInterruptedCommit(path: string): Promise<void> {
    return new FileCommitter(this, this.git, path).undoInterrupted();
  }
}
