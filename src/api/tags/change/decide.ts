// Makes a value the only live one: in the tag file, in the journal or on the tag branch.
import type { Session } from '../../../adapter/session.js';
import { findAlarms } from '../../../adapter/tags/alarms.js';
import {
  askRemote,
  FETCH_PATIENCE,
  fetchMissing,
  lastDefaultTips,
} from '../../../adapter/tags/remote/ask-remote.js';
import { noteDecisions, type Decision } from '../../../adapter/tags/journal/decisions.js';
import type { Journal } from '../../../adapter/tags/journal/journal.js';
import { moveLocalTags } from '../../../adapter/tags/local-refs.js';
import { observeTags, warnOfDamage } from '../../../adapter/tags/journal/observe.js';
import { OwnTagFile, type CommitOptions } from '../../../adapter/tags/files/own-tag-file.js';
import { Publisher } from '../../../adapter/tags/remote/publish.js';
import { findTagRemote, knownRemotes, pushRemote } from '../../../adapter/tags/remote/remotes.js';
import { TagSources } from '../../../adapter/tags/sources.js';
import { tagFilePath } from '../../../adapter/tags/files/tag-files.js';
import { capability } from '../../../git/capabilities/index.js';
import type { PushFailure } from '../../../git/capabilities/pushing.js';
import { withLock } from '../../../git/lock.js';
import { TAGS } from '../../../git/refs.js';
import { refusal, usageError, type AmalgamError } from '../../../model/errors.js';
import type { SourcedClaim } from '../../../model/tags/tag-facts.js';
import { valuesIn } from '../../../model/tags/tag-file.js';
import { valuesToSettle } from '../../../model/tags/tag-rule.js';
import { fitsTagFile } from '../../../model/tags/tag-value.js';
import { hint } from '../../../model/wording.js';
import { settleCommand } from '../hints.js';

export interface RemoveTagOptions extends CommitOptions {
  /** Keep it in this clone's journal, and commit nothing. */
  local?: boolean | undefined;
  /** Publish it at once. Where the remote has a tag branch, the decision goes there. */
  push?: boolean | undefined;
  /** Where to push; by default the upstream's remote, else `origin`. */
  remote?: string | undefined;
}

export interface TagChange {
  names: string[];
  /** Null for a removal. */
  id: string | null;
  /** The commit of the tag file on the current branch, if one was made. */
  commit: string | null;
  /** With `push`, the remote that has taken it. */
  pushed?: string;
}

/** A value to give a name. */
export interface Choice {
  name: string;
  value: string;
  /** For its ref: null deletes that, and undefined is for a name that can be no ref. */
  object: string | null | undefined;
}

/** Where choices have gone. */
export type Settled = Pick<TagChange, 'commit' | 'pushed'>;

/** The flags that repeat a command's options, for a hint. */
export function flagsOf(options: RemoveTagOptions & { message?: string | undefined }): string[] {
  const { message, local, push, remote } = options;
  return [
    message !== undefined && `--message=${message}`,
    local === true && '--local',
    push === true && '--push',
    remote !== undefined && `--remote=${remote}`,
  ].filter((flag) => flag !== false);
}

/** Knows every tag file and every remote that this clone does: a decision must overrule them all. */
export class Decider {
  private constructor(
    readonly sources: TagSources,
    private readonly journal: Journal,
    private readonly names: readonly string[],
    private readonly options: RemoveTagOptions,
    readonly publisher: Publisher | undefined,
    private readonly own: OwnTagFile | undefined,
  ) {}

  /** Writers take turns, and each reads what the last one wrote. */
  static run<T>(
    session: Session,
    names: readonly string[],
    options: RemoveTagOptions,
    decide: (decider: Decider) => Promise<T>,
  ): Promise<T> {
    return withLock(session.backend, 'tags', async () => {
      await session.rereadRefs();
      return decide(await Decider.open(session, names, options));
    });
  }

  private static async open(
    session: Session,
    names: readonly string[],
    options: RemoveTagOptions,
  ): Promise<Decider> {
    const { local, push } = options;
    if (!push && options.remote !== undefined) throw usageError('--remote goes with --push');
    if (push) capability(session.backend, 'pushing', 'push');
    const path = tagFilePath(session);
    const journal = await observeTags(session, { thorough: names });
    warnOfDamage(session, journal);
    if (local && journal.writeError) throw journal.writeError;

    const named = await findTagRemote(session, journal, options.remote);
    if (push && !named) throw refusal('there is no remote to push to');
    const remote = push && named ? pushRemote(session, journal, named.target) : named;
    const answer = push && remote ? await askRemote(session, journal, remote) : undefined;
    const commits = !local && !answer?.tagBranchTip;
    const own = commits ? await OwnTagFile.open(session, path) : undefined;
    await session.requireNoOperation('change a tag', 'bisect');
    if (push && commits && session.refs.head.branch === null) {
      throw refusal(`HEAD is detached, so the commit of ${path} would be on no branch to push`);
    }
    if (remote && answer) {
      const theirs = names.flatMap((name) => {
        const object = answer.tags.get(name)?.object;
        return object === undefined ? [] : [[TAGS + name, object] as const];
      });
      await fetchMissing(session, remote, new Map(theirs), FETCH_PATIENCE);
    }

    const known = await TagSources.read(session, { path, journal, remote, answer });
    const sources = await known.withFilesAtHeads(await lastDefaultTips(session, journal));
    const publisher =
      named && remote && answer && new Publisher(session, journal, named, remote, answer);
    return new Decider(sources, journal, names, options, publisher, own);
  }

  async claims(name: string): Promise<SourcedClaim[]> {
    const { sources, journal } = this;
    const refsAlone = { files: [], tagBranch: undefined, answer: undefined };
    const claims = await sources.claims(name);
    for (const remote of knownRemotes(sources.session, journal)) {
      claims.push(...(await sources.with({ ...refsAlone, remote }).claims(name)));
    }
    return claims;
  }

  /** Takes one choice for each of its names. */
  async settle(choices: readonly Choice[], subject: string): Promise<Settled> {
    const { names, journal, publisher, own } = this;
    const { session } = this.sources;
    const decisions: Decision[] = [];
    const targets = new Map<string, string | null>();
    for (const { name, value, object } of choices) {
      decisions.push({ name, value, claims: await this.claims(name) });
      if (object !== undefined) targets.set(name, object);
    }
    const change: Settled = { commit: null };

    // The decision goes first: after a kill between the two, the same command sets the refs.
    if (publisher?.hasTagBranch) {
      // A clone with no journal goes by the tag branch alone, so that must show an alarm's end.
      const { raised, offBranch } = await findAlarms(
        this.sources.with({ journal: undefined }),
        names,
      );
      const message = this.options.commitMessage ?? subject;
      const failure = await publisher.pushWithDecisions(targets, decisions, message, [
        ...raised.keys(),
        ...offBranch,
      ]);
      if (failure) throw this.pushRefusal(publisher, failure, choices);
    } else if (own) change.commit = await this.commit(own, decisions, subject);
    await moveLocalTags(session, targets, 'amalgam tags set');
    await observeTags(session, { journal });
    if (!own && !publisher?.hasTagBranch) await noteDecisions(session, journal, decisions, true);
    if (!publisher) return change;

    const failure = publisher.hasTagBranch
      ? null
      : await publisher.push(targets, own !== undefined);
    if (failure) throw this.pushRefusal(publisher, failure, choices);
    await publisher.notePush(targets);
    return { ...change, pushed: publisher.label };
  }

  private pushRefusal(
    publisher: Publisher,
    failure: PushFailure,
    choices: readonly Choice[],
  ): AmalgamError {
    const [remote, { reason, left }] = [publisher.label, failure];
    if (failure.isPartial) {
      const undone = choices.filter(({ name }) => left.includes(TAGS + name));
      const flags = flagsOf(this.options);
      const rest = undone.map(({ name }) => `"${name}"`).join(', ');
      return refusal(
        `${remote} has no atomic push, and stopped half way, before tag ${rest}: ${reason}`,
        hint('to finish', ...undone.map(({ name, value }) => settleCommand(name, value, flags))),
      );
    }
    if (publisher.hasTagBranch)
      return refusal(`nothing was changed, because ${remote} did not take it: ${reason}`);
    const pull = hint('if the branch is behind, try again after', ['git', 'pull']);
    const message = `the change is made here, but ${remote} took none of it: ${reason}`;
    return refusal(message, ...(this.own ? [pull] : []));
  }

  private commit(
    own: OwnTagFile,
    decisions: readonly Decision[],
    subject: string,
  ): Promise<string | null> {
    const unfit = this.names.find((name) => !fitsTagFile(name));
    if (unfit !== undefined) throw usageError(`the tag file can't hold the name "${unfit}"`);
    const lines = decisions.flatMap(({ name, value, claims }) =>
      valuesToSettle(valuesIn(own.file, name), value, claims).map((next) => ({
        name,
        value: next,
      })),
    );
    return own.commit(lines, subject, this.options);
  }
}
