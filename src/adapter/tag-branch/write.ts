import { capability } from '../../git/capabilities/index.js';
import type { Recording } from '../../git/capabilities/recording.js';
import { readBlobs } from '../../git/commits.js';
import { taggedObject } from '../../git/tag-content.js';
import { unique } from '../../model/collections.js';
import { copyPath, type BranchEntry, type TagBranch } from '../../model/tag-branch/format.js';
import { isAnnotated } from '../../model/tag-branch/rule.js';
import { UNPRINTABLE } from '../../model/wording.js';
import type { Session } from '../session.js';

/** The author of what nobody is known to have done. */
const NOBODY = 'git-amalgam';

export function recording({ backend }: Session): Recording {
  return capability(backend, 'recording', 'keep the tag branch');
}

/** For someone of whom only a name is known, which may be any text. */
export function identOf(name: string): string {
  const plain = name.replace(UNPRINTABLE, '?').replace(/[<>]/g, '?').trim();
  return `${plain || '?'} <> ${Math.floor(Date.now() / 1000)} +0000`;
}

export interface BranchCommit {
  tip: string | null;
  /** As at `tip`. It must know of the entries' names. */
  branch: TagBranch;
  entries: readonly BranchEntry[];
  /** The names whose doubts have ended by themselves. */
  ended?: readonly string[];
  message: string;
  /** Who changed the tags, where that is known. */
  author?: string | null;
  committer?: string | null;
}

export function tagObjectsOf(entries: readonly BranchEntry[]): string[] {
  return entries.flatMap(({ target }) => (target && isAnnotated(target) ? [target.object] : []));
}

/** Writes the commit after `tip`, and returns its id. No ref moves. */
export async function commitEntries(session: Session, commit: BranchCommit): Promise<string> {
  const { backend } = session;
  const { tip, branch, entries, ended, message } = commit;
  const author = commit.author ?? identOf(NOBODY);
  const files = branch.filesWith(entries, backend.layout.idLength, ended);
  let tagObjects = tagObjectsOf(entries);
  // A tag of a tag needs a copy of each.
  while (tagObjects.length > 0) {
    const contents = await readBlobs(backend, tagObjects);
    tagObjects.forEach((id, i) => files.set(copyPath(id), contents[i]));
    tagObjects = unique(contents.map(taggedObject).flatMap(({ id, isTag }) => (isTag ? [id] : [])));
  }
  return recording(session).writeCommit({
    parent: tip,
    files,
    message,
    author,
    committer: commit.committer ?? author,
  });
}
