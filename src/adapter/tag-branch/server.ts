// The repository that a server's hook runs in: the whole of it, or one `GIT_NAMESPACE`.
import { commitsAmong } from '../../git/commits.js';
import { ownPath } from '../../git/layout.js';
import { BRANCHES, Refs, refsUnder, TAG_BRANCH } from '../../git/refs.js';
import { ifPossible } from '../../git/storage.js';
import { shortId } from '../../model/wording.js';
import { isAncestor } from '../ancestry.js';
import type { Session } from '../session.js';
import { KEPT_REF, TAG_BRANCH_REF } from './read.js';
import { ServerRefs } from './server-refs.js';
import { recording } from './write.js';

/** What to build on. */
export interface Footing {
  /** The tip of the tag branch or, if that was deleted or set back, the one that it had. */
  base: string | null;
  /** The refs as they were when the branch last caught up with them, if that is known. */
  since: ServerRefs | undefined;
}

export class Server {
  private constructor(
    readonly session: Session,
    /** What goes before the name of each ref. Hooks are told the names without it. */
    private readonly prefix: string,
    /** The `post-receive` script compares this file with Git's listing, byte for byte. */
    private readonly recordedRefs: string,
  ) {}

  /** In a namespace, the session then sees only that one's refs, as its clones do. */
  static async open(session: Session): Promise<Server> {
    const { backend } = session;
    const parts = (backend.host.env.GIT_NAMESPACE ?? '').split('/').filter(Boolean);
    const prefix = parts.map((part) => `refs/namespaces/${part}/`).join('');
    if (prefix !== '') {
      const { head, all } = await backend.readRefs();
      const refs = refsUnder(all, prefix);
      const id = (refs.get('HEAD') ?? refs.get(BRANCHES + head.branch))?.peeled ?? null;
      session.refs = new Refs({ ...head, id }, refs);
    }
    const suffix = prefix && `-${await backend.host.digest('sha1', prefix)}`;
    return new Server(session, prefix, ownPath(backend, `recorded-refs${suffix}`));
  }

  async listRefs(): Promise<ServerRefs> {
    return new ServerRefs(await recording(this.session).listBranchesAndTags(this.prefix));
  }

  /** `tip` is that of the tag branch now. A web page or an administrator may have changed it. */
  async footingAt(tip: string | null): Promise<Footing> {
    const { backend } = this.session;
    const listing = await ifPossible(backend.storage.readText(this.recordedRefs));
    const since = new ServerRefs(listing ?? '');
    if (tip !== null && tip === since.tip) return { base: tip, since };

    const kept = await backend.resolve(this.prefix + KEPT_REF);
    const last = (await commitsAmong(backend, [since.tip ?? kept ?? []].flat())).at(0) ?? kept;
    if (last === null) return { base: tip, since: undefined };
    const known = last === since.tip ? since : undefined;
    if (tip === null || (await isAncestor(backend, tip, last))) return { base: last, since: known };
    if (await isAncestor(backend, last, tip)) return { base: tip, since: known };
    this.session.warn(`${TAG_BRANCH} was replaced; its earlier history is at ${shortId(last)}`);
    return { base: tip, since: undefined };
  }

  /** Moves the tag branch, and fails if someone else has moved it from where `refs` have it. */
  async moveBranch(refs: ServerRefs, to: string): Promise<void> {
    const updates = [
      { ref: this.prefix + TAG_BRANCH_REF, from: refs.tip, to },
      { ref: this.prefix + KEPT_REF, to },
    ];
    await this.session.backend.updateRefs(updates, 'amalgam: record');
  }

  /** Notes that the branch at `tip` has caught up with these tags, but for the `unsettled` names. */
  async noteCaughtUp(refs: ServerRefs, tip: string, unsettled: readonly string[]): Promise<void> {
    const listing = refs.listingWith(tip, unsettled);
    await ifPossible(this.session.backend.storage.write(this.recordedRefs, listing, 0o644));
  }

  /** Where each pusher has an account of their own, all of them must be able to take the lock. */
  async shareOwnFolder(): Promise<void> {
    const { backend } = this.session;
    const folder = ownPath(backend, '');
    const wanted = await backend.storage.stat(`${backend.layout.commonDir}/refs`);
    if (wanted && wanted.mode !== (await backend.storage.stat(folder))?.mode)
      await backend.storage.setMode(folder, wanted.mode & 0o7777);
  }
}
