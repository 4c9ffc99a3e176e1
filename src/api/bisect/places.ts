// Where a run's tests take place: in the user's work tree, in a temporary one, or nowhere.
import type { Bisection } from '../../adapter/bisect/search.js';
import type { Session } from '../../adapter/session.js';
import type { Bisecting } from '../../git/capabilities/bisecting.js';
import { capability } from '../../git/capabilities/index.js';
import type { Changes, TreeState, WorkTreeCommands } from '../../git/capabilities/work-tree.js';
import { ownPath, requireWorkTree } from '../../git/layout.js';
import { withLock } from '../../git/lock.js';
import { errorCode } from '../../model/errors.js';
import { shortId } from '../../model/wording.js';
import { checkOut, goTo, obstaclesTo } from './checkout.js';
import type { BisectStatus } from './status.js';

export interface Place {
  /** The work tree that has the commit, if any does. */
  readonly root: string | null;
  readonly isTemporary: boolean;
  visit(id: string): Promise<void>;
  /** Undoes what a test has done here. */
  tidy?(): Promise<void>;
}

export function jobTree(git: Bisecting, root: string): Place {
  return { root, isTemporary: true, visit: (id) => git.checkOutInJobTree(root, id) };
}

/** In a session without checkouts, only `BISECT_HEAD` moves. */
export function nowhere(session: Session, bisection: Bisection): Place {
  return { root: null, isTemporary: false, visit: (id) => goTo(session, bisection, id) };
}

/** The work tree as a test found it. */
interface Before {
  id: string;
  state: TreeState;
  changed: Set<string>;
}

/**
 * The user's work tree, which a run leaves as it found it. What changes during a test may be the
 * build's doing or an edit of the user's, so it is kept before it is put back.
 *
 *     a file that is                              and that a test                is
 *     tracked                                     edits, deletes or commits      put back
 *     untracked, and was there before the run     stages                         unstaged
 *     untracked, and new                          leaves in a tracked one's way  moved away
 */
export class OwnWorkTree implements Place {
  readonly isTemporary = false;
  readonly root: string;
  private readonly tree: WorkTreeCommands;
  private readonly git: Bisecting;
  private readonly home: Session['refs']['head'];
  private readonly keptIn: string;
  private readonly changedFiles = new Set<string>();
  private untracked: string[] = [];
  private moves = 0;
  private before: Before | undefined;

  private constructor(
    private readonly session: Session,
    private readonly bisection: Bisection,
  ) {
    const { backend } = session;
    this.root = requireWorkTree(backend, 'bisect');
    this.tree = capability(backend, 'workTree', 'check out a commit');
    this.git = capability(backend, 'bisecting', 'check out a commit');
    this.home = session.refs.head;
    const time = new Date().toISOString().replace(/[-:.Z]/g, '');
    this.keptIn = ownPath(backend, `bisect-changes/${time}`);
  }

  static async enter(session: Session, bisection: Bisection): Promise<OwnWorkTree> {
    const place = new OwnWorkTree(session, bisection);
    place.untracked = await place.git.untracked();
    return place;
  }

  get putBack(): BisectStatus['putBack'] {
    const files = [...this.changedFiles].sort();
    return files.length === 0 ? undefined : { files, keptIn: this.keptIn };
  }

  async visit(id: string): Promise<void> {
    await this.tidy();
    await this.pastLeftovers(id, () => goTo(this.session, this.bisection, id));
    const changes = await this.tree.changes();
    const { changed } = changes;
    const read = (): Promise<TreeState> => this.tree.states.read(changes);
    const state = changed.size === 0 ? { index: id, files: id } : await this.locked(read);
    this.before = { id, state, changed };
  }

  async tidy(): Promise<void> {
    const { before } = this;
    if (!before) return;
    // What a test has committed, perhaps with the user's edits, then counts as a change of files.
    const head = await this.session.backend.resolve('HEAD');
    if (head !== before.id) await this.tree.pointHead(null, before.id, head);
    const changes = await this.tree.changes();
    if (before.changed.size + changes.changed.size > 0)
      await this.locked(() => this.restore(before, changes));
    // A test that merges a fix for the build may be ended before it takes that back.
    await this.git.quitMerge();
    this.before = undefined;
  }

  /** Goes back to what was checked out when the run began. */
  async leave(): Promise<void> {
    const { id, branch } = this.home;
    if (id === null) return;
    try {
      if (id !== this.session.refs.head.id)
        await this.pastLeftovers(id, () => checkOut(this.session, id));
      if (branch !== null) await this.tree.switchTo(branch);
      await this.session.rereadRefs();
    } catch (error) {
      if (errorCode(error) !== 'refused') throw error;
      this.session.warn(`the run could not go back to ${branch ?? shortId(id)}, where it began`);
    }
  }

  private async restore({ id, state, changed }: Before, changes: Changes): Promise<void> {
    const { states } = this.tree;
    const now = await states.read(changes);
    const { all, added } = await this.tree.difference(state.files, now.files);
    const spared = new Set(added.filter((path) => this.wasUntracked(path)));
    const files = await states.overlay(now.files, state.files, spared);
    const edited = all.filter((path) => !spared.has(path));
    if (edited.length > 0) {
      const patch = `${this.keptIn}/${shortId(id)}-${shortId(files)}.patch`;
      await this.session.backend.storage.write(patch, await this.git.patch(state.files, files));
      for (const path of edited) this.changedFiles.add(path);
      await this.moveAway(await this.tree.untrackedInTheWay(edited));
    }
    if (now.index !== state.index || now.files !== state.files)
      await states.restore({ index: now.index, files }, state);
    // A file with other line endings may have the same blob, and still stop a checkout.
    const known = new Set([...changed, ...all]);
    await this.git.rewrite([...changes.changed].filter((path) => !known.has(path)));
  }

  private async pastLeftovers(id: string, move: () => Promise<void>): Promise<void> {
    try {
      await move();
    } catch (error) {
      if (errorCode(error) !== 'refused' || this.session.signal?.aborted) throw error;
      const { untracked } = await obstaclesTo(this.session, id);
      if (!(await this.moveAway(untracked))) throw error;
      await move();
    }
  }

  /** Moves those of some untracked files that are new since the run began. Says if any were. */
  private async moveAway(untracked: string[]): Promise<boolean> {
    const { storage } = this.session.backend;
    const leftovers = untracked.filter((path) => !this.wasUntracked(path));
    if (leftovers.length > 0) this.moves++;
    for (const path of leftovers) {
      await storage.linkOrCopy(
        `${this.root}/${path}`,
        `${this.keptIn}/moved-${this.moves}/${path}`,
      );
      await storage.remove(`${this.root}/${path}`);
      this.changedFiles.add(path);
    }
    return leftovers.length > 0;
  }

  private wasUntracked(path: string): boolean {
    return this.untracked.some((one) => (one.endsWith('/') ? path.startsWith(one) : path === one));
  }

  /** Tree states are read through a scratch index, which `update` uses too. */
  private locked<T>(work: () => Promise<T>): Promise<T> {
    return withLock(this.session.backend, 'update', work);
  }
}
