// The verdict on each tag of a push.
import { countOnly } from '../../../adapter/ancestry.js';
import { findAlarms } from '../../../adapter/tags/alarms.js';
import { listRemote, unlessUnreachable } from '../../../adapter/tags/remote/ask-remote.js';
import { HeadFiles } from '../../../adapter/tags/files/head-files.js';
import { withFiles } from '../../../adapter/tags/read-sources.js';
import type { TagSources } from '../../../adapter/tags/sources.js';
import { TAGS, type RefTarget } from '../../../git/refs.js';
import { hasHadValue, refusalByName } from '../../../model/tags/push-rule.js';
import { REMOVED } from '../../../model/tags/tag-value.js';
import { hint } from '../../../model/wording.js';
import { ProblemList, refValue, type TagProblem } from '../problems.js';
import type { PushVerdict } from './push.js';
import { nameWarnings, reuseWarnings } from '../warnings.js';

export interface PushedTag {
  name: string;
  /** Null for a deletion. */
  to: RefTarget | null;
  /** What the remote holds: null for nothing, undefined if it has not said. */
  from: RefTarget | null | undefined;
}

export class PushJudge {
  private readonly list: ProblemList;
  private readonly warnings: string[] = [];
  private readonly warningsOfName: (name: string) => string[];

  private constructor(
    private readonly sources: TagSources,
    private readonly tags: readonly PushedTag[],
    private readonly heads: HeadFiles,
  ) {
    this.list = new ProblemList(sources);
    this.warningsOfName = nameWarnings(
      sources,
      tags.filter(({ to }) => to).map(({ name }) => name),
    );
  }

  /** `tips` are commits whose tag files count, besides those of this clone's refs. */
  static async of(
    known: TagSources,
    tags: readonly PushedTag[],
    tips: readonly string[],
  ): Promise<PushJudge> {
    const { session, path } = known;
    const heads = await (tags.length > 0
      ? HeadFiles.of(session, path, tips)
      : HeadFiles.among(session, path, []));
    const presumed = await heads.presumed();
    const isUncontested = ({ name, to }: PushedTag): boolean =>
      (known.remoteValue(name) ?? REMOVED) === REMOVED &&
      presumed.every(
        ({ file }) => (file.tags.get(name)?.values.at(-1) ?? to?.peeled) === to?.peeled,
      );
    // Which versions are at heads takes a walk to tell, and matters only if the sources differ.
    const files = heads.skipped || !tags.every(isUncontested) ? await heads.confirmed() : presumed;
    return new PushJudge(await withFiles(known, files), tags, heads);
  }

  async judgeAll(mayAsk: boolean): Promise<void> {
    for (const tag of this.tags) await this.judge(tag);
    if (this.list.problems.length === 0) return;
    this.heads.warnOfProblems(this.sources.files);
    await this.raiseAlarms(mayAsk);
  }

  addRefusals(problems: readonly TagProblem[]): void {
    const refused = new Set(this.list.problems.map(({ name }) => name));
    for (const problem of problems)
      if (!refused.has(problem.name)) this.list.problems.push(problem);
  }

  verdict(unreached: string | null): PushVerdict {
    const { problems: refusals, hints } = this.list;
    const incomplete = unreached ?? this.heads.skipped?.message ?? null;
    const isStrict =
      incomplete !== null && this.sources.session.config.boolean('amalgam.strict', false);
    const verdict = {
      ok: refusals.length === 0 && !isStrict,
      refusals,
      warnings: this.warnings,
      incomplete,
    };
    if (refusals.length < 2) return verdict;
    const firsts = refusals.filter(({ alarm }) => !alarm).map((problem) => problem.hints[0]);
    const remedy =
      firsts.length > 0
        ? hints.forAll(firsts)
        : hint('to see what changed', hints.command('check'));
    return { ...verdict, remedy };
  }

  private async judge({ name, to, from }: PushedTag): Promise<void> {
    const { sources, list } = this;
    if (from !== undefined && to?.object === from?.object) return;
    const value = to?.peeled ?? REMOVED;
    const theirs =
      from === undefined ? (sources.remoteValue(name) ?? REMOVED) : (from?.peeled ?? REMOVED);
    const [kind, fixed] = [sources.kindOf(name), sources.fixed(name)?.value];
    const refusal = refusalByName({ name, kind, from: theirs, to: value, fixed });
    const mine = refValue('local', value);
    if (refusal === 'retired' || refusal === 'lookalike') {
      // What is pushed as `HEAD:refs/tags/x` is no tag here.
      const isLocal = sources.session.refs.all.has(TAGS + name);
      return list.add(
        name,
        refusal,
        mine,
        [],
        [
          isLocal
            ? list.hints.removeHere(name)
            : hint('to see the tags', list.hints.command('check')),
        ],
      );
    }
    if (refusal === 'fixed' && fixed !== undefined) {
      const { status } = await sources.resolve(name);
      const take = status === 'conflict' ? list.hints.takeTheirs(name, fixed) : list.hints.sync();
      return list.add(
        name,
        refusal,
        mine,
        [refValue('remote', fixed)],
        [take, list.hints.insist(name, value)],
      );
    }
    if (value === REMOVED)
      return kind === 'retired' || kind === 'floating'
        ? undefined
        : this.judgeDeletion(name, theirs);
    if (value === theirs) {
      const where = sources.remote?.label;
      if (from)
        this.warnings.push(
          `tag "${name}" is on ${where} already, for the same commit under another tag object`,
        );
      return;
    }

    const claims = await sources.claims(name, value);
    const held = claims.find(({ source }) => source === 'local') ?? mine;
    const refusedBefore = list.problems.length;
    if (fixed === undefined)
      await list.judge(name, held, claims, await sources.resolve(name, claims));
    if (list.problems.length > refusedBefore) return;
    if (theirs === REMOVED) this.warnings.push(...this.warningsOfName(name));
    this.warnings.push(...reuseWarnings(sources, name, value));
  }

  /** Objects that only our own look at the remote has brought don't count as had. */
  private async judgeDeletion(name: string, value: string): Promise<void> {
    const { sources } = this;
    const { backend, refs } = sources.session;
    if (value === REMOVED || hasHadValue(sources.localSteps(name), sources.remoteSteps(name)))
      return;
    const isDecided = sources.recorded(name).slice(-2).join() === [value, REMOVED].join();
    const [found] = isDecided ? [] : await backend.peel([value]);
    if (isDecided || (found && (await countOnly(backend, value, refs.tips(), 1)) === 0)) return;

    const take = this.list.hints.takeRemoteTag(name);
    const push = hint('', ['git', 'push', sources.remote?.label ?? '', `:${TAGS}${name}`]);
    await this.list.add(
      name,
      'conflict',
      refValue('local', REMOVED),
      [refValue('remote', value)],
      [
        take,
        {
          purpose: 'to delete it, keeping a copy here',
          command: `${take.command} && ${push.command}`,
        },
      ],
    );
  }

  /** The usual first hint would leave such a tag alone, so it gets the alarm's hints. */
  private async raiseAlarms(mayAsk: boolean): Promise<void> {
    const { sources, list } = this;
    const { session, remote } = sources;
    const { raised } = await findAlarms(
      sources,
      list.problems.map(({ name }) => name),
      async () =>
        remote && mayAsk ? listRemote(session, remote).catch(unlessUnreachable) : undefined,
    );
    for (const problem of list.problems) {
      const alarm = raised.get(problem.name);
      if (!alarm) continue;
      const value = problem.held.id ?? REMOVED;
      // To restore my own value is to insist on it.
      const insist = value === alarm.was ? [] : [list.hints.insist(problem.name, value)];
      problem.alarm = alarm.kind;
      problem.hints = [...(await list.hints.alarm(problem.name, alarm)), ...insist];
    }
  }
}
