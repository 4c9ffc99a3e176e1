// The index and the tracked files as tree objects, which can be compared and put back.
import type { Backend } from './backend.js';
import type { GitRunner, RunOptions } from './executable/runner.js';
import { ownPath, requireGit } from './layout.js';

/** Two tree ids. A path with a conflict has, in both, what its file holds. */
export interface TreeState {
  index: string;
  files: string;
}

/** Works on a copy of the index, so only one may be at work in a repository at a time. */
export class TreeStates {
  private readonly git: GitRunner;
  private readonly scratch: string;
  private readonly onScratch: RunOptions;

  constructor(private readonly backend: Backend) {
    this.git = requireGit(backend, 'update');
    this.scratch = ownPath(backend, 'scratch-index');
    this.onScratch = { env: { GIT_INDEX_FILE: this.scratch } };
  }

  /** `changed` and `conflicted` are the paths that `git status` lists. */
  read(changed: Iterable<string>, conflicted: readonly string[]): Promise<TreeState> {
    return this.withScratch(async () => {
      await this.stage(conflicted, this.onScratch);
      const index = await this.writeTree();
      const paths = [...changed];
      await this.stage(paths, this.onScratch, 'tracked');
      return { index, files: paths.length === 0 ? index : await this.writeTree() };
    });
  }

  /** The paths that differ, each with its entry in `to` as `update-index` takes it. */
  async compare(from: string, to: string): Promise<Map<string, string>> {
    if (from === to) return new Map();
    const flags = ['-r', '-z', '--raw', '--no-renames', '--no-abbrev', '--ignore-submodules=none'];
    const fields = (await this.git.text(['diff-tree', ...flags, from, to])).split('\0');
    const entries = new Map<string, string>();
    for (let i = 0; i + 1 < fields.length; i += 2) {
      const [, mode, , id] = fields[i].split(' ');
      entries.set(fields[i + 1], `${mode} ${id}\t${fields[i + 1]}\0`);
    }
    return entries;
  }

  /** The tree `base`, with `paths` as they are in `source`. */
  async overlay(base: string, source: string, paths: ReadonlySet<string>): Promise<string> {
    if (paths.size === 0) return base;
    const entries = [...(await this.compare(base, source))].filter(([path]) => paths.has(path));
    return this.withScratch(async () => {
      const input = entries.map(([, entry]) => entry).join('');
      await this.git.run(['read-tree', base], this.onScratch);
      await this.git.run(['update-index', '-z', '--index-info'], { ...this.onScratch, input });
      return this.writeTree();
    });
  }

  /** Changes the index and the tracked files. Git refuses to write over one that has left `now`. */
  async restore(now: TreeState, { index, files }: TreeState): Promise<void> {
    const setIndex = async (tree: string): Promise<void> => {
      await this.git.run(['read-tree', '--reset', '-i', tree], { failure: 'refused' });
      await this.git.attempt(['update-index', '-q', '--refresh']);
    };
    await setIndex(now.files);
    const merge = ['read-tree', '-m', '-u', '--no-recurse-submodules', now.files, files];
    await this.git.run(merge, { failure: 'refused' }).catch(async (error: unknown) => {
      await setIndex(now.index);
      throw error;
    });
    if (index === files) return;
    await setIndex(index);
    // A file that was tracked but is not in the index's tree had been added with `git add -N`.
    const flags = ['-r', '-z', '--name-only', '--no-renames', '--diff-filter=A'];
    const input = await this.git.text(['diff-tree', ...flags, index, files]);
    if (input === '') return;
    const fromInput = ['--pathspec-from-file=-', '--pathspec-file-nul'];
    await this.git.run(['--literal-pathspecs', 'add', '-N', '-f', ...fromInput], { input });
  }

  private async stage(
    paths: readonly string[],
    options: RunOptions,
    only?: 'tracked',
  ): Promise<void> {
    if (paths.length === 0) return;
    // Without `--add`, Git stops at a file that `git rm --cached` has left untracked.
    const listed = only && new Set((await this.git.text(['ls-files', '-z'], options)).split('\0'));
    const input = paths
      .flatMap((path) => (!listed || listed.has(path) ? `${path}\0` : []))
      .join('');
    await this.git.run(['update-index', '--remove', '-z', '--stdin'], { ...options, input });
  }

  private async writeTree(): Promise<string> {
    return (await this.git.text(['write-tree'], this.onScratch)).trim();
  }

  private async withScratch<T>(work: () => Promise<T>): Promise<T> {
    const { files, layout } = this.backend;
    const path = `${layout.gitDir}/index`;
    const [stats, index] = [files.stat(path), files.read(path)];
    for (const leftOver of [this.scratch, `${this.scratch}.lock`]) files.remove(leftOver);
    if (stats && index) {
      files.write(this.scratch, index);
      // By the index's own date, Git knows which files may have changed without a new date.
      files.fs.utimesSync(this.scratch, stats.atime, Math.floor(stats.mtimeMs / 1000));
    }
    try {
      return await work();
    } finally {
      files.remove(this.scratch);
    }
  }
}
