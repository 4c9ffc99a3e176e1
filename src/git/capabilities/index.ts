import { AmalgamError } from '../../model/errors.js';
import type { Bisecting } from './bisecting.js';
import type { Installing } from './installing.js';
import type { Pushing } from './pushing.js';
import type { Recording } from './recording.js';
import type { Showing } from './showing.js';
import type { Signing } from './signing.js';
import type { WorkTreeCommands } from './work-tree.js';

/** What only the `git` executable can do. */
export interface Capabilities {
  workTree: WorkTreeCommands;
  bisecting: Bisecting;
  pushing: Pushing;
  signing: Signing;
  showing: Showing;
  recording: Recording;
  installing: Installing;
}

/** Gives a capability, or throws an `unsupported` error that names the action. */
export function capability<Name extends keyof Capabilities>(
  { can }: { can: Partial<Capabilities> },
  name: Name,
  action: string,
): Capabilities[Name] {
  const found = can[name];
  if (found !== undefined) return found;
  throw new AmalgamError(
    'unsupported',
    `the isomorphic-git backend can't ${action}; that takes git`,
  );
}
