import type { RemoteListing } from '../../git/backend.js';
import { capability } from '../../git/capabilities/index.js';
import type { Pushing, PushFailure, RefPush } from '../../git/capabilities/pushing.js';
import { isShallow } from '../../git/layout.js';
import { REMOTE_BRANCHES, TAG_BRANCH } from '../../git/refs.js';
import { findRemote } from '../../git/remote-choice.js';
import { addressOf, remoteTimeLimit, trackingRef, withoutCredentials } from '../../git/remotes.js';
import { unique } from '../../model/collections.js';
import { errorCode, usageError } from '../../model/errors.js';
import type { Session } from '../session.js';
import { KEPT_REF, TAG_BRANCH_REF } from './read.js';
import { recording } from './write.js';

/** From a depth-1 checkout, the first annotated tag can bring the whole history with it. */
const TRANSFER_SECONDS = 30 * 60;

/** The remote whose tags `tags record` keeps. Nothing here moves a ref of this clone's own. */
export class RecordedRemote {
  readonly label: string;
  private readonly pushing: Pushing;
  private readonly seconds: number;

  private constructor(
    private readonly session: Session,
    /** A name or a URL. */
    private readonly target: string,
    /** Where this clone keeps its copy of that remote's tag branch. */
    readonly ownCopyRef: string | undefined,
    name = target,
  ) {
    const { backend, config } = session;
    this.label = withoutCredentials(name);
    this.pushing = capability(backend, 'pushing', 'record tags');
    const isLimited = config.get('amalgam.remoteTimeout') !== undefined;
    this.seconds = isLimited ? remoteTimeLimit(config) : TRANSFER_SECONDS;
  }

  /** By name or URL. Where pushes go elsewhere than fetches, it is the place that they go to. */
  static async find(session: Session, name?: string): Promise<RecordedRemote> {
    const { backend, config } = session;
    const remote = await findRemote(session, name);
    if (remote === undefined)
      throw usageError('there is no remote to record; name one with --remote');
    if (typeof remote === 'string') return new RecordedRemote(session, remote, undefined);
    const urls = await capability(backend, 'pushing', 'record tags').pushUrls(remote.name);
    const isSame = addressOf(backend, config, urls[0]) === addressOf(backend, config, remote.url);
    const target = isSame && urls.length === 1 ? remote.name : urls[0];
    const ownCopy = isSame ? trackingRef(remote, TAG_BRANCH_REF) : undefined;
    return new RecordedRemote(session, target, ownCopy, remote.name);
  }

  list(): Promise<RemoteListing> {
    return this.session.backend.listRemote(this.target, remoteTimeLimit(this.session.config));
  }

  /** Fetches those of the objects that this clone lacks. */
  async fetch(ids: readonly string[]): Promise<void> {
    const missing = await this.missingAmong(ids);
    if (missing.length > 0)
      await this.session.backend.fetchObjects(this.target, missing, this.seconds);
  }

  /** The same for objects that no ref may hold any more. Returns those that it has now. */
  async fetchIfThere(ids: readonly string[]): Promise<string[]> {
    try {
      await this.fetch(ids);
      return [...ids];
    } catch (error) {
      if (errorCode(error) !== 'remote-unreachable') throw error;
    }
    const given = [];
    for (const id of ids.length > 1 ? ids : []) given.push(...(await this.fetchIfThere([id])));
    return given;
  }

  push(refs: readonly RefPush[]): Promise<PushFailure | null> {
    return this.pushing.push(this.target, refs, { seconds: this.seconds });
  }

  /**
   * A copy of a tag branch that is gone. A server with our hooks keeps one, and `git push --mirror`
   * leaves the pusher's tracking ref of it there.
   */
  async copyOfBranch(): Promise<string | undefined> {
    const { session, target, seconds } = this;
    const copyOf = (remote: string): string => `${REMOTE_BRANCHES}${remote}/${TAG_BRANCH}`;
    const copies = await recording(session).remoteRefs(target, [KEPT_REF, copyOf('*')], seconds);
    const onlyOne = copies.size === 1 ? [...copies.values()][0] : undefined;
    return (copies.get(KEPT_REF) ?? onlyOne ?? copies.get(copyOf('origin')))?.object;
  }

  /** Those of our commits, or their ancestors, that the remote says it has too. */
  async inCommon(commits: readonly string[]): Promise<string[]> {
    return commits.length === 0
      ? []
      : recording(this.session).commitsInCommon(this.target, commits, this.seconds);
  }

  /** Fetches the commits with all of their ancestors, even into a shallow clone. */
  async fetchHistory(commits: readonly string[]): Promise<void> {
    const { session, target, seconds } = this;
    if (!isShallow(session.backend) || commits.length === 0) return this.fetch(commits);
    await recording(session).unshallow(target, unique(commits), seconds);
    // This also tells the backend that the clone is no longer shallow.
    await session.rereadRefs();
  }

  async missingAmong(ids: readonly string[]): Promise<string[]> {
    const distinct = unique(ids);
    const found = await this.session.backend.peel(distinct);
    return distinct.filter((_, i) => found[i] === null);
  }
}
