import { refusal } from '../../model/errors.js';
import { hint } from '../../model/wording.js';
import type { Backend, FileCommit } from '../backend.js';
import { requireWorkTree } from '../layout.js';
import type { GitRunner, RunResult } from './runner.js';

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
    this.copy = `${backend.layout.gitDir}/amalgam/unfinished-tag-file`;
  }

  async commit({ content, message, skipHooks }: FileCommit): Promise<string> {
    const { files } = this.backend;
    const status = ['--no-optional-locks', 'status', '--porcelain', '--ignored', '-uall'];
    if ((await this.onFile(status)).stdout.length > 0) {
      throw refusal(
        `${this.path} has uncommitted changes`,
        hint('to set them aside', ['git', 'stash', 'push', '--all', '--', `:/${this.path}`]),
      );
    }
    const original = files.read(this.file);
    files.write(this.copy, content);
    try {
      files.write(this.file, content);
      if (!original) await this.onFile(['add', '--force', '--intent-to-add']);
      const flags = [
        '--quiet',
        '--only',
        '--cleanup=whitespace',
        ...(skipHooks ? ['--no-verify'] : []),
      ];
      const { stderr } = await this.onFile(['commit', ...flags, '--file=-'], message);
      files.remove(this.copy);
      return stderr;
    } catch (error) {
      // A held lock stops Git from undoing too, but then Git has not changed its index either.
      await this.undo().catch(() => undefined);
      if (original) files.write(this.file, original);
      else files.remove(this.file);
      files.remove(this.copy);
      throw error;
    }
  }

  async undoInterrupted(): Promise<void> {
    const { files } = this.backend;
    const ourEdit = files.read(this.copy);
    if (ourEdit && files.read(this.file)?.equals(ourEdit)) await this.undo();
    files.remove(this.copy);
  }

  private async undo(): Promise<void> {
    const [committed] = await this.backend.findFile(
      [(await this.backend.resolve('HEAD')) ?? ''],
      this.path,
    );
    if (committed) {
      await this.onFile(['restore', '--source=HEAD', '--staged', '--worktree']);
    } else {
      await this.onFile(['rm', '--quiet', '--force', '--cached', '--ignore-unmatch']);
      this.backend.files.remove(this.file);
    }
  }

  private onFile(args: string[], input?: string): Promise<RunResult> {
    return this.git.run([...args, '--', `:(top,literal)${this.path}`], {
      input,
      failure: 'refused',
    });
  }
}
