// Changes to a work tree, which only the executable makes.
import { unique } from '../model/collections.js';
import type { Backend } from './backend.js';
import type { GitRunner, RunOptions } from './executable/runner.js';
import { requireGit, requireWorkTree } from './layout.js';

export interface Changes {
  /** Tracked paths with edits, staged or not. */
  changed: Set<string>;
  /** Of those, the ones that the index or the work tree no longer has. */
  deleted: string[];
  hasConflicts: boolean;
}

/** We report for ourselves, so our own hooks would only repeat it. */
const CHANGING: RunOptions = { env: { AMALGAM_SKIP: '1' }, failure: 'refused' };

export class WorkTree {
  private readonly git: GitRunner;
  private readonly root: string;

  constructor(
    private readonly backend: Backend,
    action: string,
  ) {
    this.git = requireGit(backend, action);
    this.root = requireWorkTree(backend, action);
  }

  async changes(): Promise<Changes> {
    const flags = ['--porcelain', '-z', '--no-renames', '-uno', '--ignore-submodules=all'];
    const entries = await this.fields(['--no-optional-locks', 'status', ...flags]);
    return {
      changed: new Set(entries.map((entry) => entry.slice(3))),
      deleted: entries.filter((entry) => /^(D.|.D)/.test(entry)).map((entry) => entry.slice(3)),
      hasConflicts: entries.some((entry) => /^(U.|.U|AA|DD)/.test(entry)),
    };
  }

  /** The paths that differ between two commits, and those of them that only the second has. */
  async difference(from: string | null, to: string): Promise<{ all: string[]; added: string[] }> {
    const base = from ?? (await this.git.text(['mktree'], { input: '' })).trim();
    const flags = ['-r', '-z', '--name-status', '--no-renames', '--ignore-submodules=all'];
    const fields = await this.fields(['diff-tree', ...flags, base, to]);
    const all = fields.filter((_, i) => i % 2 === 1);
    return { all, added: all.filter((_, i) => fields[2 * i] === 'A') };
  }

  /** The untracked files, ignored ones too, that writing to `paths` would destroy. */
  async untrackedInTheWay(paths: readonly string[]): Promise<string[]> {
    const { files } = this.backend;
    const occupants = paths.flatMap((path) => {
      for (let end = path.indexOf('/'); end >= 0; end = path.indexOf('/', end + 1)) {
        const above = files.stat(`${this.root}/${path.slice(0, end)}`);
        if (!above?.isDirectory()) return above ? [path.slice(0, end)] : [];
      }
      const stats = files.stat(`${this.root}/${path}`);
      if (!stats?.isDirectory()) return stats ? [path] : [];
      return files.listBelow(`${this.root}/${path}`).map((name) => `${path}/${name}`);
    });
    if (occupants.length === 0) return [];
    const tracked = new Set(await this.fields(['ls-files', '-z']));
    return unique(occupants).filter((path) => !tracked.has(path));
  }

  /** The other worktree that has a branch checked out. */
  async holderOf(ref: string): Promise<string | undefined> {
    const listing = await this.git.text(['worktree', 'list', '--porcelain']);
    const holder = listing.split('\n\n').find((item) => item.split('\n').includes(`branch ${ref}`));
    return holder?.split('\n')[0].slice('worktree '.length);
  }

  async detach(commit: string): Promise<void> {
    await this.switch(['--detach', commit]);
  }

  /** Without `from` the branch must exist; with it, it is made to track that ref. */
  async switchTo(branch: string, from?: string): Promise<void> {
    await this.switch(
      from ? [`--create=${branch}`, '--track', from] : ['--no-guess', '--', branch],
    );
  }

  async fastForward(branch: string, commit: string): Promise<void> {
    const flags = ['--quiet', '--ff-only', '--no-autostash', '--no-overwrite-ignore'];
    const plain = ['--no-squash', '--commit'];
    const env = { ...CHANGING.env, GIT_REFLOG_ACTION: `amalgam update ${branch}` };
    await this.git.run(['merge', ...flags, ...plain, commit], { ...CHANGING, env });
  }

  /** Returns the new entry's id. */
  async stash(message: string): Promise<string | null> {
    const before = await this.backend.resolve('refs/stash');
    await this.git.run(['stash', 'push', '--quiet', '--message', message], CHANGING);
    const after = await this.backend.resolve('refs/stash');
    return after === before ? null : after;
  }

  /** With `index`, what was staged is staged again. Says whether it applied cleanly. */
  async applyStash(id: string, index: boolean): Promise<boolean> {
    const args = ['stash', 'apply', '--quiet', ...(index ? ['--index'] : []), id];
    return (await this.git.attempt(args, CHANGING)).status === 0;
  }

  /** Newest first. */
  async stashes(): Promise<{ name: string; id: string; message: string }[]> {
    const entries = (await this.backend.readReflog('refs/stash')).reverse();
    return entries.map(({ after, message }, i) => ({ name: `stash@{${i}}`, id: after, message }));
  }

  async dropStash(id: string): Promise<void> {
    const entry = (await this.stashes()).find((stash) => stash.id === id);
    if (entry) await this.git.run(['stash', 'drop', '--quiet', entry.name], CHANGING);
  }

  private async switch(args: string[]): Promise<void> {
    await this.git.run(['switch', '--quiet', '--no-overwrite-ignore', ...args], CHANGING);
  }

  private async fields(args: string[]): Promise<string[]> {
    return (await this.git.text(args)).split('\0').slice(0, -1);
  }
}
