import type { Backend, Opened } from '../git/backend.js';
import { throwIfAborted } from '../git/cancellation.js';
import type { Config } from '../git/config.js';
import { isShallow, operationsInProgress } from '../git/layout.js';
import { openBackend } from '../git/open.js';
import type { BackendOptions } from '../git/git-options.js';
import type { Refs } from '../git/refs.js';
import type { Graph } from '../model/graph/commit-table.js';
import { refusal } from '../model/errors.js';
import { hint } from '../model/wording.js';

export interface SessionOptions extends BackendOptions {
  /** The folder of this package. A library that is bundled into another program has none. */
  packageRoot: string | undefined;
  /** For a hook that runs after every commit, and would repeat a warning about settings. */
  quietAboutSettings?: boolean | undefined;
  onWarning?: ((message: string) => void) | undefined;
  onProgress?: ((commits: number | null) => void) | undefined;
}

/** A repository as it stands for the length of one command. */
export class Session implements Opened {
  readonly backend: Backend;
  config: Config;
  refs: Refs;
  private readonly warned = new Set<string>();

  private constructor(
    opened: Opened,
    private readonly options: SessionOptions,
  ) {
    this.backend = opened.backend;
    this.config = opened.config;
    this.refs = opened.refs;
  }

  static async open(options: SessionOptions): Promise<Session> {
    return new Session(await openBackend(options), options);
  }

  get packageRoot(): string | undefined {
    return this.options.packageRoot;
  }

  get quietAboutSettings(): boolean {
    return this.options.quietAboutSettings ?? false;
  }

  /** The caller's signal. The backend obeys it, as `Cancellation` describes. */
  get signal(): AbortSignal | undefined {
    return this.options.signal;
  }

  /** For long loops, between steps at which it is safe to stop. */
  throwIfAborted(): void {
    throwIfAborted(this.signal);
  }

  async rereadRefs(): Promise<void> {
    this.refs = await this.backend.readRefs();
  }

  warn(message: string): void {
    if (!this.warned.has(message)) this.options.onWarning?.(message);
    this.warned.add(message);
  }

  warnIfShallow(): void {
    if (!isShallow(this.backend)) return;
    this.warn('the history of this shallow clone is cut off, which may change the answer');
  }

  /** Reads all of history unless the index has it, so no hook calls this. */
  async graph(
    extraTips: readonly string[] = [],
    possibleTips: readonly string[] = [],
  ): Promise<Graph> {
    const { loadGraph } = await import('./graph/load.js');
    return loadGraph(this, { extraTips, possibleTips, onProgress: this.options.onProgress });
  }

  /** Refuses in the middle of a merge, a rebase or the like, other than the one `allowed`. */
  async requireNoOperation(action: string, allowed?: 'bisect'): Promise<void> {
    const operation = (await operationsInProgress(this.backend)).find((found) => found !== allowed);
    if (operation === undefined) return;
    throw refusal(
      `can't ${action} in the middle of git ${operation}`,
      hint('finish it first, or to give it up', [
        'git',
        operation,
        operation === 'bisect' ? 'reset' : '--abort',
      ]),
    );
  }
}
