import type { Backend } from '../../backend.js';
import type { Installing } from '../../capabilities/installing.js';
import type { GitRunner } from '../runner.js';

export function installing(git: GitRunner, backend: Backend): Installing {
  return { git, backend };
}
