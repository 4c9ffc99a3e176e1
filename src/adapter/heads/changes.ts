// Reading commits in order to compare them.
import { readCommits, type Signature } from '../../git/commits.js';
import type { Change } from '../../model/heads/dropped.js';
import type { CommitRange } from '../../model/heads/heads.js';
import type { ReflogEntry } from '../../model/reflog.js';
import type { Session } from '../session.js';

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

/** The commits of a range that are no merges, in its order. */
export async function readChanges(
  session: Session,
  range: CommitRange,
  branchLog: readonly ReflogEntry[],
): Promise<Change[]> {
  const ids = [...range].flatMap(([id, { parents }]) => (parents.length < 2 ? id : []));
  const isOwn = isMe(session, branchLog);
  const commits = await readCommits(session.backend, ids);
  return commits.map(({ id, author, committer, subject, message }) => ({
    id,
    stamp: `${author.email} ${author.time} ${subject}`,
    message,
    authorIsMe: isOwn(author),
    committerIsMe: isOwn(committer),
  }));
}
