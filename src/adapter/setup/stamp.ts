// What Node saw of a branch when it had nothing to say. After a commit or a switch, hooks/run
// compares the refs with it, and starts Node only if they differ. Its lines are:
//
//   the patterns by which `git for-each-ref` finds the branch's family, with members yet to come
//   `.gitamalgam`, if the work tree has that file
//   the branch's tip
//   `<ref>:<id>` for each other ref that the patterns match
//
// Settings are compared by the age of their files. A change that this misses, as in an included
// config file, counts from the next pull or the next move of a remote's branch.
import { ownPath } from '../../git/layout.js';
import { BRANCHES, REMOTE_BRANCHES } from '../../git/refs.js';
import { listRemotes, trackingRef, upstreamOf } from '../../git/remotes.js';
import { ifPossible } from '../../git/storage.js';
import { unique } from '../../model/collections.js';
import { isRefName } from '../../model/tags/tag-value.js';
import type { Session } from '../session.js';
import { TEAM_FILE } from '../settings.js';

const FOLDER = 'cache/stamps';
/** Keeps the stamp of a branch `a` out of the way of the folder that `a/b` needs. */
const SUFFIX = '.stamp';

/** `isSettled` says that no commit or switch will have news until another ref moves. */
export async function updateStamp(session: Session, isSettled: boolean): Promise<void> {
  const { backend, refs } = session;
  const { storage } = backend;
  const { branch } = refs.head;
  if (branch === null) return;
  const path = ownPath(backend, `${FOLDER}/${branch}${SUFFIX}`);
  if (!isSettled) return ifPossible(storage.remove(path));
  if (!(await storage.exists(path))) await ifPossible(removeStampsOfDeletedBranches(session));
  const hasTeamFile = await storage.exists(`${backend.layout.workTree}/${TEAM_FILE}`);
  await ifPossible(storage.write(path, stampText(session, branch, hasTeamFile)));
}

function stampText({ config, refs }: Session, branch: string, hasTeamFile: boolean): string {
  const own = BRANCHES + branch;
  const isNamesake = (ref: string): boolean =>
    ref.startsWith(REMOTE_BRANCHES) &&
    ref.slice(ref.indexOf('/', REMOTE_BRANCHES.length) + 1) === branch;
  const configured = [
    upstreamOf(config, branch)?.ref,
    ...listRemotes(config).map((remote) => trackingRef(remote, own)),
  ]
    // A branch's remote may be a URL with a password in it. That makes no valid name.
    .filter((ref): ref is string => ref !== undefined && isRefName(ref))
    .filter((ref) => ref !== own && !isNamesake(ref));
  const namesakes = [...refs.under(REMOTE_BRANCHES).keys()]
    .map((name) => REMOTE_BRANCHES + name)
    .filter(isNamesake);
  const others = unique([...configured, ...namesakes]).filter((ref) => refs.all.has(ref));
  return [
    unique([own, `${REMOTE_BRANCHES}*/${branch}`, ...configured]).join(' '),
    hasTeamFile ? TEAM_FILE : '',
    refs.head.id,
    others.map((ref) => `${ref}:${refs.commitOf(ref)}`).join(' '),
    '',
  ].join('\n');
}

async function removeStampsOfDeletedBranches({ backend, refs }: Session): Promise<void> {
  const folder = ownPath(backend, FOLDER);
  for (const name of await backend.storage.listBelow(folder)) {
    const ref = BRANCHES + name.slice(0, -SUFFIX.length);
    if (!refs.all.has(ref)) await backend.storage.remove(`${folder}/${name}`);
  }
}
