// The history of files across renames, found by walking back from the tipmost commit.
import type { CommitSet } from '../model/graph/commit-set.js';
import type { Dag } from '../model/graph/dag.js';
import type { FileSelector } from '../model/glob.js';
import type { ChangedFile, RevsetHost } from './host.js';

const BATCH = 1000;

/** A change to a followed file, and the parents that lack the file. */
interface Step {
  commit: number;
  path: string;
  lacking: number[];
}

export class FileHistory {
  private readonly dag: Dag;
  /** For each followed path, the commits in which it may be the followed file. */
  private readonly tracks = new Map<string, CommitSet>();
  private readonly found: CommitSet;
  /** The walk has passed all commits from this one up. */
  private floor: number;

  private constructor(
    private readonly host: RevsetHost,
    private readonly pattern: FileSelector,
  ) {
    this.dag = host.graph.dag;
    this.found = this.dag.setOf();
    this.floor = this.dag.size;
  }

  /** Follows the files that match in each of `starts`. Undefined if there are none. */
  static async of(
    host: RevsetHost,
    pattern: FileSelector,
    starts: CommitSet,
  ): Promise<FileHistory | undefined> {
    const history = new FileHistory(host, pattern);
    for (const start of starts.toArray()) {
      const scope = history.ancestorsOf(start);
      for (const path of await host.files(start, pattern)) history.track(path, scope);
    }
    return history.tracks.size > 0 ? history : undefined;
  }

  /** Walks only as far back as the earliest of `commits`. */
  async among(commits: CommitSet): Promise<CommitSet> {
    const earliest = commits.first() ?? this.floor;
    while (this.floor > earliest) await this.walkBatch(earliest);
    return this.found.and(commits);
  }

  private async walkBatch(earliest: number): Promise<void> {
    const scope = [...new Set(this.tracks.values())].reduce((a, b) => a.or(b), this.dag.setOf());
    const batch: number[] = [];
    while (this.floor > earliest && batch.length < BATCH) {
      if (scope.has(--this.floor)) batch.push(this.floor);
    }
    const paths = new Set(this.tracks.keys());
    const changes = await this.host.changes(batch, this.placesOf(paths));
    for (const step of await this.stepsOf(batch, changes)) {
      // The changes were read for the old paths, so a new one means reading the rest again.
      if (step.commit < this.floor) return;
      if (await this.take(step)) this.floor = step.commit;
    }
  }

  /** The pattern's folder stands for its files, which may be thousands. */
  private placesOf(paths: Set<string>): string[] {
    const { under } = this.pattern;
    const outside = [...paths].filter((path) => !`${path}/`.startsWith(`${under}/`));
    return under === '' || outside.length === paths.size ? [...paths] : [under, ...outside];
  }

  private async stepsOf(commits: number[], changes: ChangedFile[][]): Promise<Step[]> {
    const steps: Step[] = [];
    const mergesByPath = new Map<string, Step[]>();
    commits.forEach((commit, i) => {
      const parents = this.dag.parentsOf(commit);
      for (const { path, before, after } of changes[i]) {
        if (after === null || !this.tracks.get(path)?.has(commit)) continue;
        const step = { commit, path, lacking: before === null ? parents.slice(0, 1) : [] };
        steps.push(step);
        if (parents.length > 1) mergesByPath.set(path, [...(mergesByPath.get(path) ?? []), step]);
      }
    });
    // A change says only what the first parent had.
    for (const [path, merges] of mergesByPath) {
      const sides = merges.flatMap((step) =>
        this.dag
          .parentsOf(step.commit)
          .slice(1)
          .map((parent) => ({ step, parent })),
      );
      const have = await this.host.haveFile(
        sides.map(({ parent }) => parent),
        { under: path, matches: (other) => other === path },
      );
      sides.forEach(({ step, parent }, i) => have[i] || step.lacking.push(parent));
    }
    return steps;
  }

  /** Returns whether the file had another path before. */
  private async take({ commit, path, lacking }: Step): Promise<boolean> {
    const scope = this.tracks.get(path);
    if (!scope?.has(commit)) return false;
    this.found.add(commit);
    if (lacking.length === this.dag.parentsOf(commit).length) {
      // The path starts here: whatever had it earlier was another file.
      const rest = scope.minus(this.ancestorsOf(commit));
      if ((rest.first() ?? commit) < commit) this.tracks.set(path, rest);
      else this.tracks.delete(path);
    }
    let isRenamed = false;
    for (const parent of lacking) {
      const source = await this.host.formerPath(commit, parent, path);
      if (source === undefined) continue;
      this.track(source, this.ancestorsOf(parent));
      isRenamed = true;
    }
    return isRenamed;
  }

  private track(path: string, scope: CommitSet): void {
    this.tracks.set(path, this.tracks.get(path)?.or(scope) ?? scope);
  }

  private ancestorsOf(commit: number): CommitSet {
    return this.dag.ancestors(this.dag.setOf([commit]));
  }
}
