// Where a run's tests take place: in the user's work tree, in a temporary one, or nowhere.
import type { Bisection } from '../../adapter/bisect/search.js';
import type { Session } from '../../adapter/session.js';
import type { Bisecting } from '../../git/capabilities/bisecting.js';
import { capability } from '../../git/capabilities/index.js';
import type { TreeState, WorkTreeCommands } from '../../git/capabilities/work-tree.js';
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

/**
 * The user's work tree, which a run leaves as it found it. What changes during a test may be the
 * build's doing or an edit of the user's, so it is kept before it is put back.
 *
 *     a file that is                              and that a test                is
 *     tracked                                     edits, deletes or stages       put back
 *     untracked, and was there before the run     stages                         unstaged
 *     untracked, and new                          leaves in a checkout's way     moved away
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
  /** As the test that is running found it. A clean work tree needs no state to be read. */
  private before: { id: string; state: TreeState | undefined } | undefined;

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
    const read = (): Promise<TreeState> => this.tree.states.read(changes);
    this.before = { id, state: changes.changed.size === 0 ? undefined : await this.locked(read) };
  }

  async tidy(): Promise<void> {
    if (!this.before) return;
    const { id, state } = this.before;
    const changes = await this.tree.changes();
    const mayDiffer = state !== undefined || changes.changed.size > 0;
    // After a commit or a switch, the old files would no longer belong with `HEAD`.
    if (mayDiffer && (await this.session.backend.resolve('HEAD')) === id) {
      await this.locked(async () =>
        this.restore(id, await this.tree.states.read(changes), state ?? { index: id, files: id }),
      );
    }
    this.before = undefined;
  }

  /** Goes back to what was checked out when the run began. */
  async leave(): Promise<void> {
    const { id, branch } = this.home;
    if (id === null || id === this.session.refs.head.id) return;
    try {
      await this.pastLeftovers(id, () => checkOut(this.session, id));
      if (branch !== null) await this.tree.switchTo(branch);
      await this.session.rereadRefs();
    } catch (error) {
      if (errorCode(error) !== 'refused') throw error;
      this.session.warn(`the run could not go back to ${branch ?? shortId(id)}, where it began`);
    }
  }

  private async restore(id: string, now: TreeState, before: TreeState): Promise<void> {
    if (now.index === before.index && now.files === before.files) return;
    const { states } = this.tree;
    const { all, added } = await this.tree.difference(before.files, now.files);
    const spared = new Set(added.filter((path) => this.wasUntracked(path)));
    const files = await states.overlay(now.files, before.files, spared);
    const changed = all.filter((path) => !spared.has(path));
    if (changed.length > 0) {
      const patch = `${this.keptIn}/${shortId(id)}-${shortId(files)}.patch`;
      await this.session.backend.storage.write(patch, await this.git.patch(before.files, files));
      for (const path of changed) this.changedFiles.add(path);
    }
    await states.restore({ index: now.index, files }, before);
  }

  private async pastLeftovers(id: string, move: () => Promise<void>): Promise<void> {
    try {
      await move();
    } catch (error) {
      if (errorCode(error) !== 'refused' || this.session.signal?.aborted) throw error;
      const { untracked } = await obstaclesTo(this.session, id);
      const leftovers = untracked.filter((path) => !this.wasUntracked(path));
      if (leftovers.length === 0) throw error;
      const { backend, refs } = this.session;
      for (const path of leftovers) {
        const kept = `${this.keptIn}/${shortId(refs.head.id ?? id)}/${path}`;
        await backend.storage.linkOrCopy(
          `${this.root}/${path}`,
          await freePath(this.session, kept),
        );
        await backend.storage.remove(`${this.root}/${path}`);
        this.changedFiles.add(path);
      }
      await move();
    }
  }

  private wasUntracked(path: string): boolean {
    return this.untracked.some((one) => (one.endsWith('/') ? path.startsWith(one) : path === one));
  }

  /** Tree states are read through a scratch index, which `update` uses too. */
  private locked<T>(work: () => Promise<T>): Promise<T> {
    return withLock(this.session.backend, 'update', work);
  }
}

/** The path, or the first like it that no file has yet. */
async function freePath({ backend }: Session, path: string): Promise<string> {
  let free = path;
  for (let n = 2; await backend.storage.exists(free); n++) free = `${path}.${n}`;
  return free;
}
