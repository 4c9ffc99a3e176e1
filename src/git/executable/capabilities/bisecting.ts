import type { Backend } from '../../backend.js';
import type { Bisecting } from '../../capabilities/bisecting.js';
import type { GitRunner } from '../runner.js';

export function bisecting(git: GitRunner, backend: Backend): Bisecting {
  return { git, backend };
}
