import type { Backend } from '../../backend.js';
import type { Stash } from '../../capabilities/work-tree.js';
import type { GitRunner } from '../runner.js';
import { WHOLE } from './checkouts.js';

export class GitStash implements Stash {
  constructor(
    private readonly git: GitRunner,
    private readonly backend: Backend,
  ) {}

  async list(): ReturnType<Stash['list']> {
    const entries = (await this.backend.readReflog('refs/stash')).toReversed();
    return entries.map(({ after, message }, i) => ({ name: `stash@{${i}}`, id: after, message }));
  }

  async push(message: string): Promise<void> {
    await this.git.run(['stash', 'push', '--quiet', '--message', message], WHOLE);
  }

  async apply(id: string, index: boolean): Promise<boolean> {
    const args = ['stash', 'apply', '--quiet', ...(index ? ['--index'] : []), id];
    return (await this.git.attempt(args, WHOLE)).status === 0;
  }

  async drop(id: string): Promise<void> {
    const entry = (await this.list()).find((stash) => stash.id === id);
    if (entry) await this.git.run(['stash', 'drop', '--quiet', entry.name], WHOLE);
  }
}
