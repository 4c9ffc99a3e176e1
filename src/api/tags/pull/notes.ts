// What a hook does about tags after a pull: it tells of each problem once.
import { JsonCache } from '../../../adapter/json-cache.js';
import type { Session } from '../../../adapter/session.js';
import { findAlarms } from '../../../adapter/tags/alarms.js';
import { HeadFiles } from '../../../adapter/tags/files/head-files.js';
import { tagFilePath } from '../../../adapter/tags/files/tag-files.js';
import { isAtCheckpoint, markCheckpoint } from '../../../adapter/tags/journal/checkpoint.js';
import type { Journal } from '../../../adapter/tags/journal/journal.js';
import { observeTags, warnOfDamage } from '../../../adapter/tags/journal/observe.js';
import {
  askForTags,
  unlessUnreachable,
  type RemoteAnswer,
} from '../../../adapter/tags/remote/ask-remote.js';
import { noteFetched, readPull, tracesOf, type Pull } from '../../../adapter/tags/remote/pull.js';
import { findTagRemote } from '../../../adapter/tags/remote/remotes.js';
import { TagSources } from '../../../adapter/tags/sources.js';
import { tidyRefs } from '../../../adapter/tags/tidy.js';
import { once } from '../../../model/collections.js';
import { doubtAbout, troubleWith } from '../../../model/tags/pull-rule.js';
import type { Alarm } from '../../../model/tags/tag-alarm.js';
import { isUnanimous, type TagFacts } from '../../../model/tags/tag-facts.js';
import { findProblems, type TagProblem } from '../problems.js';
import { followRemote } from './follow.js';

export async function newTagProblems(session: Session, reflogAction = ''): Promise<TagProblem[]> {
  const path = tagFilePath(session);
  const pull = await readPull(session, reflogAction);
  // Most pulls change no tag, and going through the journal would double the hook's time.
  if (await isAtCheckpoint(session, pull)) {
    await tidyRefs(session);
    return [];
  }

  const heads = await HeadFiles.atTips(session, path);
  const journal = await observeTags(session);
  const remote = await findTagRemote(session, journal, pull.remote?.name);
  const known = await TagSources.read(session, { path, journal, remote });
  const told = await JsonCache.open(session.backend, 'notes');
  const notes = new PullNotes(await known.withFiles(await heads.presumed()), journal, told);
  const problems = await notes.untoldProblems(pull, heads);
  if (!notes.wasUnanswered) await markCheckpoint(session, journal, pull);
  return problems;
}

class PullNotes {
  /** The remote had to be asked and gave no answer, so the next pull must look again. */
  wasUnanswered = false;
  private readonly scope: string;
  private readonly current = new Map<string, string>();

  constructor(
    private sources: TagSources,
    private readonly journal: Journal,
    private readonly told: JsonCache,
  ) {
    this.scope = `${sources.remote?.key ?? ''} `;
  }

  async untoldProblems(pull: Pull, heads: HeadFiles): Promise<TagProblem[]> {
    const { journal, told } = this;
    await this.settleDoubts(pull);
    let eventful = this.eventful();
    // A tag that was made anew at the same commit shows only in its reflog.
    const disputed = eventful.filter((facts) => !isUnanimous(facts)).map(({ name }) => name);
    if (disputed.length > 0)
      await observeTags(this.sources.session, { journal, thorough: disputed });
    await noteFetched(this.sources, disputed, pull);

    const { run } = journal;
    const names = eventful.map(({ name }) => name);
    const list = async (): Promise<RemoteAnswer['listing']> => (await this.ask())?.listing;
    const { raised, doubtful } = await findAlarms(this.sources, names, { list, isBrief: true });
    const harmless = names.filter((name) => !raised.has(name) && !doubtful.has(name));
    await followRemote(this.sources, harmless, this.ask);
    if (journal.run !== run) eventful = this.eventful();

    const untold: string[] = [];
    for (const { name } of eventful) {
      const trouble = troubleWith(await this.sources.weigh(name), raised.get(name));
      if (trouble !== undefined && this.isNews(`tag ${name}`, trouble)) untold.push(name);
    }
    const problems = await this.tell(untold, raised, heads);
    told.keep((key) => !key.startsWith(this.scope) || this.current.has(key));
    for (const [key, state] of this.current) told.set(key, state);
    await told.save();
    return problems;
  }

  /** Of thousands of tags, only those that are disputed or have ever changed need a look. */
  private eventful(): TagFacts[] {
    return this.sources.names().flatMap((name) => {
      const facts = this.sources.facts(name);
      return facts.there.length > 1 || !isUnanimous(facts) ? facts : [];
    });
  }

  /** One hook asks at most once. */
  private readonly ask = once(async (): Promise<RemoteAnswer | undefined> => {
    const { session, remote } = this.sources;
    if (!remote || !session.config.boolean('amalgam.askRemote', true)) return undefined;
    const answer = await askForTags(session, this.journal, remote).catch(unlessUnreachable);
    this.wasUnanswered = answer === undefined;
    if (answer) this.sources = await this.sources.withAnswer(answer);
    return answer;
  });

  /** The same doubts are not put again, unless there was no answer and a pull has got through. */
  private async settleDoubts(pull: Pull): Promise<void> {
    const [key, before] = [`${this.scope}asked`, await this.digestOfDoubts(pull)];
    if (before === undefined) return;
    const last = this.told.get(key);
    if (last === before || (last === `${before} in vain` && !pull.isPull)) {
      this.wasUnanswered = last !== before;
      return void this.current.set(key, last);
    }
    // What `FETCH_HEAD` lacks is not remembered: the next pull writes it anew.
    const left = (await this.ask())
      ? await this.digestOfDoubts({ ...pull, tags: undefined })
      : `${before} in vain`;
    if (left !== undefined) this.current.set(key, left);
  }

  private async digestOfDoubts(pull: Pull): Promise<string | undefined> {
    const { sources } = this;
    const doubts = [...(await tracesOf(sources, pull))].flatMap(([name, trace]) => {
      const doubt = doubtAbout(sources.facts(name), trace);
      return doubt === undefined ? [] : `${name} ${doubt}`;
    });
    if (doubts.length === 0) return undefined;
    return sources.session.backend.host.digest('sha256', doubts.join('\n'));
  }

  /** Finds out which files are really at heads only if there seems to be something to tell. */
  private async tell(
    names: string[],
    alarms: ReadonlyMap<string, Alarm>,
    heads: HeadFiles,
  ): Promise<TagProblem[]> {
    const { journal, sources } = this;
    const { session, parts } = sources;
    const badLines = new Set(parts.files.flatMap(({ file }) => file.problems.map((p) => p.line)));
    const fault = [...badLines].sort().join() + (heads.skipped ? 'too large' : '');
    const fileIsNews = fault !== '' && this.isNews('file', fault);
    const lastDamage = journal.damagedLines.at(-1);
    if (lastDamage !== undefined && this.isNews('journal', String(lastDamage)))
      warnOfDamage(session, journal);
    if (names.length === 0 && !fileIsNews) return [];

    const confirmed = await heads.confirmed();
    if (fileIsNews) heads.warnOfProblems(confirmed);
    if (fileIsNews && heads.skipped) session.warn(heads.skipped.message);
    return findProblems(await sources.withFiles(confirmed), ['local'], names, alarms);
  }

  private isNews(key: string, state: string): boolean {
    this.current.set(this.scope + key, state);
    return this.told.get(this.scope + key) !== state;
  }
}
