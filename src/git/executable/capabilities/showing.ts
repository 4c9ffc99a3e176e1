import type { Showing } from '../../capabilities/showing.js';
import type { GitRunner } from '../runner.js';

export function showingWith(git: GitRunner): Showing {
  return { git };
}
