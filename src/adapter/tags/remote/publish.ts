// Pushes a change of tags together with what decides it. That is all or nothing where the host
// allows; elsewhere the decision goes first, so that the same command can finish the rest.
import { capability } from '../../../git/capabilities/index.js';
import type { PushFailure, RefPush } from '../../../git/capabilities/pushing.js';
import { BRANCHES, TAGS } from '../../../git/refs.js';
import { remoteTimeLimit } from '../../../git/remotes.js';
import { usageError } from '../../../model/errors.js';
import type { BranchEntry } from '../../../model/tag-branch/format.js';
import { isRecorded, type TagPast } from '../../../model/tag-branch/rule.js';
import { valuesToSettle } from '../../../model/tags/tag-rule.js';
import { fitsTagFile, NULL_ID, REMOVED } from '../../../model/tags/tag-value.js';
import type { Session } from '../../session.js';
import { readTagBranch, TAG_BRANCH_REF } from '../../tag-branch/read.js';
import { restoreTagObject } from '../../tag-branch/restore.js';
import { commitEntries, recording } from '../../tag-branch/write.js';
import { askRemote, FETCH_PATIENCE, unlessUnreachable, type RemoteAnswer } from './ask-remote.js';
import type { Decision } from '../journal/decisions.js';
import { now, type Journal } from '../journal/journal.js';
import { observeTags } from '../journal/observe.js';
import type { TagRemote } from './remotes.js';

const MAX_ATTEMPTS = 10;

type Targets = ReadonlyMap<string, string | null>;

export class Publisher {
  readonly hasTagBranch: boolean;
  readonly label: string;

  constructor(
    private readonly session: Session,
    private readonly journal: Journal,
    /** The remote to name to Git, which may send the push on to `destination`. */
    private readonly named: TagRemote,
    private readonly destination: TagRemote,
    /** What the decision was made against. Each tag is pushed with a lease on that. */
    private readonly answer: RemoteAnswer,
  ) {
    this.hasTagBranch = Boolean(answer.tagBranchTip);
    this.label = destination.label;
  }

  /** The tags, and with `withBranch` the current branch. */
  push(targets: Targets, withBranch: boolean): Promise<PushFailure | null> {
    const ref = BRANCHES + this.session.refs.head.branch;
    return this.send([...(withBranch ? [{ ref, to: ref }] : []), ...this.tagPushes(targets)]);
  }

  /** Someone else may add to the tag branch first. While our tags stay as they were, we try again. */
  async pushWithDecisions(
    targets: Targets,
    decisions: readonly Decision[],
    message: string,
    /** These get a line even if the branch has their value already. */
    confirmed: readonly string[],
  ): Promise<PushFailure | null> {
    const { session, answer } = this;
    const tags = this.tagPushes(targets);
    const needLines = new Set([...confirmed, ...tags.map(({ ref }) => ref.slice(TAGS.length))]);
    const names = decisions.map(({ name }) => name);
    const unfit = names.find((name) => !fitsTagFile(name));
    if (unfit !== undefined) throw usageError(`the tag file can't hold the name "${unfit}"`);

    for (let tip = answer.tagBranchTip ?? null, attempt = 1; ; attempt++) {
      const branch = await readTagBranch(session, tip, names);
      const entries = decisions.flatMap(({ name, value, claims }): BranchEntry[] => {
        const past = branch.pastOf(name);
        const values = valuesToSettle(past.values, value, claims);
        const target =
          value === REMOVED ? null : { object: targets.get(name) ?? value, peeled: value };
        const isSettled = values.length === 0 && isRecorded(past, target) && !past.doubt;
        return isSettled && !needLines.has(name)
          ? []
          : [{ name, target, before: values.slice(0, -1) }];
      });
      if (entries.length === 0) return null;
      const author = await recording(session).userIdent();
      const to = await commitEntries(session, { tip, branch, entries, message, author });
      const failure = await this.send([{ ref: TAG_BRANCH_REF, to }, ...tags]);
      if (!failure || failure.isPartial) return failure;

      const again = await askRemote(session, this.journal, this.destination);
      const moved = names.find(
        (name) => again.tags.get(name)?.object !== answer.tags.get(name)?.object,
      );
      if (moved !== undefined)
        return { ...failure, reason: `tag "${moved}" has just changed there` };
      if (!again.tagBranchTip || again.tagBranchTip === tip || attempt === MAX_ATTEMPTS)
        return failure;
      tip = again.tagBranchTip;
    }
  }

  /** What the remote's tag branch has on a name. */
  async pastOf(name: string): Promise<TagPast> {
    return (await readTagBranch(this.session, this.answer.tagBranchTip ?? null, [name])).pastOf(
      name,
    );
  }

  /** Brings an object here if it can, though no ref may hold it any more. `peeled` is what it tags. */
  async obtain(object: string, peeled = object): Promise<void> {
    const { session, answer, destination } = this;
    const { backend, config } = session;
    const isMissing = async (id: string): Promise<boolean> =>
      (await backend.peel([id]))[0] === null;
    if (await isMissing(peeled)) {
      const seconds = FETCH_PATIENCE * remoteTimeLimit(config);
      await backend.fetchObjects(destination.target, [peeled], seconds).catch(unlessUnreachable);
    }
    if (answer.tagBranchTip && (await isMissing(object)))
      await restoreTagObject(session, answer.tagBranchTip, object);
  }

  /** Git has said that the push went through, so the journal may have it as a fact. */
  async notePush(targets: Targets): Promise<void> {
    const { session, journal, destination } = this;
    await session.rereadRefs();
    await observeTags(session, { journal });
    await journal.update(() =>
      [...targets].map(([name, object]) => ({
        time: now(),
        remote: destination.key,
        name,
        value: session.refs.commitOf(TAGS + name) ?? REMOVED,
        how: 'push' as const,
        listed: object ?? NULL_ID,
      })),
    );
  }

  private tagPushes(targets: Targets): RefPush[] {
    return [...targets].flatMap(([name, to]) => {
      const lease = this.answer.tags.get(name)?.object ?? null;
      return lease === to ? [] : [{ ref: TAGS + name, to, lease }];
    });
  }

  private async send(refs: readonly RefPush[]): Promise<PushFailure | null> {
    const { backend, config } = this.session;
    if (refs.length === 0) return null;
    const seconds = FETCH_PATIENCE * remoteTimeLimit(config);
    // The user's own pre-push hooks must run: git-lfs uploads its files there.
    const pushing = capability(backend, 'pushing', 'push');
    return pushing.push(this.named.target, refs, { seconds, verify: true });
  }
}
