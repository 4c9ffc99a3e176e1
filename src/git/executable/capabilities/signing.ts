import type { Backend } from '../../backend.js';
import type { Signing } from '../../capabilities/signing.js';
import type { GitRunner } from '../runner.js';

export function signing(git: GitRunner, backend: Backend): Signing {
  return { git, backend };
}
