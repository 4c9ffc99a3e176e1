// The heads that a hook has to tell of: each once, and again only when it has moved.
import { rangeOf } from '../../adapter/ancestry.js';
import { IGNORE_REMOTE, isIgnored, withoutIgnored, type Member } from '../../adapter/heads/family.js';
import { reflogOf } from '../../adapter/heads/logs.js';
import {
  headsAmong,
  Survey,
  type FamilyHead,
  type SurveyedTip,
  type Tip,
} from '../../adapter/heads/survey.js';
import { readTold, storeTold, type Told } from '../../adapter/heads/told.js';
import type { Session } from '../../adapter/session.js';
import { covers, decideNews, type HookEvent, type ToldLevel } from '../../model/head-news.js';
import { ancestorsWithin } from '../../model/heads.js';

export interface HeadNews {
  /** All of the branch's heads. */
  heads: FamilyHead[];
  /** Those to tell of. */
  fresh: FamilyHead[];
  /** Those of them whose dropped commits this merge or rebase has brought back. */
  restored: FamilyHead[];
}

const NO_NEWS: HeadNews = { heads: [], fresh: [], restored: [] };

/** Notes what it returns as told. */
export function headNews(
  session: Session,
  branch: string,
  mine: string,
  event: HookEvent,
): Promise<HeadNews> {
  return new NewsDesk(session, new Survey(session, branch, mine), event).gather();
}

class NewsDesk {
  private readonly told: ReadonlyMap<string, Told>;

  constructor(
    private readonly session: Session,
    private readonly survey: Survey,
    private readonly event: HookEvent,
  ) {
    this.told = readTold(session, survey.branch);
  }

  async gather(): Promise<HeadNews> {
    const { session, survey } = this;
    const { family } = survey;
    // The team's list of ignored remotes costs a process, which a quiet hook does without.
    const locallyIgnored = session.config.all(IGNORE_REMOTE);
    const everyTip = await survey.tips(withoutIgnored(family, locallyIgnored));
    const quiet = await Promise.all(everyTip.map((tip) => this.isQuiet(tip)));
    if (!quiet.includes(false)) return NO_NEWS;

    const ignored = await survey.ignoredRemotes();
    const tips = await survey.examine(
      everyTip
        .map((tip) => ({ ...tip, members: withoutIgnored(tip.members, ignored) }))
        .filter(({ members }) => members.length > 0),
    );
    const heads = headsAmong(tips);
    const entries = new Map<string, Told>();
    const news: { head: FamilyHead; members: Member[]; isRestored: boolean }[] = [];
    for (const tip of tips) {
      if (tip.position === 'same' || (tip.position === 'behind' && !tip.forcePushed)) continue;
      const head = heads.find(({ id }) => id === tip.id);
      const restoredBy = this.restorerOf(tip);
      const members: Member[] = [];
      for (const member of tip.members.filter((member) => !isIgnored(member, ignored))) {
        const { isNews, entry } = await this.judge(member, tip, head, restoredBy);
        if (entry) entries.set(member.ref, entry);
        if (isNews) members.push(member);
      }
      if (head) news.push({ head, members, isRestored: restoredBy !== undefined });
    }
    const stored = await storeTold(session, survey.branch, entries);
    const fresh = news.filter(({ members }) => members.some(({ ref }) => stored.has(ref)));
    return {
      heads,
      fresh: fresh.map(({ head }) => head),
      restored: fresh.filter(({ isRestored }) => isRestored).map(({ head }) => head),
    };
  }

  /** Whether a tip is certain to be no news, by what costs no walk. */
  private async isQuiet({ id, members, position }: Tip): Promise<boolean> {
    const { survey, event } = this;
    if (position === 'same') return true;
    for (const member of members) {
      const told = this.told.get(member.ref);
      const level = told?.id === id ? told.level : undefined;
      if (position !== 'ahead' && (await survey.forcedTips(member)).length > 0) {
        if (level !== 'forced' || event === 'merge' || event === 'rebase') return false;
      } else if (position !== 'behind') {
        const isExpected = member.upstream === 'base' && position !== 'ahead';
        const isToldByGit = member.upstream !== null && event === 'switch';
        const isTold = covers(level, position === 'ahead' ? 'ahead' : 'apart');
        if (!isExpected && !isToldByGit && !isTold) return false;
      }
    }
    return true;
  }

  private async judge(
    member: Member,
    tip: SurveyedTip,
    head: FamilyHead | undefined,
    restoredBy: string | undefined,
  ): Promise<{ isNews: boolean; entry: Told | null }> {
    const { id, position, forcePush } = tip;
    const before = this.told.get(member.ref);
    const here = before?.id === id ? before : undefined;
    const level: ToldLevel = forcePush ? 'forced' : position === 'ahead' ? 'ahead' : 'apart';
    const stayedApart = !member.followed && (await this.hasStayedApart(member, before));
    // The head is told of under all its names, so a new name for it is no news.
    const isTold = tip.members.some((other) => {
      const told = this.told.get(other.ref);
      return told?.id === id && covers(told.level, level) && (other === member || told.said);
    });
    const action = decideNews({
      event: this.event,
      relation: head?.relation ?? null,
      followed: member.followed,
      upstream: member.upstream,
      forced: forcePush && (forcePush.wasFetched ? 'fetched' : 'inferred'),
      restored: restoredBy !== undefined && restoredBy !== here?.restoredBy,
      told: isTold,
      stayedApart,
    });
    if (action === 'wait') return { isNews: false, entry: null };
    const isNews = action === 'tell';
    const entry: Told = {
      id,
      level: here && covers(here.level, level) ? here.level : level,
      said: isNews || stayedApart || (here?.said ?? isTold),
      restoredBy: restoredBy ?? here?.restoredBy,
    };
    return { isNews, entry };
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

  /** The commit by which this merge or rebase has joined dropped commits to the new history. */
  private restorerOf({ id, forcePush }: SurveyedTip): string | undefined {
    const { mine } = this.survey;
    if (forcePush === null) return undefined;
    const { ids, copies, ours } = forcePush;
    if (this.event === 'rebase') return copies.at(-1);
    const [first, ...merged] = ours.get(mine)?.parents ?? [];
    if (this.event !== 'merge' || merged.length === 0 || ids.includes(mine)) return undefined;
    const hadBefore = new Set(ancestorsWithin(ours, [first]));
    return merged.includes(id) || ids.some((commit) => !hadBefore.has(commit)) ? mine : undefined;
  }
}
