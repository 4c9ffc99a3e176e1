// What a push check is asked, and what it answers.
import type { Hint } from '../../../model/errors.js';
import type { PushedRef } from '../../../model/tags/push-rule.js';
import type { TagProblem } from '../problems.js';

export interface Push {
  /** A remote's name, or a URL. */
  remote: string;
  url?: string | undefined;
  /** Local tags to push under their own names. */
  tags?: readonly string[] | undefined;
  /** Outside the hook, each `remoteId` counts for this verdict alone, and is never stored. */
  refs?: readonly PushedRef[] | undefined;
  /** Look at the remote for its tag file. By default `amalgam.askRemote`, which is true. */
  askRemote?: boolean | undefined;
}

/** What only the `pre-push` hook can say. */
export interface PushContext {
  /** Git has given the refs, so each `remoteId` is the remote's own word. */
  isFromGit?: boolean;
  /** The globs of `git push -o amalgam.insist=GLOB`. Called only if there is a tag to judge. */
  insisted?: () => readonly string[];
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
