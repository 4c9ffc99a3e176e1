import { isAncestor } from '../../adapter/ancestry.js';
import {
  familyOf,
  IGNORE_REMOTE,
  withoutIgnored,
  type Member,
} from '../../adapter/heads/family.js';
import { headsAmong, Survey } from '../../adapter/heads/survey.js';
import type { Session } from '../../adapter/session.js';
import { settingsOf } from '../../adapter/settings.js';
import type { WorkTreeCommands } from '../../git/capabilities/work-tree.js';
import { BRANCHES } from '../../git/refs.js';
import { defaultRemote, listRemotes } from '../../git/remotes.js';
import { AmalgamError, refusal, usageError } from '../../model/errors.js';
import { didYouMean, hint } from '../../model/wording.js';
import { selectOne } from '../query.js';
import { ontoTarget, type OntoTarget } from './onto.js';

export interface TargetOptions {
  /** A branch or a revset; by default, as far forward as the current branch can go. */
  rev?: string | undefined;
  /** Take the branch from this remote, followed or not. */
  from?: string | undefined;
  /** A remote's branch that was force-pushed: move my own commits onto it, and no dropped one. */
  onto?: string | undefined;
  /** With `onto`, a revset: the dropped commits to replay all the same. */
  keep?: string | undefined;
}

/** `ref` is the full name of the other ref that the commit is taken from. */
export type UpdateTarget =
  | { kind: 'forward' | 'switch'; id: string; branch: string; ref?: string | undefined }
  | { kind: 'detach'; id: string; branch: null; ref?: undefined }
  | OntoTarget;

export async function updateTarget(
  session: Session,
  tree: WorkTreeCommands,
  { rev, from, onto, keep }: TargetOptions,
): Promise<UpdateTarget> {
  if (onto !== undefined && (rev ?? from) !== undefined) {
    throw usageError('--onto takes neither a revision nor --from');
  }
  if (onto !== undefined) return ontoTarget(session, tree, currentBranch(session), { onto, keep });
  if (keep !== undefined) throw usageError('--keep needs --onto');
  return rev === undefined ? furthestForward(session, from) : namedTarget(session, rev, from);
}

async function namedTarget(session: Session, rev: string, from?: string): Promise<UpdateTarget> {
  const { refs, config } = session;
  const isHere = ['HEAD', '@', '.'].includes(rev) && refs.head.branch !== null;
  const branch = isHere ? (refs.head.branch ?? rev) : rev.replace(/^refs\/heads\//, '');
  const local = refs.commitOf(BRANCHES + branch);
  if (local !== undefined && from !== undefined) {
    if (branch === refs.head.branch) return furthestForward(session, from);
    throw usageError(
      `--from moves the current branch or makes a new one, and "${branch}" is neither`,
      hint('to go there and move it', ...[[branch], [`--from=${from}`]].map(updateCommand)),
    );
  }
  if (local !== undefined) return { kind: 'switch', id: local, branch };

  // As with `git switch`, a name that only a remote has makes a branch that tracks it.
  const isFree = from !== undefined || (refs.expand(rev) === undefined && rev !== 'HEAD');
  const namesakes = isFree ? await membersToTake(session, branch, from) : [];
  const preferred = defaultRemote(config, refs.head.branch)?.name;
  const followed = namesakes.filter((member) => member.followed || from !== undefined);
  const chosen =
    namesakes.find(({ remote }) => remote === preferred) ??
    (followed.length === 1 ? followed[0] : undefined);
  if (chosen) return { kind: 'switch', id: chosen.id, branch, ref: chosen.ref };
  if (namesakes.length === 0) {
    return { kind: 'detach', id: await selectOne(session, rev), branch: null };
  }
  const names = namesakes.map(({ ref }) => refs.shorten(ref));
  throw refusal(
    followed.length > 1
      ? `several remotes have a branch "${branch}"`
      : `no followed remote has a branch "${branch}"`,
    hint('to look first', ['git', 'log', '--oneline', ...names, '--not', '--branches', '--']),
    ...namesakes.map(({ remote }, i) =>
      hint(`to take ${names[i]}`, updateCommand([`--from=${remote}`, '--', branch])),
    ),
  );
}

function updateCommand(words: string[]): string[] {
  return ['git', 'amalgam', 'update', ...words];
}

/** A branch's family but for the ignored remotes, or its members on one remote. */
async function membersToTake(session: Session, branch: string, from?: string): Promise<Member[]> {
  const family = familyOf(session, branch);
  if (from === undefined) {
    return withoutIgnored(family, (await settingsOf(session)).all(IGNORE_REMOTE));
  }
  const members = family.filter(({ remote }) => remote === from);
  if (members.length > 0) return members;
  const remotes = listRemotes(session.config).map(({ name }) => name);
  if (!remotes.includes(from)) {
    throw new AmalgamError('unknown-name', `unknown remote "${from}"${didYouMean(from, remotes)}`);
  }
  throw new AmalgamError('unknown-name', `no branch "${branch}" has been fetched from ${from}`, {
    hints: [hint('to fetch', ['git', 'fetch', from])],
  });
}

function currentBranch({ refs }: Session): { branch: string; mine: string } {
  const { branch, id } = refs.head;
  if (branch === null) {
    const first = ['main', 'master', ...refs.under(BRANCHES).keys()].find((name) =>
      refs.all.has(BRANCHES + name),
    );
    const hints = first ? [hint('to go to a branch', updateCommand([first]))] : [];
    throw refusal('HEAD is detached, so there is no branch to move', ...hints);
  }
  if (id === null) throw refusal(`branch "${branch}" has no commits yet`);
  return { branch, mine: id };
}

async function furthestForward(session: Session, from?: string): Promise<UpdateTarget> {
  const { branch, mine } = currentBranch(session);
  const survey = new Survey(session, branch, mine);
  const members = (await membersToTake(session, branch, from)).filter(
    ({ followed }) => followed || from !== undefined,
  );
  const tips = await survey.examine(await survey.tips(members));
  // Naming a remote takes whatever it has, even what was removed elsewhere.
  let candidates = headsAmong(
    tips
      .filter(({ position, holdsRemoved }) => position === 'ahead' && (!holdsRemoved || from))
      .map((tip) => ({ ...tip, rewritten: false })),
  );
  const upstream = members.find((member) => member.upstream !== null)?.id;
  if (candidates.length > 1 && upstream !== undefined) {
    const contains = await Promise.all(
      candidates.map(({ id }) => isAncestor(session.backend, upstream, id)),
    );
    if (contains.includes(true)) candidates = candidates.filter((_, i) => contains[i]);
  }
  if (candidates.length > 1) {
    const graph = await session.graph();
    candidates.sort((a, b) => (graph.find(a.id) ?? 0) - (graph.find(b.id) ?? 0));
  }
  const best = candidates.at(-1);
  return { kind: 'forward', id: best?.id ?? mine, branch, ref: best?.members[0].ref };
}
