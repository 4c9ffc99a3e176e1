import { BRANCHES, REMOTE_BRANCHES } from '../../git/refs.js';
import { listRemotes, trackingRef, upstreamOf } from '../../git/remotes.js';
import { groupBy, unique } from '../../model/collections.js';
import { familyHeads, type HeadRelation } from '../../model/heads.js';
import { isAncestor, PositionMemo } from '../ancestry.js';
import type { Session } from '../session.js';

export interface FamilyHead {
  id: string;
  /** Full names. */
  refs: string[];
  relation: HeadRelation;
}

/** The refs of a branch's family that exist: itself, its upstream, and its namesakes. */
export function familyRefs({ config, refs }: Session, branch: string): string[] {
  const ignored = config.all('amalgam.ignoreRemote');
  const remotes = listRemotes(config);
  const configured = remotes
    .filter(({ name }) => !ignored.includes(name))
    .map((remote) => trackingRef(remote, BRANCHES + branch));
  const byName = [...refs.under(REMOTE_BRANCHES).keys()].filter((name) => {
    const remote = name.slice(0, name.indexOf('/'));
    return name === `${remote}/${branch}` && !ignored.includes(remote);
  });
  return unique([
    BRANCHES + branch,
    upstreamOf(config, branch)?.ref,
    ...configured,
    ...byName.map((name) => REMOTE_BRANCHES + name),
  ]).filter((ref): ref is string => ref !== undefined && refs.all.has(ref));
}

/** The heads of a branch's family, seen from the commit `mine`. */
export async function findHeads(
  session: Session,
  branch: string,
  mine: string,
): Promise<FamilyHead[]> {
  const { backend, refs } = session;
  const own = BRANCHES + branch;
  const refsAt = groupBy(familyRefs(session, branch), (ref) =>
    ref === own ? mine : (refs.commitOf(ref) ?? mine),
  );
  const memo = new PositionMemo(session);
  const tips = await Promise.all(
    [...refsAt].map(async ([id, [ref]]) => ({
      id,
      position: await memo.positionOf(mine, id, ref),
    })),
  );
  memo.save();

  const others = tips.filter(({ position }) => position === 'ahead' || position === 'diverged');
  const descents = new Set<string>();
  for (const { id: older } of others) {
    await Promise.all(
      others.map(async ({ id }) => {
        if (await isAncestor(backend, older, id)) descents.add(id + older);
      }),
    );
  }
  const hasDiverged = others.some(({ position }) => position === 'diverged');
  const reflog = hasDiverged ? await backend.readReflog(own) : [];
  const formerTips = new Set(reflog.flatMap(({ before, after }) => [before, after]));
  return familyHeads(tips, (tip, other) => descents.has(tip + other), formerTips).map((head) => ({
    ...head,
    refs: refsAt.get(head.id) ?? [],
  }));
}
