import type { Backend } from '../../backend.js';
import type { Pushing } from '../../capabilities/pushing.js';
import type { GitRunner } from '../runner.js';

export function pushing(git: GitRunner, backend: Backend): Pushing {
  return { git, backend };
}
