// Changes to a work tree, which only the executable makes.
import { unique } from '../model/collections.js';
import type { Backend } from './backend.js';
import { asLines } from './executable/objects.js';
import { failureOf, type GitRunner, type RunOptions } from './executable/runner.js';
import { ownPath, requireGit, requireWorkTree } from './layout.js';
import { BRANCHES } from './refs.js';

export interface Changes {
  /** Tracked paths with edits, staged or not. */
  changed: Set<string>;
  /** Of those, the ones that the index or the work tree no longer has. */
  deleted: string[];
  /** Of those, the ones with an unresolved conflict. */
  conflicted: string[];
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
    const pathsWith = (status: RegExp): string[] =>
      entries.filter((entry) => status.test(entry)).map((entry) => entry.slice(3));
    return {
      changed: new Set(pathsWith(/^/)),
      deleted: pathsWith(/^(D.|.D)/),
      conflicted: pathsWith(/^(U.|.U|AA|DD)/),
    };
  }

  /** The submodules with edits to tracked files, or at another commit than `HEAD` records. */
  async changedSubmodules(): Promise<string[]> {
    const flags = ['--porcelain=v2', '-z', '--no-renames', '-uno', '--ignore-submodules=untracked'];
    const entries = await this.fields(['--no-optional-locks', 'status', ...flags]);
    return entries.flatMap((entry) => /^1 .. S... (?:\S+ ){5}(.*)$/s.exec(entry)?.[1] ?? []);
  }

  /** The paths that differ between two commits or trees, and those of them that only the second has. */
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

  /**
   * Puts the branch on `onto` and replays `picks`, carrying uncommitted changes along.
   * Says whether it got through; if not, the rebase has stopped at a conflict.
   */
  async rebase(onto: string, picks: readonly string[]): Promise<boolean> {
    const { files, layout } = this.backend;
    const todo = ownPath(this.backend, 'rebase-todo');
    files.write(todo, asLines(['noop', ...picks.map((id) => `pick ${id}`)]));
    const env = { ...CHANGING.env, AMALGAM_TODO: todo, GIT_SEQUENCE_EDITOR: 'cp "$AMALGAM_TODO"' };
    const flags = ['--interactive', '--quiet', '--autostash', '--no-autosquash', '--empty=drop'];
    const args = ['rebase', ...flags, '--onto', onto, 'HEAD'];
    const result = await this.git.attempt(args, { env }).finally(() => files.remove(todo));
    if (result.status === 0) return true;
    if (files.exists(`${layout.gitDir}/rebase-merge`)) {
      if ((await this.changes()).conflicted.length > 0) return false;
      await this.abortRebase();
    }
    throw failureOf(args, result, 'refused');
  }

  async abortRebase(): Promise<void> {
    await this.git.run(['rebase', '--abort'], CHANGING);
  }

  /** Stages the difference between two trees, if it applies. */
  async stageAgain(from: string, to: string): Promise<void> {
    const patch = await this.git.run([
      'diff-tree',
      '--patch',
      '--binary',
      '--no-renames',
      from,
      to,
    ]);
    const flags = ['--cached', '--whitespace=nowarn'];
    if (patch.stdout.length > 0)
      await this.git.attempt(['apply', ...flags], { input: patch.stdout });
  }

  /** Moves `HEAD` alone, logged as a switch so that `git switch -` leads back to `from`. */
  async pointHead(branch: string | null, commit: string, from: string | null): Promise<void> {
    const reason = `checkout: moving from ${from} to ${branch ?? commit}`;
    if (branch === null) await this.backend.updateRefs([{ ref: 'HEAD', to: commit }], reason);
    else await this.git.run(['symbolic-ref', '-m', reason, 'HEAD', BRANCHES + branch], CHANGING);
  }

  async deleteBranch(branch: string): Promise<void> {
    await this.git.run(['branch', '--quiet', '-D', '--', branch], CHANGING);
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
