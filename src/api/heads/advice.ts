// What to do about a head. The first hint gets pasted unread, so it never takes commits from a
// remote that is not followed, and never brings back what was removed on purpose.
import { IGNORE_REMOTE } from '../../adapter/heads/family.js';
import type { FamilyHead } from '../../adapter/heads/survey.js';
import type { Session } from '../../adapter/session.js';
import { BRANCHES } from '../../git/refs.js';
import type { Hint } from '../../model/errors.js';
import { hint } from '../../model/wording.js';

const UPDATE = ['git', 'amalgam', 'update'];

export interface BranchHeads {
  branch: string;
  /** Or will be, once the running rebase has gone back to it. */
  isCheckedOut: boolean;
  heads: readonly FamilyHead[];
}

export function adviceOn(session: Session, all: BranchHeads, head: FamilyHead): Hint[] {
  const { refs } = session;
  const { branch, isCheckedOut, heads } = all;
  const act = (purpose: string, command: string[]): Hint =>
    hint(purpose, ...(isCheckedOut ? [] : [['git', 'switch', branch]]), command);
  const member = head.forcePush?.member ?? head.members[0];
  const name = refs.shorten(member.ref);
  const own = refs.all.has(BRANCHES + branch) ? refs.shorten(BRANCHES + branch) : 'HEAD';
  const look = hint('to look at them', [
    ...['git', 'log', '--oneline'],
    ...(head.forcePush ? ['--left-right', `${own}...${name}`] : [`${own}..${name}`]),
    '--',
  ]);

  // Until the branch is rid of dropped commits, joining another head would spread them.
  const forced = [head, ...heads].find(({ forcePushed, followed }) => forcePushed && followed);
  if (forced !== undefined && forced !== head) return adviceOn(session, all, forced);
  if (head.forcePushed && !head.followed) return [look];

  const isSafe = head.followed && !head.holdsRemoved;
  const how = head.holdsRemoved ? ', with what was removed' : '';
  const from = isSafe || member.remote === null ? [] : [`--from=${member.remote}`];
  const take = head.forcePushed
    ? act(`to put only your own commits on top of it${how}`, [...UPDATE, '--onto', name])
    : head.relation === 'ahead'
      ? act(`to get them${how}`, [...UPDATE, ...from])
      : act(`to join them${how}`, joinCommand(session, branch, name));
  return isSafe ? [take] : [look, take];
}

/** A merge or a rebase, as `git pull` would choose. */
function joinCommand({ config }: Session, branch: string, name: string): string[] {
  const rebase = config.get(`branch.${branch}.rebase`) ?? config.get('pull.rebase') ?? 'false';
  if (/^(false|no|off|0|)$/i.test(rebase)) {
    return ['git', 'merge', name, ...(config.get('merge.ff') === 'only' ? ['--ff'] : [])];
  }
  const keepMerges = /^(merges|m)$/.test(rebase) ? ['--rebase-merges'] : [];
  // Any edit stops a rebase, and a hook can't see the edits that a pull has stashed.
  const carry = config.get('rebase.autoStash') === undefined ? ['--autostash'] : [];
  return ['git', 'rebase', ...keepMerges, name, ...carry];
}

/** How to hear no more of the remotes that hold these heads. A followed force-push is not for muting. */
export function silencingHints(heads: readonly FamilyHead[]): Hint[] {
  const remotes = heads
    .filter(({ forcePushed, followed }) => !(forcePushed && followed))
    .flatMap(({ members }) => members.flatMap(({ remote }) => remote ?? []));
  return [...new Set(remotes)].map((remote) =>
    hint(`to hear no more of ${remote}`, ['git', 'config', '--add', IGNORE_REMOTE, remote]),
  );
}
