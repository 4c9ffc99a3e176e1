import type { Backend } from '../../backend.js';
import type { Capabilities } from '../../capabilities/index.js';
import type { GitRunner } from '../runner.js';
import { bisecting } from './bisecting.js';
import { installing } from './installing.js';
import { pushing } from './pushing.js';
import { recording } from './recording.js';
import { showingWith } from './showing.js';
import { signing } from './signing.js';
import { workTree } from './work-tree.js';

export function capabilitiesOf(git: GitRunner, backend: Backend): Capabilities {
  return {
    workTree: workTree(git, backend),
    bisecting: bisecting(git, backend),
    pushing: pushing(git),
    signing: signing(git, backend),
    showing: showingWith(git),
    recording: recording(git),
    installing: installing(git, backend),
  };
}
