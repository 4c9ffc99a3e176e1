import { equalBytes } from '../../model/bytes.js';
import { refusal } from '../../model/errors.js';
import { hint } from '../../model/wording.js';
import type { Backend, FileCommit } from '../backend.js';
import { requireWorkTree, unfinishedCopyPath } from '../layout.js';
import type { GitRunner } from './runner.js';
import type { RunResult } from './run-result.js';

/** The edit is ours, so Git need not warn of its line ends, or of its place in a sparse checkout. */
const OWN_EDIT = ['-c', 'core.safecrlf=false', '-c', 'advice.sparseIndexExpanded=false'];

/**
 * Commits through `git commit`, so that the user's hooks and signing apply.
 * Until that is done a copy of what we wrote is kept. By it, the run after a kill tells our
 * unfinished edit, which it undoes, from an edit of the user's, which it must not touch.
 */
export class FileCommitter {
  private readonly file: string;
  private readonly copy: string;

  constructor(
    private readonly backend: Backend,
    private readonly git: GitRunner,
    private readonly path: string,
  ) {
    this.file = `${requireWorkTree(backend, 'commit the tag file from')}/${path}`;
    this.copy = unfinishedCopyPath(backend);
  }

  async commit({ content, message, skipHooks }: FileCommit): Promise<string> {
    const { storage } = this.backend;
    const status = ['--no-optional-locks', 'status', '--porcelain', '--ignored', '-uall'];
    if ((await this.onFile(status)).stdout.length > 0) {
      throw refusal(
        `${this.path} has uncommitted changes`,
        hint('to set them aside', ['git', 'stash', 'push', '--all', '--', `:/${this.path}`]),
      );
    }
    const original = await storage.read(this.file);
    const [mode, isSparse] = await this.indexEntry();
    // Git makes the blob from these very bytes, and the file as a checkout would, line ends and all.
    const store = ['hash-object', '-w', '--no-filters', '--stdin'];
    const blob = (await this.git.text(store, { input: content })).trim();
    const { stdout } = await this.git.run(['cat-file', '--filters', `--path=${this.path}`, blob]);
    await storage.write(this.copy, stdout);
    try {
      await storage.write(this.file, stdout);
      await this.change(['update-index', '--add', '--cacheinfo', mode, blob, this.path]);
      const flags = [
        '--quiet',
        '--only',
        '--cleanup=whitespace',
        ...(skipHooks ? ['--no-verify'] : []),
      ];
      const commit = [...OWN_EDIT, 'commit', ...flags, '--file=-'];
      const { stderr } = await this.onFile(commit, message);
      await storage.remove(this.copy);
      return stderr;
    } catch (error) {
      // A held lock stops Git from undoing too, but then Git has not changed its index either.
      await this.undo().catch(() => undefined);
      if (original) await storage.write(this.file, original);
      else await storage.remove(this.file);
      await storage.remove(this.copy);
      throw error;
    } finally {
      if (isSparse) await this.leaveOut();
    }
  }

  async undoInterrupted(): Promise<void> {
    const { storage } = this.backend;
    const ourEdit = await storage.read(this.copy);
    const now = ourEdit && (await storage.read(this.file));
    if (ourEdit && now && equalBytes(now, ourEdit)) await this.undo();
    await storage.remove(this.copy);
  }

  private async undo(): Promise<void> {
    const [committed] = await this.backend.findFile(
      [(await this.backend.resolve('HEAD')) ?? ''],
      this.path,
    );
    if (committed) {
      await this.onFile([
        'restore',
        '--source=HEAD',
        '--staged',
        '--worktree',
        '--ignore-skip-worktree-bits',
      ]);
    } else {
      await this.change(['update-index', '--force-remove', '--', this.path]);
      await this.backend.storage.remove(this.file);
    }
  }

  /** The file's mode, and whether a sparse checkout leaves it out. */
  private async indexEntry(): Promise<[string, boolean]> {
    const entry = (await this.onFile(['ls-files', '-t', '--stage'])).stdout.toString();
    const isSparse = entry.startsWith('S ') && !(await this.backend.storage.exists(this.file));
    return [entry.includes(' 100755 ') ? '100755' : '100644', isSparse];
  }

  private async leaveOut(): Promise<void> {
    await this.change(['update-index', '--skip-worktree', '--', this.path]);
    await this.backend.storage.remove(this.file);
  }

  private change(args: string[]): Promise<RunResult> {
    return this.git.run(args, { failure: 'refused' });
  }

  private onFile(args: string[], input?: string): Promise<RunResult> {
    return this.git.run([...args, '--', `:(top,literal)${this.path}`], {
      input,
      failure: 'refused',
    });
  }
}
