import type { Backend } from '../../backend.js';
import type { WorkTreeCommands } from '../../capabilities/work-tree.js';
import type { GitRunner } from '../runner.js';

export function workTree(git: GitRunner, backend: Backend): WorkTreeCommands {
  return { git, backend };
}
