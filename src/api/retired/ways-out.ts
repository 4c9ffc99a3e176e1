// What to do about a ref that holds a retired commit.
import { defaultBranchOf, memberAt } from '../../adapter/heads/family.js';
import { forcePushOf } from '../../adapter/heads/survey.js';
import type { RetiredCommits } from '../../adapter/retired/retired-commits.js';
import type { Session } from '../../adapter/session.js';
import { BRANCHES, REMOTE_BRANCHES, TAGS } from '../../git/refs.js';
import { TRACKED_TAGS, trackingRef, upstreamOf, type Remote } from '../../git/remotes.js';
import type { Hint } from '../../model/errors.js';
import { hint, operands, shortId } from '../../model/wording.js';
import { ontoHints } from '../heads/advice.js';

/** Gives the hints for a ref. `remote` is where the purged history comes from. */
export async function waysOut(
  session: Session,
  retired: RetiredCommits,
  remote: Remote | undefined,
): Promise<(ref: string) => Promise<Hint[]>> {
  const { backend, config, refs } = session;
  const held = await retired.heldBy(refs.valuesUnder(REMOTE_BRANCHES, TRACKED_TAGS));
  const isPurged = (ref = ''): boolean =>
    refs.all.has(ref) && !ref.startsWith(BRANCHES) && !held.has(refs.commitOf(ref) ?? '');
  const head = defaultBranchOf(session, remote);
  const trunk = head && ((await backend.readSymbolicRef(head)) ?? head);

  const fetch = (name: string): Hint =>
    hint(`if ${name} has been purged`, ['git', 'fetch', '--prune', ...operands(name)]);
  const moving = (branch: string, onto: string): string[][] => [
    ...(refs.head.branch === branch ? [] : [['git', 'switch', ...operands(branch)]]),
    ['git', 'amalgam', 'update', '--onto', refs.shorten(onto)],
  ];

  const ofBranch = async (branch: string): Promise<Hint[]> => {
    const namesake = remote && trackingRef(remote, BRANCHES + branch);
    const onto = [upstreamOf(config, branch)?.ref, namesake, trunk].find(isPurged);
    if (onto === undefined) return remote ? [fetch(remote.name)] : [];
    const [member, tip] = [memberAt(session, branch, onto), refs.commitOf(BRANCHES + branch)];
    const forcePush = member && tip ? await forcePushOf(session, branch, tip, member) : null;
    // A commit of mine that is lost and not retired may have gone by accident.
    const lost = forcePush?.mine ?? [];
    const purged = await retired.among(lost);
    const mine = lost.filter((id) => !purged.includes(id));
    const place = { branch, isCheckedOut: refs.head.branch === branch };
    const dropped = { ref: onto, mine, ours: forcePush?.ours ?? new Map() };
    return ontoHints(session, place, dropped, 'to move your own commits to the purged history');
  };
  const ofTag = (tag: string): Hint[] =>
    remote && isPurged(`${TRACKED_TAGS}${remote.tagFolder}/${tag}`)
      ? [hint(`to take ${remote.name}'s tags`, ['git', 'amalgam', 'tags', 'sync'])]
      : [hint('to delete the tag here', ['git', 'tag', '-d', ...operands(tag)])];
  const ofRemoteBranch = (ref: string): Hint[] => {
    const owner = config
      .subsections('remote')
      .find((name) => ref.startsWith(`${REMOTE_BRANCHES}${name}/`));
    if (owner === undefined) return [hint('to forget it', ['git', 'update-ref', '-d', ref])];
    if (owner !== remote?.name || !trunk || !isPurged(trunk)) return [fetch(owner)];
    const branch = ref.slice(`${REMOTE_BRANCHES}${owner}/`.length);
    const lease = `--force-with-lease=${branch}:${shortId(refs.commitOf(ref) ?? '')}`;
    const push = ['git', 'push', lease, ...operands(owner, branch)];
    // A branch of that name here has a hint of its own.
    const moves = refs.all.has(BRANCHES + branch) ? [] : moving(branch, trunk);
    return [fetch(owner), hint('if that branch was missed, and is yours', ...moves, push)];
  };

  return async (ref) => {
    if (ref.startsWith(BRANCHES)) return ofBranch(ref.slice(BRANCHES.length));
    if (ref.startsWith(TAGS)) return ofTag(ref.slice(TAGS.length));
    return ref.startsWith(REMOTE_BRANCHES) ? ofRemoteBranch(ref) : [];
  };
}
