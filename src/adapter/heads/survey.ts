// How each member of a branch's family stands to the branch.
import { BRANCHES } from '../../git/refs.js';
import { ownReplacements } from '../../model/heads/branch-logs.js';
import { groupBy, unique } from '../../model/collections.js';
import {
  familyHeads,
  type CommitRange,
  type HeadRelation,
  type Position,
  type TipFacts,
} from '../../model/heads/heads.js';
import { PositionMemo, rangeOf } from '../ancestry.js';
import type { Session } from '../session.js';
import { settingsOf } from '../settings.js';
import { findDropped, type Dropped } from './dropped.js';
import { familyOf, IGNORE_REMOTE, tipsAbove, withoutIgnored, type Member } from './family.js';
import { isCutOff, reflogOf, remoteLog } from './logs.js';
import { replacedByMe } from './replaced.js';

/** The members of a family that are at one commit. */
export interface Tip {
  id: string;
  members: Member[];
  position: Position;
}

export interface ForcePush extends Dropped {
  member: Member;
  /** Git logged a fetch as forced. */
  wasFetched: boolean;
}

export interface SurveyedTip extends Tip, TipFacts {
  /** `::id - ::mine` */
  theirs: CommitRange;
  /** Those of them that were removed on purpose, here or on a followed remote. */
  removed: string[];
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
  const survey = new Survey(session, branch, mine);
  return headsAmong(await survey.examine(await survey.tips()));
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
    /** Saves a process where the file is known to be absent. */
    private readonly skipsTeamFile = false,
  ) {
    this.family = familyOf(session, branch).map((member) =>
      member.ref === BRANCHES + branch ? { ...member, id: mine } : member,
    );
  }

  async ignoredRemotes(): Promise<string[]> {
    const { session, skipsTeamFile } = this;
    return (skipsTeamFile ? session.config : await settingsOf(session)).all(IGNORE_REMOTE);
  }

  /** The tips of some members, by default of all that are not ignored. */
  async tips(members?: readonly Member[]): Promise<Tip[]> {
    const { session, family, mine } = this;
    members ??= withoutIgnored(family, await this.ignoredRemotes());
    const memo = new PositionMemo(session);
    const tips = await Promise.all(
      [...groupBy(members, ({ id }) => id)].map(async ([id, here]) => ({
        id,
        members: here,
        position: await memo.positionOf(mine, id, here[0].ref),
      })),
    );
    memo.save();
    return tips;
  }

  /** The values that a member had before each fetch that Git logged as forced. */
  async forcedTips(member: Member): Promise<string[]> {
    const { moves } = await remoteLog(this.session, member);
    return moves.filter(({ by }) => by === 'forced-fetch').map(({ before }) => before);
  }

  async examine(tips: readonly Tip[]): Promise<SurveyedTip[]> {
    const family = withoutIgnored(this.family, await this.ignoredRemotes());
    return Promise.all(tips.map((tip) => this.examineTip(tip, family)));
  }

  private async examineTip(tip: Tip, family: readonly Member[]): Promise<SurveyedTip> {
    const { session, mine } = this;
    const { id, members, position } = tip;
    const newCommits = (): Promise<CommitRange> => rangeOf(session.backend, [id], [mine]);
    const isApart = position === 'ahead' || position === 'diverged';
    let theirs: CommitRange = isApart ? await newCommits() : new Map();
    // Going back by a reset is no rewrite until a commit is made there.
    const replaced = isApart ? await replacedByMe(session, this, theirs, position !== 'ahead') : [];
    const rewritten = isApart && replaced.length === theirs.size;

    let forcePush: ForcePush | null = null;
    for (const member of position === 'same' || position === 'ahead' ? [] : members) {
      forcePush ??= await this.findForcePush(member, family, rewritten ? new Map() : theirs);
    }
    if (forcePush && position === 'unrelated') theirs = await newCommits();

    const others =
      isApart && !rewritten ? family.filter((other) => other.followed && other.id !== id) : [];
    const removals = others.map((other) => this.removedFrom(other, family, id, theirs));
    const removed = unique([...replaced, ...(await Promise.all(removals)).flat()]);
    return {
      ...tip,
      theirs,
      removed,
      forcePush,
      rewritten,
      followed: (forcePush ? [forcePush.member] : members).some(({ followed }) => followed),
      forcePushed: forcePush !== null,
      holdsRemoved: removed.length > 0,
    };
  }

  /** `foreign` is what the member has that my branch lacks, unless I rewrote all of that. */
  private async findForcePush(
    member: Member,
    family: readonly Member[],
    foreign: CommitRange,
  ): Promise<ForcePush | null> {
    const { session, branch, mine } = this;
    const { moves } = await remoteLog(session, member);
    const forcedTips = await this.forcedTips(member);
    const suspects = ownReplacements(moves, foreign);
    const formerTips = [...forcedTips, ...suspects.map(({ before }) => before)];
    if (formerTips.length === 0) return null;
    const dropped = await findDropped(session, {
      mine,
      branchLog: await reflogOf(session, BRANCHES + branch),
      tip: member.id,
      formerTips,
      forcedTips,
      keptBy: tipsAbove(member, family),
    });
    return dropped && { ...dropped, member, wasFetched: forcedTips.length > 0 };
  }

  /** The commits of `tip` that my branch lacks, and that were removed from `member` by force. */
  private async removedFrom(
    member: Member,
    family: readonly Member[],
    tip: string,
    theirs: CommitRange,
  ): Promise<string[]> {
    const { session, mine } = this;
    const { moves } = await remoteLog(session, member);
    const formerTips = moves.filter(({ by }) => by !== 'fetch').map(({ before }) => before);
    if (formerTips.length === 0) return [];
    const neverThere = await rangeOf(session.backend, [tip], [mine, ...formerTips]);
    if (neverThere.size === theirs.size || (await isCutOff(session, member.id, formerTips)))
      return [];
    const keptBy = [member.id, ...tipsAbove(member, family)];
    const unkept = await rangeOf(session.backend, [tip], [mine, ...keptBy]);
    return [...unkept.keys()].filter((id) => !neverThere.has(id));
  }
}
