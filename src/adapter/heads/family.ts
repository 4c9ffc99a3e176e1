// A branch's family: itself, its upstream, and its namesakes on the remotes.
import { BRANCHES, REMOTE_BRANCHES } from '../../git/refs.js';
import { listRemotes, trackingRef, upstreamOf, type Remote } from '../../git/remotes.js';
import type { Session } from '../session.js';
import { settingsOf } from '../settings.js';

export const IGNORE_REMOTE = 'amalgam.ignoreRemote';
export const FETCH_HEAD = 'FETCH_HEAD';
/** By custom, the remote of the project that `origin` is a fork of. */
const PROJECT_REMOTE = 'upstream';

export interface Member {
  /** In full. */
  ref: string;
  id: string;
  /** Null for a branch of this clone. */
  remote: string | null;
  followed: boolean;
  /** It is the branch's upstream: of the same name, or one that the branch is built on. */
  upstream: 'namesake' | 'base' | null;
  /** For an upstream that is no branch, such as `refs/pull/7/head`: that ref, and who follows it. */
  pulled?: { remoteRef: string; branch: string } | undefined;
}

function followedRemotes({ config }: Session, branch: string): string[] {
  return [
    config.get(`branch.${branch}.remote`),
    config.get(`branch.${branch}.pushRemote`) ?? config.get('remote.pushDefault'),
    'origin',
    PROJECT_REMOTE,
    ...config.all('amalgam.followRemote'),
  ].filter((name) => name !== undefined);
}

/** The members that exist, on ignored remotes too: the branch, its upstream, then the followed ones. */
export function familyOf(session: Session, branch: string): Member[] {
  const { config, refs } = session;
  const upstream = upstreamOf(config, branch);
  const upstreamRemote = config.get(`branch.${branch}.remote`) ?? '.';
  const remoteOf = new Map<string, string | null>([[BRANCHES + branch, null]]);
  const add = (ref: string | undefined, remote: string | null): void => {
    if (ref !== undefined && !remoteOf.has(ref)) remoteOf.set(ref, remote);
  };
  add(upstream?.ref, upstreamRemote === '.' ? null : upstreamRemote);
  for (const remote of listRemotes(config))
    add(trackingRef(remote, BRANCHES + branch), remote.name);
  for (const name of refs.under(REMOTE_BRANCHES).keys()) {
    const remote = name.slice(0, name.indexOf('/'));
    if (name === `${remote}/${branch}`) add(REMOTE_BRANCHES + name, remote);
  }

  const followed = followedRemotes(session, branch);
  const members = [...remoteOf].flatMap(([ref, remote]): Member[] => {
    const id = refs.commitOf(ref);
    if (id === undefined) return [];
    const role = ref !== upstream?.ref ? null : upstream.branch === branch ? 'namesake' : 'base';
    const isFollowed = remote === null || followed.includes(remote);
    const pulled = role === null ? undefined : pulledBy(session, branch);
    return [{ ref, id, remote, followed: isFollowed, upstream: role, pulled }];
  });
  return members.sort((a, b) => Number(b.followed) - Number(a.followed));
}

function pulledBy({ config }: Session, branch: string): Member['pulled'] {
  const remoteRef = config.get(`branch.${branch}.merge`) ?? '';
  return /^refs\/(?!heads\/)/.test(remoteRef) ? { remoteRef, branch } : undefined;
}

export function hasUntrackedUpstream(session: Session, branch: string): boolean {
  const { config, refs } = session;
  return (
    pulledBy(session, branch) !== undefined && !refs.all.has(upstreamOf(config, branch)?.ref ?? '')
  );
}

/** An upstream that has no tracking ref, if the last fetch was of it. */
export async function fetchedUpstream(
  session: Session,
  branch: string,
): Promise<Member | undefined> {
  const { backend, config } = session;
  const pulled = pulledBy(session, branch);
  if (!pulled || !hasUntrackedUpstream(session, branch)) return undefined;
  const text = await backend.storage.readText(`${backend.layout.gitDir}/${FETCH_HEAD}`);
  const [id, , source] = text?.split('\t', 3) ?? [];
  if (!source?.startsWith(`'${pulled.remoteRef}' of `)) return undefined;
  const remote = config.get(`branch.${branch}.remote`) ?? null;
  return { ref: FETCH_HEAD, id, remote, followed: true, upstream: 'base', pulled };
}

/** Any remote-tracking branch, as a branch sees it, whether or not it is of its family. */
export function memberAt(session: Session, branch: string, ref: string): Member | undefined {
  const { config, refs } = session;
  const member = familyOf(session, branch).find((other) => other.ref === ref);
  if (member) return member.remote === null ? undefined : member;
  const remote = listRemotes(config).find((each) => branchBehind(each)(ref) !== undefined)?.name;
  const id = refs.commitOf(ref);
  if (remote === undefined || id === undefined) return undefined;
  const followed = followedRemotes(session, branch).includes(remote);
  return { ref, id, remote, followed, upstream: null };
}

/** The tracking ref of a remote's default branch. After `remote add` or a rename, only its name tells. */
export function defaultBranchOf({ refs }: Session, remote: Remote | undefined): string | undefined {
  if (remote === undefined) return undefined;
  return ['HEAD', 'main', 'master', 'trunk', 'develop']
    .map((name) => trackingRef(remote, BRANCHES + name))
    .find((ref) => ref !== undefined && refs.all.has(ref));
}

/** The remote's branch that a name stands for, as `branch` sees it. */
export async function remoteBranchNamed(
  session: Session,
  branch: string,
  name: string,
): Promise<Member | undefined> {
  if (name === FETCH_HEAD) return fetchedUpstream(session, branch);
  const ref = session.refs.expand(name);
  const target = ref?.endsWith('/HEAD') ? await session.backend.readSymbolicRef(ref) : ref;
  return target ? memberAt(session, branch, target) : undefined;
}

/** Gives the name of the remote's branch that a fetch stores in a ref. */
export function branchBehind(remote: Remote): (ref: string) => string | undefined {
  const refspecs = remote.refspecs.map((spec) => spec.replace(/^\+?(.*):(.*)$/s, '$2:$1'));
  const reversed = { ...remote, refspecs };
  return (ref) => /^refs\/heads\/(.*)/s.exec(trackingRef(reversed, ref) ?? '')?.[1];
}

export async function ignoredRemotes(session: Session): Promise<string[]> {
  return (await settingsOf(session)).all(IGNORE_REMOTE);
}

export function isIgnored({ remote }: Member, ignored: readonly string[]): boolean {
  return remote !== null && ignored.includes(remote);
}

/** The upstream stays in the family even if its remote is ignored. */
export function withoutIgnored(members: readonly Member[], ignored: readonly string[]): Member[] {
  return members.filter((member) => member.upstream !== null || !isIgnored(member, ignored));
}

export function familyRefs(
  session: Session,
  branch: string,
  ignored: readonly string[] = session.config.all(IGNORE_REMOTE),
): string[] {
  return withoutIgnored(familyOf(session, branch), ignored).map(({ ref }) => ref);
}

/**
 * The tips of the remotes that have more say than `member`. What they still hold is not lost when
 * it goes from `member`, as when a deploy remote is rolled back.
 */
export function tipsAbove(member: Member, family: readonly Member[]): string[] {
  const rank = ({ upstream, remote, followed }: Member): number =>
    upstream !== null || remote === PROJECT_REMOTE ? 0 : followed ? 1 : 2;
  return family
    .filter((other) => other.remote !== null && rank(other) < rank(member))
    .map(({ id }) => id);
}
