// The commands that a tag's problem offers. People paste the first without reading it, so the
// first never changes a remote on a guess, and keeps a copy of any local tag that it replaces.
import { TEAM_FILE } from '../../adapter/settings.js';
import { readIfDoubting } from '../../adapter/tag-branch/read.js';
import type { TagSources } from '../../adapter/tags/sources.js';
import { TAGS } from '../../git/refs.js';
import { defaultRemote } from '../../git/remotes.js';
import { groupBy, once, unique } from '../../model/collections.js';
import type { Hint } from '../../model/errors.js';
import type { WeighedTag } from '../../model/tags/live-value.js';
import { lastObject, valuesOf } from '../../model/tags/ref-steps.js';
import type { Alarm } from '../../model/tags/tag-alarm.js';
import { lastValue, remoteValue, type TagFacts } from '../../model/tags/tag-facts.js';
import type { Fault } from '../../model/tags/tag-fault.js';
import { endsInWholeVersion, looksFloating } from '../../model/tags/tag-names.js';
import { REMOVED } from '../../model/tags/tag-value.js';
import { hint, operands, shellWord } from '../../model/wording.js';

const AMALGAM_TAGS = ['git', 'amalgam', 'tags'];
/** A tag that has had this many values is moved as a habit. */
const MANY_VALUES = 4;

/** Long enough to stay unique in a command that is pasted later. */
const abbreviated = (id: string): string => id.slice(0, 12);

/** The command that makes a value the only live one. */
export function settleCommand(name: string, value: string, flags: readonly string[]): string[] {
  return value === REMOVED
    ? [...AMALGAM_TAGS, 'remove', ...flags, ...operands(name)]
    : [...AMALGAM_TAGS, 'set', '-f', ...flags, ...operands(name), abbreviated(value)];
}

export class TagHints {
  /** The hints whose command takes any number of names. */
  private readonly batchable = new Map<Hint, { command: string[]; name: string }>();
  /** The first hints that only show, since the live value may be an accident. */
  private readonly undecided = new Set<Hint>();
  private readonly doubts = once(() =>
    readIfDoubting(this.sources.session, this.sources.parts.tagBranch?.commit ?? null),
  );

  constructor(private readonly sources: TagSources) {}

  async forFault({ facts, live }: WeighedTag, { reason, held, rivals }: Fault): Promise<Hint[]> {
    const { name } = facts;
    const { session, remote } = this.sources;
    if (held.source === 'remote' && live.length === 1) return [await this.correct(facts, live[0])];
    if (reason === 'retired' || reason === 'lookalike') {
      // What is pushed as `HEAD:refs/tags/x` is no tag here.
      return session.refs.all.has(TAGS + name) || held.source === 'file'
        ? [this.named('to remove it here', [...AMALGAM_TAGS, 'remove', '--local'], name)]
        : [hint('to see the tags', this.command('check'))];
    }
    if (reason === 'unseen') {
      const push = ['git', 'push', remote?.label ?? '', `:${TAGS}${name}`];
      const sync = [...this.command('sync'), ...operands(name)];
      return [this.takeRemoteTag(name), hint('to delete it, keeping a copy here', sync, push)];
    }
    // `sync` goes by the local ref, which need not hold the value that a push was refused for.
    const isSettled =
      reason === 'fixed'
        ? (await this.sources.weigh(name)).status !== 'conflict'
        : live.length === 1;
    const sync = hint('to take the live value', this.command('sync'));
    if (isSettled && (await this.mayBeGoodCopy(facts, held.value))) {
      const show = hint('that may be an accident; to see what happened', [
        ...this.command('history'),
        ...operands(name),
      ]);
      this.undecided.add(show);
      return [
        show,
        this.insist(name, held.value),
        this.named(sync.purpose, this.command('sync'), name),
      ];
    }
    return [
      ...rivals.slice(0, 1).map(({ value }) => (isSettled ? sync : this.takeTheirs(facts, value))),
      this.insist(name, held.value),
      ...(reason === 'removed' ? [] : this.declareFloating(facts)),
    ];
  }

  /** The first only shows. */
  async forAlarm(name: string, { kind, was, now }: Alarm): Promise<Hint[]> {
    const { session, parts } = this.sources;
    const canDiff =
      was !== REMOVED && now !== REMOVED && (await session.backend.peel([was, now])).every(Boolean);
    const show = canDiff
      ? ['git', 'diff', abbreviated(was), abbreviated(now), '--']
      : [...this.command('history'), ...operands(name)];
    const old = was === REMOVED ? 'the removal' : 'the old value';
    const current = was === REMOVED ? 'it' : now === REMOVED ? 'the removal' : 'the new value';
    const publish = (value: string): string[] => this.settle(name, value, true);
    return [
      hint('to see what changed', show),
      hint(`to restore ${old}`, publish(was)),
      hint(`to accept ${current}`, [...this.command('sync'), ...operands(name)]),
      ...(parts.tagBranch && kind !== 'returned'
        ? [hint('to keep it for new clones too', publish(now))]
        : []),
    ];
  }

  insist(name: string, value: string): Hint {
    return hint('to insist on yours', this.settle(name, value, false));
  }

  /** One command that does what each of these does, unless a person has to look first. */
  forAll(hints: readonly Hint[]): Hint {
    if (hints.length === 0 || hints.some((one) => this.undecided.has(one)))
      return hint('to see what changed', this.command('check'));
    const batches = groupBy(
      hints.flatMap((one) => this.batchable.get(one) ?? []),
      ({ command }) => command.join(' '),
    );
    const commands = [
      ...hints.filter((one) => !this.batchable.has(one)),
      ...[...batches.values()].map((batch) =>
        hint('', [...batch[0].command, ...operands(...batch.map(({ name }) => name))]),
      ),
    ];
    return {
      purpose: 'to mend them all',
      command: unique(commands.map((one) => one.command)).join(' && '),
    };
  }

  /** A `tags` command for the remote in question. */
  command(name: string): string[] {
    return [...AMALGAM_TAGS, name, ...this.remoteFlag()];
  }

  /** Whether the tag had this value before a doubted change. A stray commit has its own alarm. */
  private async mayBeGoodCopy({ name, kind }: TagFacts, value: string): Promise<boolean> {
    const { doubt } = (await this.doubts()).pastOf(name);
    return kind === 'ordinary' && doubt?.before.peeled === value && doubt.reason !== 'stray';
  }

  /** In a conflict. A tag file that has the name must be told, or the conflict stays. */
  private takeTheirs(facts: TagFacts, value: string): Hint {
    const { remote } = this.sources;
    const [isFiled, isOnRemote] = [facts.files.length > 0, value === remoteValue(facts)];
    if (!isFiled && isOnRemote) return this.takeRemoteTag(facts.name);
    const settle = settleCommand(facts.name, value, isFiled ? [] : ['--local']);
    if (!remote || value === REMOVED) return hint('to take theirs', settle);
    // The fetch brings the remote's tag object, or a commit that this clone may lack.
    const ref = isOnRemote ? [TAGS + facts.name] : [];
    return hint('to take theirs', ['git', 'fetch', '--quiet', remote.label, ...ref], settle);
  }

  private takeRemoteTag(name: string): Hint {
    return this.named('to take theirs', this.command('sync'), name);
  }

  /** A plain push has a lease, so that it overwrites only the value that was found to be wrong. */
  private async correct({ name, there, recorded }: TagFacts, value: string): Promise<Hint> {
    const { session, remote, parts } = this.sources;
    const purpose = 'to correct the remote';
    if (recorded.at(-1) === value) return hint(purpose, [...this.command('record'), '--repair']);
    if (parts.tagBranch) return hint(purpose, this.settle(name, value, true));
    const ref = TAGS + name;
    const wrong = lastObject(there) ?? lastValue(there) ?? '';
    // Git takes a short id only for an object that this clone has.
    const [found] = await session.backend.peel([wrong]);
    const lease = `--force-with-lease=${ref}:${found ? abbreviated(wrong) : wrong}`;
    const source = value === REMOVED ? '' : abbreviated(value);
    const refspec = session.refs.commitOf(ref) === value ? ref : `${source}:${ref}`;
    return hint(purpose, ['git', 'push', lease, remote?.label ?? '', refspec]);
  }

  /** The job and the server can't see a clone's config, so with a tag branch it is the team's file. */
  private declareFloating({ name, kind, there, recorded }: TagFacts): Hint[] {
    const movesOften = Math.max(valuesOf(there).length, recorded.length) >= MANY_VALUES;
    const isLikely = !endsInWholeVersion(name) && (looksFloating(name) || movesOften);
    if (kind !== 'ordinary' || !isLikely) return [];
    const setting = `--add amalgam.floatingTag ${shellWord(name.replace(/[{}]/g, '\\$&'))}`;
    if (!this.sources.parts.tagBranch) {
      return [{ purpose: 'if it is meant to move', command: `git config ${setting}` }];
    }
    const file = `"$(git rev-parse --show-cdup)${TEAM_FILE}"`;
    const command = `git config -f ${file} ${setting} && git add :/${TEAM_FILE}`;
    return [{ purpose: 'if it is meant to move, commit and push this', command }];
  }

  private named(purpose: string, command: string[], name: string): Hint {
    const made = hint(purpose, [...command, ...operands(name)]);
    this.batchable.set(made, { command, name });
    return made;
  }

  /** A remote with a tag branch takes a decision only together with its line there. */
  private settle(name: string, value: string, mustPush: boolean): string[] {
    const { remote, parts } = this.sources;
    const push = ['--push', ...this.remoteFlag()];
    if (parts.tagBranch && remote) return settleCommand(name, value, push);
    const local = this.sources.facts(name).files.length > 0 ? [] : ['--local'];
    return settleCommand(name, value, mustPush ? [...local, ...push] : local);
  }

  private remoteFlag(): string[] {
    const { session, remote } = this.sources;
    const usual = defaultRemote(session.config, session.refs.head.branch)?.name;
    return remote && remote.label !== usual ? [`--remote=${remote.label}`] : [];
  }
}
