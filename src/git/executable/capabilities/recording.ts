import type { Backend } from '../../backend.js';
import type { Recording } from '../../capabilities/recording.js';
import type { GitRunner } from '../runner.js';

export function recording(git: GitRunner, backend: Backend): Recording {
  return { git, backend };
}
