import { capability } from '../../git/capabilities/index.js';
import type { Recording } from '../../git/capabilities/recording.js';
import { missingObject, readBlobs } from '../../git/commits.js';
import { taggedObject } from '../../git/tag-content.js';
import { unique } from '../../model/collections.js';
import { usageError } from '../../model/errors.js';
import { copyPath, type BranchEntry, type TagBranch } from '../../model/tag-branch/format.js';
import { fitsTagFile } from '../../model/tags/tag-value.js';
import { UNPRINTABLE } from '../../model/wording.js';
import type { Session } from '../session.js';
import { readTagBranch } from './read.js';

/** The author of what nobody is known to have done. */
const NOBODY = 'git-amalgam';

export interface TagDecision {
  name: string;
  /** What the ref is to hold: a commit or a tag object. Null removes the tag. */
  object: string | null;
  /** Values to write ahead of its own line, so that it outranks other tag files. */
  before?: readonly string[] | undefined;
}

/** Writes the commit after `tip` with the user's decisions, and returns its id. No ref moves. */
export async function commitDecisions(
  session: Session,
  tip: string | null,
  decisions: readonly TagDecision[],
  message: string,
): Promise<string> {
  const { backend } = session;
  const names = decisions.map(({ name }) => name);
  const unfit = names.find((name) => !fitsTagFile(name));
  if (unfit !== undefined) throw usageError(`the tag file can't hold the name "${unfit}"`);
  const objects = decisions.flatMap(({ object }) => object ?? []);
  const found = await backend.peel(objects);
  const peeled = new Map(objects.map((object, i) => [object, found[i]?.id]));
  const entries = decisions.map(({ name, object, before }): BranchEntry => {
    if (object === null) return { name, target: null, before };
    const id = peeled.get(object);
    if (id === undefined) throw missingObject(object);
    return { name, target: { object, peeled: id }, before };
  });
  const author = await recording(session).userIdent();
  const record = await readTagBranch(session, tip, names);
  return commitEntries(session, { tip, record, entries, message, author });
}

export function recording({ backend }: Session): Recording {
  return capability(backend, 'recording', 'keep the tag branch');
}

/** For someone of whom only a name is known, which may be any text. */
export function identOf(name: string): string {
  const plain = name.replace(UNPRINTABLE, '?').replace(/[<>]/g, '?').trim();
  return `${plain || '?'} <> ${Math.floor(Date.now() / 1000)} +0000`;
}

export interface RecordCommit {
  tip: string | null;
  /** As at `tip`. It must know of the entries' names. */
  record: TagBranch;
  entries: readonly BranchEntry[];
  message: string;
  /** Who changed the tags, where that is known. */
  author?: string | null;
  committer?: string | null;
}

/** Writes the commit after `tip`, and returns its id. No ref moves. */
export async function commitEntries(session: Session, commit: RecordCommit): Promise<string> {
  const { backend } = session;
  const { tip, record, entries, message } = commit;
  const author = commit.author ?? identOf(NOBODY);
  const files = record.filesWith(entries, backend.layout.idLength);
  let tagObjects = entries.flatMap(({ target }) =>
    target && target.object !== target.peeled ? [target.object] : [],
  );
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
