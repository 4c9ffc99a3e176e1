import { unique } from '../../../model/collections.js';
import type { Backend } from '../../backend.js';
import type { Changes, Checkouts } from '../../capabilities/work-tree.js';
import { BRANCHES, foldersOf } from '../../refs.js';
import type { GitRunner } from '../runner.js';
import type { RunOptions } from '../run-result.js';

/** The command reports for itself, so our hooks would only repeat it. */
export const CHANGING: RunOptions = { env: { AMALGAM_SKIP: '1' }, failure: 'refused' };
/** For what Ctrl-C must not stop half way. */
export const WHOLE: RunOptions = { ...CHANGING, uninterruptible: true };

export class GitCheckouts implements Checkouts {
  constructor(
    private readonly git: GitRunner,
    private readonly backend: Backend,
  ) {}

  async changes(): Promise<Changes> {
    const flags = ['--porcelain', '-z', '--no-renames', '-uno', '--ignore-submodules=all'];
    const entries = await this.fields(['--no-optional-locks', 'status', ...flags]);
    const pathsWith = (status: RegExp): string[] =>
      entries.filter((entry) => status.test(entry)).map((entry) => entry.slice(3));
    return {
      changed: new Set(pathsWith(/^/)),
      deleted: pathsWith(/^(D.|.D)/),
      conflicted: pathsWith(/^(U.|.U|AA|DD)/),
      intended: pathsWith(/^ A/),
    };
  }

  async changedSubmodules(): Promise<string[]> {
    const flags = ['--porcelain=v2', '-z', '--no-renames', '-uno', '--ignore-submodules=untracked'];
    const entries = await this.fields(['--no-optional-locks', 'status', ...flags]);
    return entries.flatMap((entry) => /^1 .. S... (?:\S+ ){5}(.*)$/s.exec(entry)?.[1] ?? []);
  }

  async difference(from: string | null, to: string): Promise<{ all: string[]; added: string[] }> {
    const base = from ?? (await this.git.text(['mktree'], { input: '' })).trim();
    const flags = ['-r', '-z', '--name-status', '--no-renames', '--ignore-submodules=all'];
    const fields = await this.fields(['diff-tree', ...flags, base, to]);
    const all = fields.filter((_, i) => i % 2 === 1);
    return { all, added: all.filter((_, i) => fields[2 * i] === 'A') };
  }

  async untrackedInTheWay(paths: readonly string[]): Promise<string[]> {
    const occupants = (await Promise.all(paths.map((path) => this.occupantsOf(path)))).flat();
    if (occupants.length === 0) return [];
    const tracked = new Set(await this.fields(['ls-files', '-z']));
    return unique(occupants).filter((path) => !tracked.has(path));
  }

  /** The file at a path, a file where one of its folders should be, or the files below it. */
  private async occupantsOf(path: string): Promise<string[]> {
    const { storage, layout } = this.backend;
    for (const place of [...foldersOf(path), path]) {
      const found = await storage.stat(`${layout.workTree}/${place}`);
      if (found?.kind !== 'folder') return found ? [place] : [];
    }
    const below = await storage.listBelow(`${layout.workTree}/${path}`);
    return below.map((name) => `${path}/${name}`);
  }

  async holderOf(ref: string): Promise<string | undefined> {
    const listing = await this.git.text(['worktree', 'list', '--porcelain']);
    const holder = listing.split('\n\n').find((item) => item.split('\n').includes(`branch ${ref}`));
    return holder?.split('\n')[0].slice('worktree '.length);
  }

  async detach(commit: string): Promise<void> {
    await this.switch(['--detach', commit]);
  }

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

  async pointHead(branch: string | null, commit: string, from: string | null): Promise<void> {
    const reason = `checkout: moving from ${from} to ${branch ?? commit}`;
    if (branch === null) await this.backend.updateRefs([{ ref: 'HEAD', to: commit }], reason);
    else await this.git.run(['symbolic-ref', '-m', reason, 'HEAD', BRANCHES + branch], CHANGING);
  }

  async deleteBranch(branch: string): Promise<void> {
    await this.git.run(['branch', '--quiet', '-D', '--', branch], CHANGING);
  }

  private async switch(args: string[]): Promise<void> {
    await this.git.run(['switch', '--quiet', '--no-overwrite-ignore', ...args], CHANGING);
  }

  private async fields(args: string[]): Promise<string[]> {
    return (await this.git.text(args)).split('\0').slice(0, -1);
  }
}
