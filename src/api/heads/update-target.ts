import { BRANCHES, REMOTE_BRANCHES } from '../../git/refs.js';
import { defaultRemote, upstreamOf } from '../../git/remotes.js';
import { refusal } from '../../model/errors.js';
import { hint } from '../../model/wording.js';
import { isAncestor } from '../../adapter/ancestry.js';
import { selectOne } from '../query.js';
import type { Session } from '../../adapter/session.js';
import { familyRefs, findHeads } from '../../adapter/heads/family.js';

export type UpdateTarget =
  | { kind: 'forward'; id: string; branch: string }
  | { kind: 'switch'; id: string; branch: string; createFrom?: string }
  | { kind: 'detach'; id: string; branch: null };

export async function updateTarget(session: Session, rev?: string): Promise<UpdateTarget> {
  const { refs, config } = session;
  if (rev === undefined) return furthestForward(session);
  const isHere = ['HEAD', '@', '.'].includes(rev) && refs.head.branch !== null;
  const branch = isHere ? (refs.head.branch ?? rev) : rev.replace(/^refs\/heads\//, '');
  const local = refs.commitOf(BRANCHES + branch);
  if (local !== undefined) return { kind: 'switch', id: local, branch };

  // As with `git switch`, a name that only a remote has makes a branch that tracks it.
  const namesakes =
    refs.expand(rev) === undefined && rev !== 'HEAD' ? familyRefs(session, branch) : [];
  const preferred = `${REMOTE_BRANCHES}${defaultRemote(config, refs.head.branch)?.name}/${branch}`;
  const createFrom = namesakes.length === 1 ? namesakes[0] : namesakes.find((r) => r === preferred);
  const remote = createFrom === undefined ? undefined : refs.commitOf(createFrom);
  if (remote !== undefined) return { kind: 'switch', id: remote, branch, createFrom };
  return { kind: 'detach', id: await selectOne(session, rev), branch: null };
}

async function furthestForward(session: Session): Promise<UpdateTarget> {
  const { backend, refs, config } = session;
  const { branch, id: mine } = refs.head;
  if (branch === null) {
    const first = ['main', 'master', ...refs.under(BRANCHES).keys()].find((name) =>
      refs.all.has(BRANCHES + name),
    );
    const hints = first ? [hint('to go to a branch', ['git', 'amalgam', 'update', first])] : [];
    throw refusal('HEAD is detached, so there is no branch to move forward', ...hints);
  }
  if (mine === null) throw refusal(`branch "${branch}" has no commits yet`);

  const heads = await findHeads(session, branch, mine);
  let candidates = heads.filter(({ relation }) => relation === 'ahead').map(({ id }) => id);
  const upstream = refs.commitOf(upstreamOf(config, branch)?.ref ?? '');
  if (candidates.length > 1 && upstream !== undefined) {
    const contains = await Promise.all(candidates.map((id) => isAncestor(backend, upstream, id)));
    if (contains.includes(true)) candidates = candidates.filter((_, i) => contains[i]);
  }
  if (candidates.length > 1) {
    const graph = await session.graph();
    candidates.sort((a, b) => (graph.find(a) ?? 0) - (graph.find(b) ?? 0));
  }
  return { kind: 'forward', id: candidates.at(-1) ?? mine, branch };
}
