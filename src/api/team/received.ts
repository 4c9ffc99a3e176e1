// A push as a server's hooks are told of it.
import { TAG_BRANCH_REF } from '../../adapter/tag-branch/read.js';
import { TAG_BRANCH, TAGS } from '../../git/refs.js';
import { compare } from '../../model/collections.js';

export interface ReceivedRef {
  ref: string;
  /** Null where there is no ref. */
  from: string | null;
  to: string | null;
}

export interface ReceivedPush {
  refs: readonly ReceivedRef[];
  /** The globs of `git push -o amalgam.insist=GLOB`. */
  insisted: readonly string[];
  /** Null where the server doesn't say. */
  pusher: string | null;
}

export interface ReceivedTag extends ReceivedRef {
  name: string;
}

export const INSIST_OPTION = 'amalgam.insist=';

export function changedTags({ refs }: ReceivedPush): ReceivedTag[] {
  return refs
    .filter(({ ref, from, to }) => ref.startsWith(TAGS) && from !== to)
    .map((change) => ({ ...change, name: change.ref.slice(TAGS.length) }))
    .sort((a, b) => compare(a.name, b.name));
}

export function tagBranchChange({ refs }: ReceivedPush): ReceivedRef | undefined {
  return refs.find(({ ref }) => ref === TAG_BRANCH_REF);
}

/** Only its name counts: a glob that is meant for tags must not cost the team its tag branch. */
export function insistsOnBranch(push: ReceivedPush): boolean {
  return push.insisted.includes(TAG_BRANCH) && tagBranchChange(push) !== undefined;
}
