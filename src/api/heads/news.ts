// The heads that a hook has to tell of: each once, and again only when it has moved.
import { rangeOf } from '../../adapter/ancestry.js';
import {
  IGNORE_REMOTE,
  isIgnored,
  withoutIgnored,
  type Member,
} from '../../adapter/heads/family.js';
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
import { readCommits, type CommitText } from '../../git/commits.js';
import { BRANCHES } from '../../git/refs.js';
import { fastForwardTo } from '../../model/heads/branch-logs.js';
import type { Hint } from '../../model/errors.js';
import { covers, decideNews, type HookEvent, type ToldLevel } from '../../model/heads/head-news.js';
import { ancestorsWithin } from '../../model/heads/heads.js';
import { silencingHints } from './advice.js';
import { describeHead, type HeadInfo } from './report.js';

export interface HeadNews {
  /** My own commit. */
  mine: CommitText;
  /** Only those to tell of. */
  heads: HeadInfo[];
  /** My commit is the branch's first step away from one of them. */
  isFirstStep: boolean;
  /** This merge or rebase has brought back commits that one of them dropped. */
  hasRestored: boolean;
  silencing: Hint[];
}

/** Notes what it returns as told. Null if there is nothing to tell. */
export function headNews(
  session: Session,
  branch: string,
  mine: string,
  event: HookEvent,
): Promise<HeadNews | null> {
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

  async gather(): Promise<HeadNews | null> {
    const { session, survey } = this;
    const members = withoutIgnored(survey.family, session.config.all(IGNORE_REMOTE));
    if (members.every(({ id }) => id === survey.mine)) return null;
    // Each step starts processes, so those that can run side by side do.
    const [everyTip, ignored] = await Promise.all([survey.tips(members), survey.ignoredRemotes()]);
    const placed = everyTip
      .map((tip) => ({ ...tip, members: withoutIgnored(tip.members, ignored) }))
      .filter((tip) => tip.members.length > 0);
    const quiet = await Promise.all(placed.map((tip) => this.isQuiet(tip)));
    if (!quiet.includes(false)) return null;

    const [tips, [mine, ...commits]] = await Promise.all([
      survey.examine(placed),
      readCommits(session.backend, [survey.mine, ...placed.map(({ id }) => id)]),
    ]);
    const heads = headsAmong(tips);
    const fresh = await this.claimNews(tips, heads, ignored);
    if (fresh.length === 0) return null;
    const subjects = new Map(commits.map(({ id, subject }) => [id, subject]));
    const described = fresh.map((head) =>
      describeHead(session, survey.branch, head, subjects.get(head.id) ?? '', heads),
    );
    const isSibling = ({ parents }: { parents: readonly string[] }): boolean =>
      parents.includes(mine.parents[0]);
    const restorations = await Promise.all(fresh.map((head) => this.restorationOf(head)));
    return {
      mine,
      heads: await Promise.all(described),
      isFirstStep: fresh.some(({ theirs }) => [...theirs.values()].some(isSibling)),
      hasRestored: restorations.some((restoration) => restoration !== undefined),
      silencing: silencingHints(fresh),
    };
  }

  /** Updates the memory, and returns the heads that this hook, and no other, is to tell of. */
  private async claimNews(
    tips: readonly SurveyedTip[],
    heads: readonly FamilyHead[],
    ignored: readonly string[],
  ): Promise<FamilyHead[]> {
    const entries = new Map<string, Told>();
    const toTell = new Set<string>();
    for (const tip of tips) {
      if (tip.position === 'same' || (tip.position === 'behind' && !tip.forcePushed)) continue;
      const head = heads.find(({ id }) => id === tip.id);
      // Only the upstream can be both ignored and here. Its force-push is told all the same.
      const heard = tip.members.filter((member) => tip.forcePushed || !isIgnored(member, ignored));
      for (const member of heard) {
        const { isNews, entry } = await this.judge(member, tip, head);
        if (entry) entries.set(member.ref, entry);
        if (isNews) toTell.add(member.ref);
      }
    }
    const stored = await storeTold(this.session, this.survey.branch, entries);
    return heads.filter(({ members }) =>
      members.some(({ ref }) => toTell.has(ref) && stored.has(ref)),
    );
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
  ): Promise<{ isNews: boolean; entry: Told | null }> {
    const { id, position, forcePush } = tip;
    const restoredBy = await this.restorationOf(tip);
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

  /** If this merge or rebase has brought dropped commits back, a word that tells it from others. */
  private async restorationOf({ id, forcePush }: SurveyedTip): Promise<string | undefined> {
    const { branch, mine } = this.survey;
    if (forcePush === null) return undefined;
    const { ids, copies, ours } = forcePush;
    if (this.event === 'rebase') return copies.at(-1);
    if (this.event !== 'merge') return undefined;
    const areNewSince = (former: string): boolean => {
      const hadBefore = new Set(ancestorsWithin(ours, [former]));
      return ids.some((commit) => !hadBefore.has(commit));
    };
    // The same fast-forward can be made again after the branch was mended, so its time counts.
    const forward = fastForwardTo(await reflogOf(this.session, BRANCHES + branch), mine);
    if (forward) return areNewSince(forward.before) ? `${mine}@${forward.time}` : undefined;
    const [first, ...merged] = ours.get(mine)?.parents ?? [];
    if (merged.length === 0 || ids.includes(mine)) return undefined;
    return merged.includes(id) || areNewSince(first) ? mine : undefined;
  }
}
