// What a hook does about tags after a pull: it tells of each problem once.
import { setImmediate } from 'node:timers/promises';
import { JsonCache } from '../../../adapter/json-cache.js';
import type { Session } from '../../../adapter/session.js';
import { settingsOf } from '../../../adapter/settings.js';
import { noteTagsQuiet } from '../../../adapter/setup/quiet-stamp.js';
import { findAlarms, type Alarm } from '../../../adapter/tags/alarms.js';
import {
  askForTags,
  unlessUnreachable,
  type RemoteAnswer,
} from '../../../adapter/tags/remote/ask-remote.js';
import { HeadFiles } from '../../../adapter/tags/files/head-files.js';
import { Journal } from '../../../adapter/tags/journal/journal.js';
import { observeTags, warnOfDamage } from '../../../adapter/tags/journal/observe.js';
import { Offers } from '../../../adapter/tags/journal/offers.js';
import { namesInDoubt, readPull, type Pull } from '../../../adapter/tags/remote/pull.js';
import { PushLogs } from '../../../adapter/tags/journal/push-logs.js';
import { sourcesWithoutFiles, withFiles } from '../../../adapter/tags/read-sources.js';
import { findRemote, trackingPrefix } from '../../../adapter/tags/remote/remotes.js';
import type { TagSources } from '../../../adapter/tags/sources.js';
import { tagFilePath } from '../../../adapter/tags/files/tag-files.js';
import { REPLACED_TAGS, tidyRefs } from '../../../adapter/tags/tidy.js';
import { isTagBranch } from '../../../git/refs.js';
import { isTagRef, listRemotes } from '../../../git/remotes.js';
import { once } from '../../../model/collections.js';
import { DECLARED_KINDS } from '../../../model/tags/tag-names.js';
import { followRemote, tagsToFollow } from './follow.js';
import { findProblems, troubledClaims, type TagProblem } from '../problems.js';

export async function newTagProblems(session: Session, reflogAction = ''): Promise<TagProblem[]> {
  const { refs, backend } = session;
  const path = tagFilePath(session);
  const pull = readPull(session, reflogAction);
  const [heads, refsDigest] = await Promise.all([
    HeadFiles.of(session, path),
    // A turn later, Git has been started, and this work fills the wait for it.
    setImmediate().then(() => digestOfRefs(session)),
    settingsOf(session),
  ]);

  // Most pulls change no tag, and going through the journal would double the hook's time.
  const digest = await digestOf(session, pull, heads, refsDigest);
  const tracked = refs.under(trackingPrefix(pull.remote) ?? '\0');
  const isUneventful =
    Journal.endsChecked(backend, digest) &&
    (!pull.tags || [...tracked.keys()].every((name) => pull.tags?.has(name))) &&
    new PushLogs(backend).refs.size + new Offers(backend).all().length === 0;
  const noteQuiet = (): void => {
    if (session.refs === refs)
      noteTagsQuiet(session, { expires: refs.under(REPLACED_TAGS).size > 0 });
  };
  if (isUneventful) {
    await tidyRefs(session);
    noteQuiet();
    return [];
  }

  const journal = await observeTags(session);
  const remote = findRemote(session, journal, pull.remote?.name);
  const known = await sourcesWithoutFiles(session, { path, journal, remote });
  const notes = new PullNotes(await withFiles(known, await heads.presumed()), journal, heads, pull);
  const problems = await notes.untoldProblems();
  if (notes.wasUnanswered) return problems;
  const checked =
    session.refs === refs
      ? digest
      : await digestOf(session, pull, heads, await digestOfRefs(session));
  if (!Journal.endsChecked(backend, checked)) journal.markChecked(checked);
  noteQuiet();
  return problems;
}

/** Stands for all that the notes depend on, other than the journal. */
async function digestOf(
  session: Session,
  pull: Pull,
  heads: HeadFiles,
  refsDigest: string,
): Promise<string> {
  const settings = await settingsOf(session);
  const globs = DECLARED_KINDS.map((kind) => settings.all(`amalgam.${kind}Tag`));
  const remotes = [listRemotes(session.config), pull.remote?.name, pull.isPull];
  return hashOf(JSON.stringify([remotes, globs, heads.blobIds(), refsDigest]));
}

function digestOfRefs({ refs }: Session): Promise<string> {
  let text = '';
  refs.all.forEach(({ object }, ref) => {
    if (isTagRef(ref) || isTagBranch(ref)) text += object + ref;
  });
  return hashOf(text);
}

async function hashOf(text: string): Promise<string> {
  const { createHash } = await import('node:crypto');
  return createHash('sha256').update(text).digest('hex').slice(0, 24);
}

class PullNotes {
  /** The remote had to be asked and gave no answer, so the next pull must look again. */
  wasUnanswered = false;
  private readonly told: JsonCache;
  private readonly scope: string;
  private readonly current = new Map<string, string>();

  constructor(
    private sources: TagSources,
    private readonly journal: Journal,
    private readonly heads: HeadFiles,
    private readonly pull: Pull,
  ) {
    this.told = new JsonCache(sources.session.backend, 'notes');
    this.scope = `${sources.remote?.key ?? ''} `;
  }

  async untoldProblems(): Promise<TagProblem[]> {
    const { session } = this.sources;
    await this.settleDoubts();
    // Of thousands of tags, only those that are disputed or have ever changed need a look.
    const eventful = (): string[] => {
      const { sources } = this;
      return sources
        .names()
        .filter((name) => sources.remoteSteps(name).length > 1 || !sources.isUnanimous(name));
    };
    let candidates = eventful();
    const disputed = candidates.filter((name) => !this.sources.isUnanimous(name));
    // A tag that was made anew at the same commit shows only in its reflog.
    if (disputed.length > 0)
      await observeTags(session, { journal: this.journal, thorough: disputed });
    const { run } = this.journal;
    const listing = async (): Promise<RemoteAnswer['listing']> => (await this.ask())?.listing;
    const { raised, doubtful } = await findAlarms(this.sources, candidates, listing);
    const floating = (await tagsToFollow(this.sources)).filter((name) => !raised.has(name));
    await followRemote(
      this.sources,
      floating.filter((name) => !doubtful.has(name)),
      this.ask,
    );

    if (this.journal.run !== run) candidates = eventful();
    const names: string[] = [];
    for (const name of candidates) {
      const state = await this.troubleWith(name, raised.get(name));
      if (state !== undefined && this.isNews(`tag ${name}`, state)) names.push(name);
    }
    const problems = await this.tell(names, raised);
    this.told.keep((key) => !key.startsWith(this.scope) || this.current.has(key));
    for (const [key, state] of this.current) this.told.set(key, state);
    this.told.save();
    return problems;
  }

  /** One hook asks at most once. */
  private readonly ask = once(async (): Promise<RemoteAnswer | undefined> => {
    const { session, remote } = this.sources;
    if (!remote || !session.config.boolean('amalgam.askRemote', true)) return undefined;
    const answer = await askForTags(session, this.journal, remote).catch(unlessUnreachable);
    this.wasUnanswered = answer === undefined;
    this.sources = this.sources.with({ answer });
    this.sources.noteHeard();
    return answer;
  });

  /** The same doubts are not put again, unless there was no answer and a pull has got through. */
  private async settleDoubts(): Promise<void> {
    const doubts = async (pull: Pull): Promise<string | undefined> => {
      const names = namesInDoubt(this.sources, pull);
      return names.length === 0 ? undefined : hashOf(names.join('\n'));
    };
    const [key, before] = [`${this.scope}asked`, await doubts(this.pull)];
    if (before === undefined) return;
    const last = this.told.get(key);
    if (last === before || (last === `${before} in vain` && !this.pull.isPull)) {
      this.wasUnanswered = last !== before;
      return void this.current.set(key, last);
    }
    // What `FETCH_HEAD` lacks is not remembered: the next pull writes it anew.
    const left = (await this.ask())
      ? await doubts({ ...this.pull, tags: undefined })
      : `${before} in vain`;
    if (left !== undefined) this.current.set(key, left);
  }

  /** Text that changes when the tag's trouble does; undefined if it has none. */
  private async troubleWith(name: string, alarm: Alarm | undefined): Promise<string | undefined> {
    const { sources } = this;
    if (alarm) return `${alarm.kind} ${alarm.now}`;
    if (sources.isUnanimous(name)) return undefined;
    const claims = await sources.claims(name);
    const resolution = await sources.resolve(name, claims);
    const held = troubledClaims(claims, resolution, ['local']).at(0);
    if (!held) return undefined;
    return (
      resolution.status === 'conflict' ? resolution.live : [held.value, resolution.value]
    ).join();
  }

  /** Finds out which files are really at heads only if there seems to be something to tell. */
  private async tell(names: string[], alarms: ReadonlyMap<string, Alarm>): Promise<TagProblem[]> {
    const { heads, journal, sources } = this;
    const { session } = sources;
    const badLines = new Set(
      sources.files.flatMap(({ file }) => file.problems.map(({ line }) => line)),
    );
    const fault = [...badLines].sort().join() + (heads.skipped ? 'too large' : '');
    const fileIsNews = fault !== '' && this.isNews('file', fault);
    const lastDamage = journal.damagedLines.at(-1);
    if (lastDamage !== undefined && this.isNews('journal', String(lastDamage)))
      warnOfDamage(session, journal);
    if (names.length === 0 && !fileIsNews) return [];

    const confirmed = await heads.confirmed();
    if (fileIsNews) heads.warnOfProblems(confirmed);
    if (fileIsNews && heads.skipped) session.warn(heads.skipped.message);
    return findProblems(await withFiles(sources, confirmed), ['local'], names, alarms);
  }

  private isNews(key: string, state: string): boolean {
    this.current.set(this.scope + key, state);
    return this.told.get(this.scope + key) !== state;
  }
}
