// What to do about a ref that holds a retired commit.
import { defaultBranchOf, RetiredCommits } from '../../adapter/retired/retired-commits.js';
import type { Session } from '../../adapter/session.js';
import { BRANCHES, REMOTE_BRANCHES, TAGS } from '../../git/refs.js';
import { listRemotes, TRACKED_TAGS, upstreamOf, type Remote } from '../../git/remotes.js';
import type { Hint } from '../../model/errors.js';
import { hint, operands } from '../../model/wording.js';

export class WaysOut {
  private constructor(
    private readonly session: Session,
    private readonly remote: Remote | undefined,
    /** Whether a remote's branch, or its tag, was free of retired commits when last fetched. */
    private readonly isPurged: (ref: string | undefined) => ref is string,
  ) {}

  /** `remote` is where the purged history comes from. */
  static async read(session: Session, remote: Remote | undefined): Promise<WaysOut> {
    const { refs } = session;
    const retired = await RetiredCommits.read(session, remote);
    const held = await retired?.heldBy(refs.valuesUnder(REMOTE_BRANCHES, TRACKED_TAGS));
    const isPurged = (ref: string | undefined): ref is string => {
      const id = refs.commitOf(ref ?? '');
      return id !== undefined && !held?.has(id);
    };
    return new WaysOut(session, remote, isPurged);
  }

  of(ref: string): Hint[] {
    if (ref.startsWith(BRANCHES)) return this.ofBranch(ref.slice(BRANCHES.length));
    if (ref.startsWith(TAGS)) return this.ofTag(ref.slice(TAGS.length));
    if (ref.startsWith(REMOTE_BRANCHES)) return this.ofRemoteBranch(ref);
    return [hint('to list the refs that hold one, and their ways out', ['git', 'amalgam'])];
  }

  private ofBranch(branch: string): Hint[] {
    const { session, remote } = this;
    const { config, refs } = session;
    const upstream = upstreamOf(config, branch)?.ref;
    const bases = [upstream?.startsWith(REMOTE_BRANCHES) ? upstream : undefined, this.trunk()];
    const onto = bases.find(this.isPurged);
    if (onto === undefined) return remote ? [fetchHint(remote.name)] : [];
    const goThere = refs.head.branch === branch ? [] : [['git', 'switch', ...operands(branch)]];
    const update = ['git', 'amalgam', 'update', '--onto', refs.shorten(onto)];
    return [hint('to move your own commits to the purged history', ...goThere, update)];
  }

  /** The default branch under its own name, which reads better than `origin/HEAD`. */
  private trunk(): string | undefined {
    const { refs } = this.session;
    const ref = defaultBranchOf(this.session, this.remote);
    const named = ['main', 'master'].map((name) => ref?.replace(/HEAD$/, name) ?? '');
    return named.find((other) => refs.commitOf(other) === refs.commitOf(ref ?? '')) || ref;
  }

  private ofTag(name: string): Hint[] {
    const { remote } = this;
    if (!remote || !this.isPurged(`${TRACKED_TAGS}${remote.tagFolder}/${name}`)) {
      return [hint('to delete the tag here', ['git', 'tag', '-d', ...operands(name)])];
    }
    return [hint(`to take ${remote.name}'s tags`, ['git', 'amalgam', 'tags', 'sync'])];
  }

  private ofRemoteBranch(ref: string): Hint[] {
    const prefixOf = (name: string): string => `${REMOTE_BRANCHES}${name}/`;
    const owner = listRemotes(this.session.config).find(({ name }) =>
      ref.startsWith(prefixOf(name)),
    );
    if (owner) return [fetchHint(owner.name)];
    return [hint('to forget it', ['git', 'update-ref', '-d', ref])];
  }
}

function fetchHint(remote: string): Hint {
  return hint(`once ${remote} is purged`, ['git', 'fetch', '--prune', ...operands(remote)]);
}
