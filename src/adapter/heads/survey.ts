// How each member of a branch's family stands to the branch.
import { BRANCHES } from '../../git/refs.js';
import { listRemotes } from '../../git/remotes.js';
import {
  forcedFetches,
  growthIn,
  ownRemovals,
  ownReplacements,
  type RemoteMove,
} from '../../model/heads/branch-logs.js';
import type { Dropped, Loss } from '../../model/heads/dropped.js';
import { groupBy, unique } from '../../model/collections.js';
import {
  familyHeads,
  hasOnly,
  type CommitRange,
  type HeadRelation,
  type Position,
  type TipFacts,
} from '../../model/heads/heads.js';
import { PositionMemo, rangeOf } from '../ancestry.js';
import type { Session } from '../session.js';
import { twinsAmong } from './changes.js';
import { findDropped, findLoss } from './dropped.js';
import {
  branchBehind,
  familyOf,
  fetchedUpstream,
  ignoredRemotes,
  tipsAbove,
  withoutIgnored,
  type Member,
} from './family.js';
import { reflogOf, remoteLog } from './logs.js';
import { findReturned } from './pulled.js';
import { replacedByMe } from './replaced.js';

/** The members of a family that are at one commit. */
export interface Tip {
  id: string;
  members: Member[];
  position: Position;
}

export interface ForcePush extends Dropped, Loss {
  member: Member;
  /** Git logged a fetch as forced. */
  wasFetched: boolean;
}

export interface SurveyedTip extends Tip, TipFacts {
  /** `::id - ::mine` */
  theirs: CommitRange;
  /** Those of them that were removed on purpose, here or on a followed remote. */
  removed: string[];
  /** Those of them whose patch my branch has. */
  twins: string[];
  /** Some were dropped by a followed remote, though it may have them again. */
  holdsReturned: boolean;
  forcePush: ForcePush | null;
}

export interface FamilyHead extends SurveyedTip {
  relation: HeadRelation;
}

/** The heads of a branch's family, seen from the commit `mine`. */
export async function findHeads(
  session: Session,
  branch: string,
  mine: string,
): Promise<FamilyHead[]> {
  const survey = await new Survey(session, branch, mine).withFetchedUpstream();
  return headsAmong(await survey.examine(await survey.tips()));
}

/** What a branch at `mine` holds of the commits that any remote's branch has dropped. */
export async function forcePushOf(
  session: Session,
  branch: string,
  mine: string,
  member: Member,
): Promise<ForcePush | null> {
  const survey = new Survey(session, branch, mine);
  const { moves } = await remoteLog(session, member);
  const isOfFamily = survey.family.some(({ ref }) => ref === member.ref);
  // First what a hook or a push has told of, so that a hint drops no more than was shown.
  const told = isOfFamily
    ? (await survey.examine(await survey.tips([member])))[0].forcePush
    : await survey.forcePushBy(member, [], []);
  if (told) return told;

  const remote = listRemotes(session.config).find(({ name }) => name === member.remote);
  const namesake = remote && branchBehind(remote)(member.ref);
  const own = [
    ...ownRemovals(moves, namesake ? await reflogOf(session, BRANCHES + namesake) : []),
    ...ownReplacements(moves, await rangeOf(session.backend, [member.id], [mine])),
  ];
  return survey.forcePushBy(member, own, isOfFamily ? tipsAbove(member, survey.family) : []);
}

export function headsAmong(tips: readonly SurveyedTip[]): FamilyHead[] {
  return familyHeads(tips, (tip, older) => tip.theirs.has(older.id));
}

export class Survey {
  /** On ignored remotes too. */
  readonly family: Member[];

  constructor(
    private readonly session: Session,
    readonly branch: string,
    readonly mine: string,
  ) {
    this.family = familyOf(session, branch).map((member) =>
      member.ref === BRANCHES + branch ? { ...member, id: mine } : member,
    );
  }

  /** An upstream that has no tracking ref joins the family when it has dropped commits of mine. */
  async withFetchedUpstream(): Promise<this> {
    const member = await fetchedUpstream(this.session, this.branch);
    if (member && (await this.forcePushBy(member, [], []))) this.family.push(member);
    return this;
  }

  /** The tips of some members, by default of all that are not ignored. */
  async tips(members?: readonly Member[]): Promise<Tip[]> {
    const { session, family, mine } = this;
    members ??= withoutIgnored(family, await ignoredRemotes(session));
    const memo = new PositionMemo(session);
    const isGrowth = growthIn(await reflogOf(session, BRANCHES + this.branch));
    const tips = await Promise.all(
      [...groupBy(members, ({ id }) => id)].map(async ([id, here]) => ({
        id,
        members: here,
        position: isGrowth({ before: id, after: mine })
          ? 'behind'
          : await memo.positionOf(mine, id, here[0].ref),
      })),
    );
    await memo.save();
    return tips;
  }

  async examine(tips: readonly Tip[]): Promise<SurveyedTip[]> {
    const family = withoutIgnored(this.family, await ignoredRemotes(this.session));
    return Promise.all(tips.map((tip) => this.examineTip(tip, family)));
  }

  private async examineTip(tip: Tip, family: readonly Member[]): Promise<SurveyedTip> {
    const { session, branch, mine } = this;
    const { id, members, position } = tip;
    const newCommits = (): Promise<CommitRange> => rangeOf(session.backend, [id], [mine]);
    const isApart = position === 'ahead' || position === 'diverged';
    let theirs: CommitRange = isApart ? await newCommits() : new Map();
    // Going back by a reset is no rewrite until a commit is made there.
    const replaced = isApart ? await replacedByMe(session, this, theirs, position !== 'ahead') : [];
    const isReplaced = isApart && replaced.length === theirs.size;

    let forcePush: ForcePush | null = null;
    for (const member of position === 'same' || position === 'ahead' ? [] : members) {
      const { moves } = await remoteLog(session, member);
      const own = isReplaced ? [] : ownReplacements(moves, theirs);
      forcePush ??= await this.forcePushBy(member, own, tipsAbove(member, family));
    }
    if (forcePush && position === 'unrelated') theirs = await newCommits();

    // Nothing is advised about a topic's base, which can be far ahead.
    const isBase = members.every(({ upstream }) => upstream === 'base');
    const twins =
      position === 'diverged' && !isReplaced && !forcePush && !isBase
        ? await twinsAmong(session, theirs, await rangeOf(session.backend, [mine], [id]))
        : [];
    const rewritten = isReplaced || (twins.length > 0 && hasOnly(theirs, [...replaced, ...twins]));

    const move = { branch, from: mine, to: id };
    const returned =
      isApart && !rewritten
        ? await findReturned(session, move, family, () => Promise.resolve(theirs))
        : [];
    const removed = unique([...replaced, ...returned.flatMap(({ stillDropped }) => stillDropped)]);
    return {
      ...tip,
      theirs,
      removed,
      twins,
      forcePush,
      rewritten,
      followed: (forcePush ? [forcePush.member] : members).some(({ followed }) => followed),
      forcePushed: forcePush !== null,
      holdsRemoved: removed.length > 0,
      holdsReturned: returned.length > 0,
    };
  }

  /** By the member's forced fetches and by my `own` pushes. What `keptBy` holds is not dropped. */
  async forcePushBy(
    member: Member,
    own: readonly RemoteMove[],
    keptBy: readonly string[],
  ): Promise<ForcePush | null> {
    const { session, branch, mine } = this;
    const forced = forcedFetches((await remoteLog(session, member)).moves);
    const branchLog = await reflogOf(session, BRANCHES + branch);
    const dropped = await findDropped(session, {
      mine,
      branchLog,
      tip: member.id,
      forced,
      own,
      keptBy,
    });
    if (dropped === null) return null;
    const loss = await findLoss(session, branchLog, dropped, member.id);
    return { ...dropped, ...loss, member, wasFetched: forced.length > 0 };
  }
}
