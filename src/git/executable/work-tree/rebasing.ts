import { decodeBytes } from '../../../model/bytes.js';
import type { Backend } from '../../backend.js';
import type { MergeExtra, Rebasing } from '../../capabilities/work-tree.js';
import { readCommits } from '../../commits.js';
import { ownPath } from '../../layout.js';
import { asLines } from '../objects.js';
import { failureOf, type GitRunner } from '../runner.js';
import { CHANGING, WHOLE } from './checkouts.js';

export class GitRebasing implements Rebasing {
  constructor(
    private readonly git: GitRunner,
    private readonly backend: Backend,
  ) {}

  async extraOf(merge: string): Promise<MergeExtra> {
    const [{ tree, parents, author, subject }] = await readCommits(this.backend, [merge]);
    const automatic = await this.mergeAgain(parents);
    if (automatic?.tree === tree) return { kind: 'none' };
    if (automatic?.conflicts.length === 0) {
      const env = {
        GIT_AUTHOR_NAME: author.name,
        GIT_AUTHOR_EMAIL: author.email,
        GIT_AUTHOR_DATE: `@${author.time} +0000`,
      };
      const commit = async (...args: string[]): Promise<string> => {
        const message = ['-m', `Changes made in "${subject}"`];
        return (await this.git.text(['commit-tree', ...message, ...args], { env })).trim();
      };
      return { kind: 'commit', id: await commit('-p', await commit(automatic.tree), tree) };
    }

    // To settle each conflict by taking one side adds nothing, and `--cc` then shows no lines.
    const newLines = await this.git.text(['diff-tree', '--cc', '--no-commit-id', merge]);
    const changed = automatic
      ? await this.git.text(['diff-tree', '-r', '-z', '--name-only', automatic.tree, tree])
      : '';
    const isOwn = (path: string): boolean => path !== '' && !automatic?.conflicts.includes(path);
    const hasOwn = /^(@@@|Binary files )/m.test(newLines) || changed.split('\0').some(isOwn);
    return { kind: hasOwn ? 'tangled' : 'none' };
  }

  /** Null for more than two parents, and before Git 2.38, which can't merge without a work tree. */
  private async mergeAgain(
    parents: readonly string[],
  ): Promise<{ tree: string; conflicts: string[] } | null> {
    if (parents.length !== 2) return null;
    const flags = ['--write-tree', '-z', '--name-only', '--no-messages'];
    const args = ['merge-tree', ...flags, '--allow-unrelated-histories', ...parents];
    const result = await this.git.attempt(args);
    if (/^usage: /m.test(result.stderr) || result.status === 129) return null;
    const [tree, ...conflicts] = decodeBytes(result.stdout).split('\0').slice(0, -1);
    if (result.status > 1 || tree === undefined) throw failureOf(args, result);
    return { tree, conflicts };
  }

  async start(from: string, onto: string, picks: readonly string[]): Promise<boolean> {
    const { storage } = this.backend;
    const todo = ownPath(this.backend, 'rebase-todo');
    await storage.write(todo, asLines(['noop', ...picks.map((id) => `pick ${id}`)]));
    const env = { ...CHANGING.env, AMALGAM_TODO: todo, GIT_SEQUENCE_EDITOR: 'cp "$AMALGAM_TODO"' };
    const plain = ['--no-autostash', '--no-autosquash', '--no-rerere-autoupdate'];
    const flags = ['--interactive', '--quiet', '--force-rebase', '--empty=drop'];
    const args = ['rebase', ...flags, ...plain, '--onto', onto, 'HEAD'];
    const result = await this.git.attempt(args, { env }).finally(() => storage.remove(todo));
    if (result.status === 0) return true;
    if (await this.isUnderWay()) {
      const isConflict = (await this.git.text(['ls-files', '--unmerged'])) !== '';
      if (isConflict) return false;
      // A Git that died before it wrote the index has left files that would stop the abort.
      const reset = ['read-tree', '--reset', '-u', '--no-recurse-submodules', from];
      for (const step of [reset, ['rebase', '--abort']]) await this.git.attempt(step, WHOLE);
    }
    throw failureOf(args, result, 'refused');
  }

  async applyAtEnd(stash: string): Promise<void> {
    await this.backend.storage.write(`${this.stateFolder()}/autostash`, `${stash}\n`);
  }

  isUnderWay(): Promise<boolean> {
    return this.backend.storage.exists(this.stateFolder());
  }

  async abort(): Promise<void> {
    await this.git.run(['rebase', '--abort'], CHANGING);
  }

  private stateFolder(): string {
    return `${this.backend.layout.gitDir}/rebase-merge`;
  }
}
