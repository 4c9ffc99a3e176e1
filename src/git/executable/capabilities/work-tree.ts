import type { Backend } from '../../backend.js';
import type { WorkTreeCommands } from '../../capabilities/work-tree.js';
import type { GitRunner } from '../runner.js';
import { GitCheckouts } from '../work-tree/checkouts.js';
import { GitRebasing } from '../work-tree/rebasing.js';
import { GitStash } from '../work-tree/stash.js';
import { GitTreeStates } from '../work-tree/tree-states.js';

export function workTree(git: GitRunner, backend: Backend): WorkTreeCommands {
  return Object.assign(new GitCheckouts(git, backend), {
    stash: new GitStash(git, backend),
    states: new GitTreeStates(git, backend),
    rebase: new GitRebasing(git, backend),
  });
}
