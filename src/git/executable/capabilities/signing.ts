import type { Backend } from '../../backend.js';
import type { Signing } from '../../capabilities/signing.js';
import type { GitRunner } from '../runner.js';
import { signTag } from '../tag-object.js';

export function signing(git: GitRunner, backend: Backend): Signing {
  return { writeSignedTagObject: (...tag) => signTag(git, backend.layout, ...tag) };
}
