import type { RemoteListing } from '../../git/backend.js';
import { pushAtomically, pushUrlsOf, type RefPush } from '../../git/executable/push.js';
import { commitsInCommon, remoteRefsMatching } from '../../git/executable/remote-objects.js';
import type { GitRunner } from '../../git/executable/runner.js';
import { requireGit } from '../../git/layout.js';
import { REMOTE_BRANCHES, TAG_BRANCH } from '../../git/refs.js';
import {
  addressOf,
  defaultRemote,
  listRemotes,
  localPathOf,
  remoteTimeLimit,
  trackingRef,
  withoutCredentials,
} from '../../git/remotes.js';
import { unique } from '../../model/collections.js';
import { AmalgamError, usageError } from '../../model/errors.js';
import { didYouMean } from '../../model/wording.js';
import { countOnly } from '../ancestry.js';
import type { Session } from '../session.js';
import { TAG_BRANCH_REF } from './read.js';

/** From a depth-1 checkout, the first annotated tag can bring the whole history with it. */
const TRANSFER_SECONDS = 30 * 60;

/** The remote whose tags `tags record` keeps. Nothing here moves a ref of this clone's own. */
export class RecordedRemote {
  readonly label: string;
  private readonly git: GitRunner;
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
    this.git = requireGit(backend, 'record tags');
    const isLimited = config.get('amalgam.remoteTimeout') !== undefined;
    this.seconds = isLimited ? remoteTimeLimit(config) : TRANSFER_SECONDS;
  }

  /** By name or URL. Where pushes go elsewhere than fetches, it is the place that they go to. */
  static async find(session: Session, name?: string): Promise<RecordedRemote> {
    const { backend, config, refs } = session;
    const remotes = listRemotes(config);
    const remote =
      name === undefined
        ? defaultRemote(config, refs.head.branch)
        : remotes.find((r) => r.name === name);
    if (remote) {
      const urls = await pushUrlsOf(requireGit(backend, 'record tags'), remote.name);
      const isSame = addressOf(backend, config, urls[0]) === addressOf(backend, config, remote.url);
      const target = isSame && urls.length === 1 ? remote.name : urls[0];
      const ownCopy = isSame ? trackingRef(remote, TAG_BRANCH_REF) : undefined;
      return new RecordedRemote(session, target, ownCopy, remote.name);
    }
    if (name === undefined)
      throw usageError('there is no remote to record; name one with --remote');
    const path = localPathOf(backend, name);
    if (
      path === undefined ||
      [path, `${path}.git`].some((folder) => backend.files.exists(folder))
    ) {
      return new RecordedRemote(session, name, undefined);
    }
    const advice = didYouMean(
      name,
      remotes.map((known) => known.name),
    );
    throw new AmalgamError('unknown-name', `unknown remote "${name}"${advice}`);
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

  push(refs: readonly RefPush[]): Promise<string | null> {
    return pushAtomically(this.git, this.target, refs, this.seconds);
  }

  /** `git push --mirror` deletes the tag branch, but leaves the pusher's tracking ref of it there. */
  async mirroredCopy(): Promise<string | undefined> {
    const copyOf = (remote: string): string => `${REMOTE_BRANCHES}${remote}/${TAG_BRANCH}`;
    const copies = await remoteRefsMatching(this.git, this.target, copyOf('*'), this.seconds);
    return (copies.size === 1 ? [...copies.values()][0] : copies.get(copyOf('origin')))?.object;
  }

  /**
   * Those of the commits that the remote still has, which are then here too. That this clone has
   * one proves nothing: pushing it could undo a purge.
   */
  async obtain(commits: readonly string[], listing: RemoteListing): Promise<Set<string>> {
    const { backend } = this.session;
    const advertised = unique([...listing.refs.values()].map(({ peeled }) => peeled));
    const proofs = [...advertised];
    const unproved = async (ids: readonly string[]): Promise<string[]> => {
      const missing = new Set(await this.missingAmong(ids));
      const left = [];
      for (const id of ids) {
        if (missing.has(id) || (await countOnly(backend, id, proofs, 1)) > 0) left.push(id);
      }
      return left;
    };
    const fetches = (ids: string[]): Promise<boolean> =>
      this.fetch(ids).then(
        () => true,
        (error: unknown) => {
          if (error instanceof AmalgamError && error.code === 'remote-unreachable') return false;
          throw error;
        },
      );

    const missing = await this.missingAmong(commits);
    if (await fetches(missing)) proofs.push(...missing);
    else for (const id of missing) if (await fetches([id])) proofs.push(id);
    let left = await unproved(unique(commits));
    const absent = new Set(await this.missingAmong(left));
    const here = left.filter((id) => !absent.has(id));
    if (here.length > 0)
      proofs.push(...(await commitsInCommon(this.git, this.target, here, this.seconds)));
    left = await unproved(left);
    // An older server gives out only what its refs point at, with their history.
    if (left.length > 0) await this.fetch(advertised);
    const gone = new Set(await unproved(left));
    return new Set(commits.filter((id) => !gone.has(id)));
  }

  private async missingAmong(ids: readonly string[]): Promise<string[]> {
    const distinct = unique(ids);
    const found = await this.session.backend.peel(distinct);
    return distinct.filter((_, i) => found[i] === null);
  }
}
