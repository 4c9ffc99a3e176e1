// Reading commits in order to compare them.
import { readCommits, type Signature } from '../../git/commits.js';
import { unique } from '../../model/collections.js';
import { idsOf, withoutTwins, type Change, type Patches } from '../../model/heads/dropped.js';
import type { CommitRange } from '../../model/heads/heads.js';
import type { ReflogEntry } from '../../model/reflog.js';
import type { Session } from '../session.js';

/** A patch takes milliseconds, and a purge can replace all of history. */
const MAX_COMPARED = 2000;
/** Among more commits than this, a twin is sought only by its author date, which a rebase keeps. */
const MAX_SEARCHED = 200;

/** With no address set, the name that Git writes in the branch's reflog stands in for it. */
export function isMe(
  { backend, config }: Session,
  branchLog: readonly ReflogEntry[],
): (who: Signature) => boolean {
  const { GIT_AUTHOR_EMAIL, GIT_COMMITTER_EMAIL, EMAIL } = backend.host.env;
  const configured = ['user', 'author', 'committer'].map((role) => config.get(`${role}.email`));
  const addresses = [GIT_AUTHOR_EMAIL, GIT_COMMITTER_EMAIL, ...configured, EMAIL].flatMap(
    (address) => (address ? address.toLowerCase() : []),
  );
  return ({ name, email }) =>
    addresses.length > 0 ? addresses.includes(email.toLowerCase()) : name === branchLog.at(-1)?.who;
}

/** The commits of a range that are no merges, or only those `among` some. */
export async function readChanges(
  session: Session,
  branchLog: readonly ReflogEntry[],
  range: CommitRange,
  among: Iterable<string> = range.keys(),
): Promise<Change[]> {
  const ids = [...among].filter((id) => (range.get(id)?.parents.length ?? 2) < 2);
  const isOwn = isMe(session, branchLog);
  const commits = await readCommits(session.backend, ids);
  return commits.map(({ id, author, committer, subject, message }) => ({
    id,
    stamp: `${author.email} ${author.time} ${subject}`,
    authored: author.time,
    message,
    authorIsMe: isOwn(author),
    committerIsMe: isOwn(committer),
  }));
}

/** The patches that it takes to find twins of `these` among `those`. Null if they can't be had. */
export async function patchesFor(
  { backend }: Session,
  these: readonly Change[],
  those: readonly Change[],
): Promise<Patches | null> {
  if (these.length === 0 || those.length === 0) return new Map();
  const dates = new Set(these.map(({ authored }) => authored));
  const searched = those.filter(
    ({ authored }) => those.length <= MAX_SEARCHED || dates.has(authored),
  );
  const ids = unique(idsOf([...these, ...searched]));
  return ids.length > MAX_COMPARED ? null : backend.patchIds(ids);
}

/** The commits of `theirs` whose patch a commit of `ours` has. None where there are too many. */
export async function twinsAmong(
  session: Session,
  theirs: CommitRange,
  ours: CommitRange,
): Promise<string[]> {
  if (theirs.size + ours.size > MAX_COMPARED) return [];
  const [these, those] = await Promise.all([theirs, ours].map((r) => readChanges(session, [], r)));
  const [fewer, more] = these.length < those.length ? [these, those] : [those, these];
  const unmatched = new Set(withoutTwins(these, those, await patchesFor(session, fewer, more)));
  return idsOf(these.filter((change) => !unmatched.has(change)));
}
