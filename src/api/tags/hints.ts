// The commands that a tag's problem offers. People paste the first without reading it, so the
// first never changes a remote on a guess, and keeps a copy of any local tag that it replaces.
import type { Alarm } from '../../adapter/tags/alarms.js';
import type { TagSources } from '../../adapter/tags/sources.js';
import { TAGS } from '../../git/refs.js';
import { defaultRemote } from '../../git/remotes.js';
import { groupBy, unique } from '../../model/collections.js';
import type { Hint } from '../../model/errors.js';
import { valuesOf } from '../../model/tags/ref-steps.js';
import { endsInWholeVersion, looksFloating } from '../../model/tags/tag-names.js';
import { REMOVED } from '../../model/tags/tag-value.js';
import { hint, operands } from '../../model/wording.js';

const AMALGAM_TAGS = ['git', 'amalgam', 'tags'];
/** A tag that has had this many values is moved as a habit. */
const MANY_VALUES = 4;

/** The command that makes a value the only live one. */
export function settleCommand(name: string, value: string, flags: readonly string[]): string[] {
  return value === REMOVED
    ? [...AMALGAM_TAGS, 'remove', ...flags, ...operands(name)]
    : [...AMALGAM_TAGS, 'set', '-f', ...flags, ...operands(name), value.slice(0, 12)];
}

export class TagHints {
  /** The hints whose command takes any number of names. */
  private readonly batchable = new Map<Hint, { command: string[]; name: string }>();

  constructor(private readonly sources: TagSources) {}

  sync(): Hint {
    return hint('to take the live value', this.command('sync'));
  }

  /** In a conflict. A tag file that has the name must be told, or the conflict stays. */
  takeTheirs(name: string, value: string): Hint {
    const { sources } = this;
    const isFiled = sources.fileClaims(name).length > 0;
    if (!isFiled && value === sources.remoteValue(name)) return this.takeRemoteTag(name);
    const settle = settleCommand(name, value, isFiled ? [] : ['--local']);
    if (!sources.remote || value === REMOVED) return hint('to take theirs', settle);
    // The fetch brings the remote's tag object, or a commit that this clone may lack.
    const ref = value === sources.remoteValue(name) ? [TAGS + name] : [];
    return hint(
      'to take theirs',
      ['git', 'fetch', '--quiet', sources.remote.label, ...ref],
      settle,
    );
  }

  takeRemoteTag(name: string): Hint {
    return this.named('to take theirs', this.command('sync'), name);
  }

  insist(name: string, value: string): Hint {
    return hint('to insist on yours', settleCommand(name, value, this.settleFlags(name, false)));
  }

  removeHere(name: string): Hint {
    return this.named('to remove it here', [...AMALGAM_TAGS, 'remove', '--local'], name);
  }

  /** By a lease, so that it overwrites only the value that was found to be wrong. */
  correctRemote(name: string, value: string): Hint {
    const { session, remote, parts } = this.sources;
    const isRecorded = this.sources.recorded(name).at(-1) === value;
    if (isRecorded) return hint('to correct the remote', [...this.command('record'), '--repair']);
    if (parts.record)
      return hint(
        'to correct the remote',
        settleCommand(name, value, this.settleFlags(name, true)),
      );
    const ref = TAGS + name;
    const last = this.sources.remoteSteps(name).at(-1);
    const lease = `--force-with-lease=${ref}:${last?.listed ?? last?.object ?? last?.value}`;
    const refspec =
      value === REMOVED
        ? `:${ref}`
        : session.refs.commitOf(ref) === value
          ? ref
          : `${value}:${ref}`;
    return hint('to correct the remote', ['git', 'push', lease, remote?.label ?? '', refspec]);
  }

  /** The first only shows. */
  async alarm(name: string, { kind, was, now }: Alarm): Promise<Hint[]> {
    const found =
      was === REMOVED || now === REMOVED ? [] : await this.sources.session.backend.peel([was, now]);
    const show =
      found.length > 0 && found.every(Boolean)
        ? ['git', 'diff', was.slice(0, 12), now.slice(0, 12), '--']
        : [...this.command('history'), ...operands(name)];
    const [restore, accept] =
      was === REMOVED
        ? ['to restore the removal', 'to accept it']
        : [
            'to restore the old value',
            now === REMOVED ? 'to accept the removal' : 'to accept the new value',
          ];
    return [
      hint('to see what changed', show),
      hint(restore, settleCommand(name, was, this.settleFlags(name, true))),
      hint(accept, [...this.command('sync'), ...operands(name)]),
      ...(this.sources.parts.record && kind !== 'returned'
        ? [
            hint(
              'to keep it for new clones too',
              settleCommand(name, now, this.settleFlags(name, true)),
            ),
          ]
        : []),
    ];
  }

  floating(name: string): Hint[] {
    const { sources } = this;
    if (sources.kindOf(name) !== 'ordinary' || endsInWholeVersion(name)) return [];
    const values = Math.max(
      valuesOf(sources.remoteSteps(name)).length,
      sources.recorded(name).length,
    );
    if (!looksFloating(name) && values < MANY_VALUES) return [];
    const glob = name.replace(/[{}]/g, '\\$&');
    return [
      hint('if it is meant to move', ['git', 'config', '--add', 'amalgam.floatingTag', glob]),
    ];
  }

  /** One command that does what each of these does. */
  forAll(hints: readonly Hint[]): Hint {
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

  private named(purpose: string, command: string[], name: string): Hint {
    const made = hint(purpose, [...command, ...operands(name)]);
    this.batchable.set(made, { command, name });
    return made;
  }

  /** A remote with a tag branch takes a decision only together with its line there. */
  private settleFlags(name: string, mustPush: boolean): string[] {
    const { sources } = this;
    const push = ['--push', ...this.remoteFlag()];
    if (sources.parts.record && sources.remote) return push;
    return [...(sources.fileClaims(name).length > 0 ? [] : ['--local']), ...(mustPush ? push : [])];
  }

  private remoteFlag(): string[] {
    const { session, remote } = this.sources;
    const usual = defaultRemote(session.config, session.refs.head.branch)?.name;
    return remote && remote.label !== usual ? [`--remote=${remote.label}`] : [];
  }
}
