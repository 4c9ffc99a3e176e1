// The heads that a hook has to tell of: each once, and again only when it has moved.
import { rangeOf } from '../../adapter/ancestry.js';
import { ignoredRemotes, isIgnored, type Member } from '../../adapter/heads/family.js';
import { reflogOf, remoteLog } from '../../adapter/heads/logs.js';
import {
  headsAmong,
  Survey,
  type FamilyHead,
  type SurveyedTip,
} from '../../adapter/heads/survey.js';
import { readTold, storeTold } from '../../adapter/heads/told.js';
import type { Session } from '../../adapter/session.js';
import { readCommits } from '../../git/commits.js';
import { BRANCHES } from '../../git/refs.js';
import { forcedFetches, lastForcePush } from '../../model/heads/branch-logs.js';
import { idsOf } from '../../model/heads/dropped.js';
import {
  covers,
  decideNews,
  isNoNews,
  levelOf,
  remembered,
  restoredBy,
  type Glance,
  type HookEvent,
  type NewsCase,
  type Told,
} from '../../model/heads/head-news.js';
import { remotesToIgnore } from './advice.js';
import { describeHead, type HeadsReport } from './report.js';

export interface HeadNews {
  /** What happened, told only along with other heads. */
  event?: { kind: 'updated'; id: string; subject: string } | { kind: 'new-head' };
  /** Only those that are news. */
  heads?: HeadsReport;
  /** What has just brought back commits that one of those heads dropped. */
  restored?: 'merge' | 'rebase';
  /** By the id of a head, the remotes that can be ignored to hear no more of it. */
  silencing?: ReadonlyMap<string, string[]>;
  /** Until another member of the family moves, no switch and no plain commit can bring news. */
  isSettled?: boolean;
}

/** A member of the family: its case for `decideNews`, and what is to be remembered of it. */
interface Judged {
  ref: string;
  situation: NewsCase;
  entry: Told;
}

/** Notes what it returns as told. */
export async function headNews(
  session: Session,
  branch: string,
  mine: string,
  event: HookEvent,
): Promise<HeadNews> {
  const survey = await new Survey(session, branch, mine).withFetchedUpstream();
  const members = survey.family;
  if (members.every(({ id }) => id === mine)) return { isSettled: true };
  const told = await readTold(session, branch);
  for (const member of members) {
    const { id, forcePush } = told.get(member.ref) ?? {};
    const isAgain =
      id === member.id && forcePush && forcePush !== (await forcePushAt(session, member));
    if (isAgain) told.delete(member.ref);
  }
  return new NewsDesk(session, survey, event, told, await ignoredRemotes(session)).brief();
}

async function forcePushAt(session: Session, member: Member): Promise<string> {
  return lastForcePush((await remoteLog(session, member)).moves);
}

class NewsDesk {
  constructor(
    private readonly session: Session,
    private readonly survey: Survey,
    private readonly event: HookEvent,
    private readonly told: ReadonlyMap<string, Told>,
    private readonly ignored: readonly string[],
  ) {}

  async brief(): Promise<HeadNews> {
    const { session, survey, event } = this;
    const placed = await survey.tips();
    const isOvertaken = placed.some(({ position }) => position === 'ahead');
    const glances = await Promise.all(
      placed.flatMap((tip) => tip.members.map((each) => this.glance(each, tip.position))),
    );
    if (glances.every((glance) => isNoNews(glance, event))) {
      const isSettled = !isOvertaken && glances.every((glance) => isNoNews(glance, 'commit'));
      return { isSettled };
    }

    const tips = await survey.examine(placed);
    const heads = headsAmong(tips);
    const judged = await this.judgeAll(tips, heads);
    const waiting = judged.filter(({ situation }) => decideNews(situation) === 'wait');
    const decided = judged.filter((member) => !waiting.includes(member));
    const entries = new Map(decided.map(({ ref, entry }) => [ref, entry]));
    const stored = await storeTold(session, survey.branch, entries);
    const toTell = decided
      .filter(({ ref, situation }) => decideNews(situation) === 'tell' && stored.has(ref))
      .map(({ ref }) => ref);
    const fresh = heads.filter((head) => head.members.some(({ ref }) => toTell.includes(ref)));
    return {
      ...(fresh.length > 0 && (await this.describe(fresh, heads))),
      isSettled:
        !isOvertaken &&
        waiting.every(({ situation }) => decideNews({ ...situation, event: 'commit' }) === 'wait'),
    };
  }

  private async glance(member: Member, position: Glance['position']): Promise<Glance> {
    const told = this.told.get(member.ref);
    return {
      position,
      upstream: member.upstream,
      ignored: isIgnored(member, this.ignored),
      wasForced: forcedFetches((await remoteLog(this.session, member)).moves).length > 0,
      told: told?.id === member.id ? told.level : undefined,
    };
  }

  private judgeAll(tips: readonly SurveyedTip[], heads: readonly FamilyHead[]): Promise<Judged[]> {
    const judged = tips.flatMap((tip) => {
      const { position, forcePushed } = tip;
      if (position === 'same' || (position === 'behind' && !forcePushed)) return [];
      const relation = heads.find(({ id }) => id === tip.id)?.relation ?? null;
      // Only the upstream can be both ignored and here. Its force-push is told all the same.
      const heard = tip.members.filter((member) => forcePushed || !isIgnored(member, this.ignored));
      return heard.map((member) => this.judge(member, tip, relation));
    });
    return Promise.all(judged);
  }

  private async judge(
    member: Member,
    tip: SurveyedTip,
    relation: NewsCase['relation'],
  ): Promise<Judged> {
    const { id, position, forcePush, forcePushed } = tip;
    const { ref, followed, upstream } = member;
    const last = this.told.get(ref);
    const before = last?.id === id ? last : undefined;
    const level = levelOf(position, forcePushed);
    const restorer = await this.restorerOf(tip);
    const situation: NewsCase = {
      event: this.event,
      relation,
      followed,
      upstream,
      forced: forcePush && (forcePush.wasFetched ? 'fetched' : 'inferred'),
      restored: restorer !== undefined && restorer !== before?.restoredBy,
      // The head is told of under all its names, so a new name for it is no news.
      told: tip.members.some((other) => {
        const told = this.told.get(other.ref);
        return told?.id === id && covers(told.level, level) && (other === member || told.said);
      }),
      stayedApart: !followed && (await this.hasStayedApart(member, last)),
    };
    const by = forcePushed ? await forcePushAt(this.session, member) : undefined;
    const now = { id, level, restoredBy: restorer, forcePush: by };
    return { ref, situation, entry: remembered(situation, now, before) };
  }

  /** By the tracking ref's reflog, since no hook need have run while the two were together. */
  private async hasStayedApart({ ref, id }: Member, told: Told | undefined): Promise<boolean> {
    if (!told?.said) return false;
    if (told.id === id) return true;
    const values = (await reflogOf(this.session, ref)).map(({ after }) => after);
    const since = values.includes(told.id) ? values.slice(values.lastIndexOf(told.id)) : [told.id];
    const apart = await rangeOf(this.session.backend, since, [this.survey.mine]);
    return since.every((value) => apart.has(value));
  }

  private async restorerOf({ id: tip, forcePush }: SurveyedTip): Promise<string | undefined> {
    const { branch, mine } = this.survey;
    if (forcePush === null) return undefined;
    const branchLog = await reflogOf(this.session, BRANCHES + branch);
    return restoredBy({ ...forcePush, event: this.event, at: mine, branchLog, tip });
  }

  private async describe(fresh: FamilyHead[], heads: FamilyHead[]): Promise<HeadNews> {
    const { session, event } = this;
    const { branch, mine: id } = this.survey;
    const [mine, ...commits] = await readCommits(session.backend, [id, ...idsOf(fresh)]);
    const all = { branch, isCheckedOut: true, heads };
    const described = fresh.map((head, i) => describeHead(session, all, head, commits[i].subject));
    const news = {
      heads: { branch, heads: await Promise.all(described) },
      silencing: new Map(fresh.map((head) => [head.id, remotesToIgnore(head)])),
    };
    if (event === 'merge' || event === 'rebase') {
      const restorers = await Promise.all(fresh.map((head) => this.restorerOf(head)));
      const restored = restorers.some(Boolean) ? event : undefined;
      return { ...news, event: { kind: 'updated', id, subject: mine.subject }, restored };
    }
    const isFirstStepAway = fresh.some(({ theirs }) =>
      [...theirs.values()].some(({ parents }) => parents.includes(mine.parents[0])),
    );
    return event === 'commit' && isFirstStepAway ? { ...news, event: { kind: 'new-head' } } : news;
  }
}
