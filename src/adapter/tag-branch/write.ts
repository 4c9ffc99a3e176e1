import { missingObject, readBlobs } from '../../git/commits.js';
import { identOf, userIdent, writeCommit } from '../../git/executable/write-objects.js';
import { requireGit } from '../../git/layout.js';
import { taggedObject } from '../../git/tag-content.js';
import { unique } from '../../model/collections.js';
import { usageError } from '../../model/errors.js';
import { copyPath, type RecordEntry, type TagRecord } from '../../model/record/format.js';
import { fitsTagFile } from '../../model/tags/tag-value.js';
import type { Session } from '../session.js';
import { readRecord } from './read.js';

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
  const entries = decisions.map(({ name, object, before }): RecordEntry => {
    if (object === null) return { name, target: null, before };
    const id = peeled.get(object);
    if (id === undefined) throw missingObject(object);
    return { name, target: { object, peeled: id }, before };
  });
  const author = await ownIdent(session);
  const record = await readRecord(session, tip, names);
  return commitEntries(session, { tip, record, entries, message, author });
}

/** Null where Git has not been told who the user is, as in many CI jobs. */
export function ownIdent({ backend }: Session): Promise<string | null> {
  return userIdent(requireGit(backend, 'write the tag branch'));
}

export interface RecordCommit {
  tip: string | null;
  /** As at `tip`. It must know of the entries' names. */
  record: TagRecord;
  entries: readonly RecordEntry[];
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
  const git = requireGit(backend, 'write the tag branch');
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
  return writeCommit(git, {
    parent: tip,
    files,
    message,
    author,
    committer: commit.committer ?? author,
  });
}
