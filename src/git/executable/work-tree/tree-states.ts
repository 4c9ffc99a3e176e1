import { utimesSync } from 'node:fs';
import type { Backend } from '../../backend.js';
import type { Changes, TreeState, TreeStates } from '../../capabilities/work-tree.js';
import { ownPath } from '../../layout.js';
import type { GitRunner } from '../runner.js';
import type { RunOptions } from '../run-result.js';

export class GitTreeStates implements TreeStates {
  private readonly scratch: string;
  private readonly onScratch: RunOptions;

  constructor(
    private readonly git: GitRunner,
    private readonly backend: Backend,
  ) {
    this.scratch = ownPath(backend, 'scratch-index');
    this.onScratch = { env: { GIT_INDEX_FILE: this.scratch } };
  }

  read({ changed, conflicted }: Changes): Promise<TreeState> {
    return this.withScratch(async () => {
      await this.stage(conflicted);
      const index = await this.writeTree();
      if (changed.size === 0) return { index, files: index };
      // A file that `git rm --cached` has left untracked would stop `update-index`.
      const tracked = (await this.git.text(['ls-files', '-z'], this.onScratch)).split('\0');
      await this.stage(tracked.filter((path) => changed.has(path)));
      return { index, files: await this.writeTree() };
    });
  }

  async overlooked(): Promise<string[]> {
    const listing = (await this.git.text(['ls-files', '-v', '-z'])).split('\0');
    const assumed = new Set(listing.flatMap((line) => (line[0] === 'h' ? line.slice(2) : [])));
    if (assumed.size === 0) return [];
    return this.withScratch(async () => {
      const input = [...assumed].map((path) => `${path}\0`).join('');
      const clear = ['update-index', '--no-assume-unchanged', '-z', '--stdin'];
      await this.git.run(clear, { ...this.onScratch, input });
      const modified = await this.git.text(['ls-files', '--modified', '-z'], this.onScratch);
      return modified.split('\0').filter((path) => assumed.has(path));
    });
  }

  async compare(from: string, to: string): Promise<string[]> {
    return [...(await this.differingEntries(from, to)).keys()];
  }

  /** By path, the entry in `to` as `update-index` takes it. */
  private async differingEntries(from: string, to: string): Promise<Map<string, string>> {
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

  async overlay(base: string, source: string, paths: ReadonlySet<string>): Promise<string> {
    if (paths.size === 0) return base;
    const entries = [...(await this.differingEntries(base, source))].filter(([path]) =>
      paths.has(path),
    );
    return this.withScratch(async () => {
      const input = entries.map(([, entry]) => entry).join('');
      await this.git.run(['read-tree', base], this.onScratch);
      await this.git.run(['update-index', '-z', '--index-info'], { ...this.onScratch, input });
      return this.writeTree();
    });
  }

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

  private async stage(paths: readonly string[]): Promise<void> {
    if (paths.length === 0) return;
    const input = paths.map((path) => `${path}\0`).join('');
    await this.git.run(['update-index', '--remove', '-z', '--stdin'], { ...this.onScratch, input });
  }

  private async writeTree(): Promise<string> {
    return (await this.git.text(['write-tree'], this.onScratch)).trim();
  }

  private async withScratch<T>(work: () => Promise<T>): Promise<T> {
    const { storage, layout } = this.backend;
    const path = `${layout.gitDir}/index`;
    const [info, index] = [await storage.stat(path), await storage.read(path)];
    for (const leftOver of [this.scratch, `${this.scratch}.lock`]) await storage.remove(leftOver);
    if (info && index) {
      await storage.write(this.scratch, index);
      // By the index's own date, Git knows which files may have changed without a new date.
      const seconds = Math.floor(info.modified / 1000);
      utimesSync(this.scratch, seconds, seconds);
    }
    return work().finally(() => storage.remove(this.scratch));
  }
}
