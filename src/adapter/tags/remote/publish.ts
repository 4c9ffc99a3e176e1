// Pushes a change of tags together with what decides it, all or nothing.
import { capability } from '../../../git/capabilities/index.js';
import type { RefPush } from '../../../git/capabilities/pushing.js';
import { BRANCHES, TAG_BRANCH, TAGS } from '../../../git/refs.js';
import { remoteTimeLimit } from '../../../git/remotes.js';
import { refusal } from '../../../model/errors.js';
import { valuesIn } from '../../../model/tags/tag-file.js';
import { valuesToSettle } from '../../../model/tags/tag-rule.js';
import { NULL_ID, REMOVED } from '../../../model/tags/tag-value.js';
import type { Session } from '../../session.js';
import { commitDecisions } from '../../tag-branch/write.js';
import { askRemote, FETCH_PATIENCE, type RemoteAnswer } from './ask-remote.js';
import type { Decision } from '../journal/decisions.js';
import { now, type Journal } from '../journal/journal.js';
import { observeTags } from '../journal/observe.js';
import { readRecordFile } from '../files/record-file.js';
import type { TagRemote } from './remotes.js';
import { tagFilePath } from '../files/tag-files.js';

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
    this.hasTagBranch = Boolean(answer.recordTip);
    this.label = destination.label;
  }

  /** The tags, and with `withBranch` the current branch. Returns why it failed, or null. */
  push(targets: Targets, withBranch: boolean): Promise<string | null> {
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
  ): Promise<void> {
    const { session, answer } = this;
    for (let tip = answer.recordTip, attempt = 1; tip; attempt++) {
      const record = await readRecordFile(session, tagFilePath(session), [tip]);
      const tags = this.tagPushes(targets);
      const changed = new Set(tags.map(({ ref }) => ref));
      const entries = decisions.flatMap(({ name, value, claims }) => {
        const values = valuesToSettle(valuesIn(record?.file, name), value, claims);
        if (values.length === 0 && !changed.has(TAGS + name) && !confirmed.includes(name))
          return [];
        const object = targets.get(name) ?? (value === REMOVED ? null : value);
        return [{ name, object, before: values.slice(0, -1) }];
      });
      if (entries.length === 0) return;
      const to = await commitDecisions(session, tip, entries, message);
      const failure = await this.send([{ ref: BRANCHES + TAG_BRANCH, to }, ...tags]);
      if (failure === null) return;

      const again = await askRemote(session, this.journal, this.destination);
      const moved = [...targets.keys()].find(
        (name) => again.tags.get(name)?.object !== answer.tags.get(name)?.object,
      );
      const cause = moved === undefined ? failure : `tag "${moved}" has just changed there`;
      if (
        moved !== undefined ||
        !again.recordTip ||
        again.recordTip === tip ||
        attempt === MAX_ATTEMPTS
      ) {
        throw refusal(`nothing was changed, because ${this.label} did not take it: ${cause}`);
      }
      tip = again.recordTip;
    }
  }

  /** Git has said that the push went through, so the journal may have it as a fact. */
  async recordPush(targets: Targets): Promise<void> {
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

  private async send(refs: readonly RefPush[]): Promise<string | null> {
    const { backend, config } = this.session;
    if (refs.length === 0) return null;
    const seconds = FETCH_PATIENCE * remoteTimeLimit(config);
    // The user's own pre-push hooks must run: git-lfs uploads its files there.
    const pushing = capability(backend, 'pushing', 'push');
    return (await pushing.push(this.named.target, refs, { seconds, verify: true }))?.reason ?? null;
  }
}
