// What a push check is asked, and what it answers.
import type { Hint } from '../../../model/errors.js';
import type { TagProblem } from '../problems.js';

/** One line of what Git gives `pre-push`. An id of zeros means no ref. */
export interface PushedRef {
  localId: string;
  remoteRef: string;
  remoteId: string;
}

export interface Push {
  /** A remote's name, or a URL. */
  remote: string;
  url?: string | undefined;
  /** Local tags to push under their own names. */
  tags?: readonly string[] | undefined;
  /** Outside the hook, each `remoteId` counts for this verdict alone, and is never recorded. */
  refs?: readonly PushedRef[] | undefined;
  /** Look at the remote for its tag file. By default `amalgam.askRemote`, which is true. */
  askRemote?: boolean | undefined;
}

export interface PushVerdict {
  ok: boolean;
  refusals: TagProblem[];
  /** About tags that pass. */
  warnings: string[];
  /** What kept the check from seeing everything. It fails the push under `amalgam.strict`. */
  incomplete: string | null;
  /** With several refusals, one command for them all. */
  remedy?: Hint;
}
