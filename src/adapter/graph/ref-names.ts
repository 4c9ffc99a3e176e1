import { BRANCHES, isTagBranch, REMOTE_BRANCHES, TAGS, type Refs } from '../../git/refs.js';
import { groupBy } from '../../model/collections.js';

/** The short names of the branches and tags at each commit. */
export function refNamesByCommit(refs: Refs): Map<string, string[]> {
  const shown = [BRANCHES, REMOTE_BRANCHES, TAGS].flatMap((prefix) =>
    [...refs.under(prefix).keys()]
      .filter((name) => prefix !== REMOTE_BRANCHES || !name.endsWith('/HEAD'))
      .map((name) => prefix + name)
      .filter((ref) => !isTagBranch(ref)),
  );
  const groups = groupBy(shown, (ref) => refs.commitOf(ref) ?? '');
  return new Map([...groups].map(([id, full]) => [id, full.map((ref) => refs.shorten(ref))]));
}
