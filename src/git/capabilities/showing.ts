import type { Config } from '../config.js';

export interface ShowOptions {
  patch: boolean;
  stat: boolean;
  format: string | undefined;
  /** Set if the text ends up on a terminal, which Git can't see from behind our pipe. */
  terminal: { columns: number; hasColor: boolean } | undefined;
}

/** Shows commits as `git log` would, so that its formats and settings all apply. */
export interface Showing {
  showCommits(
    config: Config,
    batches: AsyncIterable<string[]>,
    options: ShowOptions,
  ): AsyncIterable<Uint8Array | string>;
  /** The shell command that Git would page with. */
  pagerCommand(): Promise<string | null>;
}
